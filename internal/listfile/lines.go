package listfile

import (
	"fmt"
	"iter"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go4.org/netipx"
)

// sampledRows is how many rows with an address decide a file's layout.
const sampledRows = 2000

var (
	startName  = regexp.MustCompile(`(?i)start|first|begin|from|low|min`)
	endName    = regexp.MustCompile(`(?i)end|last|stop|high|max|(\b|_)to(\b|_)|to$`)
	lengthName = regexp.MustCompile(`(?i)^(net|subnet|prefix)?[ _-]?(mask|prefix|len|length|bits|cidr)$`)
	addrName   = regexp.MustCompile(`(?i)^(\w+[ _])?(ip|ip_?address|address|cidr|network|prefix)$`)
)

// layout says where a file's entries are.
type layout struct {
	header     []string
	headerLine int
	// first is the column of the address. last is that of a range's end, or first again.
	first, last int
	all         bool
	// chosen says that the user named the column, so that other addresses do not matter.
	chosen bool
}

// lines yields the lines that are not empty, with their numbers. Tabs stay, since they mark columns.
func lines(text string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		number := 0
		for line := range strings.Lines(text) {
			number++
			line = strings.Trim(line, " \n\f\v\u3000")
			if strings.TrimSpace(line) != "" && !yield(number, line) {
				return
			}
		}
	}
}

// uncommented returns a comment's text, or else the line.
func uncommented(line string) (text string, isComment bool) {
	start := strings.TrimLeft(line, " \t\"")
	if text = strings.TrimLeft(start, "#;"); text != start || strings.HasPrefix(start, "//") {
		return text, true
	}
	return line, false
}

func (p *pass) readLines(text string) error {
	shape, err := findLayout(text, p.Column)
	if err != nil {
		return err
	}
	var r row
	for number, line := range lines(text) {
		content, isComment := uncommented(line)
		if isComment && (line[0] != ';' || !strings.Contains(content, ";")) {
			continue
		}
		r.parse(content)
		switch {
		case isComment && len(r.found) > 0:
			p.skip(number, line, "a comment, or a row whose first cell is empty")
		case isComment, r.isBlank(), number == shape.headerLine && slices.ContainsFunc(shape.header, addrName.MatchString):
		case shape.all && len(r.found) > 0:
			for _, found := range r.found {
				p.entry(number, found.target)
			}
		default:
			if target, cause := shape.pick(&r); cause != "" {
				p.skip(number, line, cause)
			} else {
				p.entry(number, target)
			}
		}
	}
	return nil
}

// pick returns the entry of a row, or why there is none.
func (l *layout) pick(r *row) (target netipx.IPRange, cause string) {
	if len(r.found) == 0 {
		return target, "no address"
	}
	if !l.chosen && r.inSentence() {
		return target, "an address inside other text"
	}
	if !l.chosen && l.first == l.last && len(r.found) > 1 {
		if span, evident := r.evidentRange(); evident && r.found[0].column == l.first {
			return span, ""
		}
		return target, "more than one address"
	}
	target, found := r.at(l.first)
	if !found {
		return target, "no address in " + l.name(l.first)
	}
	if next := l.first + 1; l.first == l.last && next < min(len(l.header), len(r.cells)) && lengthName.MatchString(l.header[next]) {
		return withLength(target, r.cells[next])
	}
	if l.first == l.last {
		return target, ""
	}
	if last, found := r.at(l.last); found {
		if span, evident := evidentRange(target, last); evident {
			return span, ""
		} else if span, ordered := between(target, last); ordered {
			return span, ""
		}
	}
	return target, "no range from " + l.name(l.first) + " to " + l.name(l.last)
}

// withLength applies a column that the header calls a prefix length.
func withLength(target netipx.IPRange, length string) (_ netipx.IPRange, cause string) {
	if length == "" || target.From() != target.To() {
		return target, ""
	}
	if network, valid := parseNetwork(target.From().String(), strings.TrimPrefix(length, "/")); valid {
		return network, ""
	}
	return target, "no prefix length in the column for it"
}

func (r *row) evidentRange() (netipx.IPRange, bool) {
	if len(r.found) < 2 || r.found[1].column != r.found[0].column+1 {
		return netipx.IPRange{}, false
	}
	return evidentRange(r.found[0].target, r.found[1].target)
}

func (l *layout) name(column int) string {
	if column < len(l.header) && l.header[column] != "" {
		return fmt.Sprintf("column %d (%.40q)", column+1, l.header[column])
	}
	return fmt.Sprintf("column %d", column+1)
}

// arrangement is the first two columns of a row that hold an address; the same
// one twice if there is only one.
type arrangement struct{ first, second int }

// tally counts the rows of one arrangement.
type tally struct {
	arrangement
	rows, evidentRanges, firstLine int
}

func findLayout(text, column string) (layout, error) {
	shape, tallies := survey(text)
	if column != "" && len(tallies) > 0 {
		return shape, shape.choose(column)
	}
	if len(tallies) == 0 {
		return shape, nil
	}
	slices.SortStableFunc(tallies, func(a, b tally) int { return b.rows - a.rows })
	top := tallies[0]
	shape.first, shape.last = top.first, top.first
	ambiguous := func(line, other int) error {
		return &AmbiguousError{Line: line, Columns: []string{shape.name(top.first), shape.name(other)}}
	}
	for _, rival := range tallies[1:] {
		if rival.first != top.first && rival.rows*2 > top.rows {
			return shape, ambiguous(rival.firstLine, rival.first)
		}
	}
	switch named := top.second < len(shape.header); {
	case top.second == top.first:
	case named && startName.MatchString(shape.header[top.first]) && endName.MatchString(shape.header[top.second]):
		shape.last = top.second
	case named && endName.MatchString(shape.header[top.first]) && startName.MatchString(shape.header[top.second]):
		shape.first, shape.last = top.second, top.first
	case top.evidentRanges*10 < top.rows*9:
		return shape, ambiguous(top.firstLine, top.second)
	}
	return shape, nil
}

// survey finds the header, which is the last line before the first address, and
// counts the arrangements.
func survey(text string) (shape layout, tallies []tally) {
	var r row
	sampled := 0
	for number, line := range lines(text) {
		content, isComment := uncommented(line)
		r.parse(content)
		if isComment || len(r.found) == 0 || r.inSentence() {
			// A commented header counts, unless there is a plain one.
			if sampled == 0 && len(r.found) == 0 && !r.isBlank() && (!isComment || shape.headerLine == 0) {
				shape.header = slices.Clone(r.cells)
				if !isComment {
					shape.headerLine = number
				}
			}
			continue
		}
		found := arrangement{r.found[0].column, r.found[min(1, len(r.found)-1)].column}
		i := slices.IndexFunc(tallies, func(t tally) bool { return t.arrangement == found })
		if i < 0 {
			i, tallies = len(tallies), append(tallies, tally{arrangement: found, firstLine: number})
		}
		tallies[i].rows++
		if _, evident := r.evidentRange(); evident {
			tallies[i].evidentRanges++
		}
		sampled++
		// A supposed header whose cells do not match the first row's is a title.
		if sampled == 1 && len(shape.header) != len(r.cells) && (r.spaced || len(shape.header) < 2 || len(r.cells) < 2) {
			shape.header = nil
		}
		if sampled == sampledRows {
			break
		}
	}
	return shape, tallies
}

func (l *layout) choose(column string) error {
	l.chosen, l.all = true, column == "all"
	find := func(name string) int {
		if number, err := strconv.Atoi(name); err == nil {
			return number - 1
		}
		return slices.IndexFunc(l.header, func(cell string) bool { return strings.EqualFold(cell, name) })
	}
	l.first, l.last = find(column), find(column)
	if first, last, isRange := strings.Cut(column, "-"); l.first < 0 && isRange {
		l.first, l.last = find(first), find(last)
	}
	if !l.all && (l.first < 0 || l.last < 0) {
		return fmt.Errorf("it has no column %q; its header is %.200q", column, strings.Join(l.header, ", "))
	}
	return nil
}

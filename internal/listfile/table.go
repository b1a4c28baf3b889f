package listfile

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"go4.org/netipx"
)

// table reads rows whose cells are separated by one delimiter.
type table struct {
	*pass
	delimiter byte
	// header is nil if there is none. names holds its cells in snake case.
	header, names []string
	headerLine    int
	// rows holds the sampled rows that have an address.
	rows []row
	layout
	timeColumn int
	// joinsTimes says that a time is one cell, although spaces separate the cells.
	joinsTimes bool
}

type row struct {
	line
	width int
	found []located
}

// located is a cell that consists of addresses.
type located struct {
	column int
	first  netipx.IPRange
}

func (r row) at(column int) (netipx.IPRange, bool) {
	for _, found := range r.found {
		if found.column == column {
			return found.first, true
		}
	}
	return netipx.IPRange{}, false
}

func (t *table) format() string {
	names := map[byte]string{',': "comma", ';': "semicolon", '\t': "tab", '|': "bar", ' ': "space"}
	return "a table (" + names[t.delimiter] + "-separated)"
}

// recognizeTable returns nil if the lines are no table.
func (p *pass) recognizeTable(sample []line) *table {
	var best *table
	bestScore := 0
	for _, delimiter := range []byte(delimiters) {
		if !slices.ContainsFunc(sample, func(l line) bool { return !l.isComment && strings.IndexByte(l.text, delimiter) >= 0 }) {
			continue
		}
		candidate := &table{pass: p, delimiter: delimiter}
		candidate.survey(sample)
		if score := candidate.score(); score > bestScore {
			best, bestScore = candidate, score
		}
	}
	spaced := &table{pass: p, delimiter: ' '}
	spaced.survey(sample)
	if p.Times != nil {
		spaced = spaced.withJoinedTimes(sample)
	}
	asked := p.picksColumn() || p.Times != nil || p.filter.active() && p.filter.on(memberField) == nil
	switch {
	case best != nil && (best.header != nil || 2*best.count(func(r row) bool { return r.width > 1 }) > len(spaced.rows)):
		return best
	case len(spaced.rows) == 0:
		return nil
	case asked:
		return spaced
	case p.Column == "all" || spaced.isBareList():
		return nil
	case spaced.namesAddress() && len(spaced.header) > 1:
		return spaced
	case 2*spaced.count(func(r row) bool { return len(r.found) > 1 && !startsWithProse(r) }) > len(spaced.rows):
		return spaced
	}
	return nil
}

// isCertain tells a table from prose, which also has spaces and commas: it takes
// several rows of cells, or a header that names an address.
func (t *table) isCertain() bool {
	rows := t.count(func(r row) bool { return r.width > 1 })
	return t.delimiter != ' ' && (rows > 1 || rows == 1 && len(t.header) == t.rows[0].width && t.namesAddress())
}

func (t *table) namesAddress() bool { return slices.ContainsFunc(t.names, addrName.MatchString) }

func startsWithProse(r row) bool {
	words := strings.Fields(r.text)
	return slices.ContainsFunc(words[:min(r.found[0].column, len(words))], isProse)
}

// nextRow reads a row of the table. It reuses cells.
func (t *table) nextRow(lines *lineReader, cells []string) (l line, _ []string, more bool) {
	l, cells, more = nextRow(lines, t.delimiter, cells)
	if t.joinsTimes {
		cells = joinTimes(l, cells)
	}
	return l, cells, more
}

// survey finds the rows and the header in the sample.
func (t *table) survey(sample []line) {
	lines := &lineReader{ended: true}
	lines.giveBack(sample)
	var above []line
	var targets []netipx.IPRange
	for l, cells, more := t.nextRow(lines, nil); more; l, cells, more = t.nextRow(lines, cells) {
		r := row{line: l, width: len(cells)}
		for column, cell := range cells[:min(len(cells), maxRemembered)] {
			if targets = t.appendTargets(targets[:0], cell); len(targets) > 0 {
				r.found = append(r.found, located{column, targets[0]})
			}
		}
		if len(r.found) > 0 && !l.isComment && !l.isPiece {
			t.rows = append(t.rows, r)
		} else if len(t.rows) == 0 && !hasAddress(l.text) {
			above = append(above, l)
		}
	}
	if len(t.rows) > 0 {
		t.findHeader(above)
	}
}

// findHeader picks among the lines above the first address. It prefers a line as wide as
// the rows, then one that names an address, then the first plain line or the last comment.
func (t *table) findHeader(above []line) {
	width, bestRank := t.rows[0].width, 0
	for i, l := range above {
		cells, _ := splitCells(nil, l.uncommented(), t.delimiter)
		if width == 1 && t.delimiter == ' ' {
			cells = []string{unquote(l.uncommented())}
		}
		filled := len(slices.DeleteFunc(slices.Clone(cells), func(cell string) bool { return cell == "" }))
		fits := len(cells) == width
		// A title has few cells. Rows without an address may follow the header, but not for long.
		if filled < min(2, width) || len(cells) > maxRemembered || !fits && t.delimiter == ' ' || i > 50 && i < len(above)-50 {
			continue
		}
		names := make([]string, len(cells))
		for i, cell := range cells {
			names[i] = snakeCase(cell)
		}
		rank := 1
		for weight, holds := range []bool{!l.isComment, slices.ContainsFunc(names, addrName.MatchString), fits} {
			if holds {
				rank += 1 << weight
			}
		}
		if rank > bestRank || rank == bestRank && (l.isComment || width == 1) {
			t.header, t.names, t.headerLine, bestRank = cells, names, l.number, rank
		}
	}
	// Notes above a list are no header, unless they stand right above it or name an address.
	if t.header != nil && len(t.header) != width && !t.namesAddress() && t.headerLine != above[len(above)-1].number {
		t.header, t.names, t.headerLine = nil, nil, 0
	}
}

func (t *table) count(holds func(row) bool) (n int) {
	for _, r := range t.rows {
		if holds(r) {
			n++
		}
	}
	return n
}

// score is 0 if the delimiter makes no table. Otherwise it grows with the rows of equal width.
func (t *table) score() int {
	widths, most := map[int]int{}, 0
	shortRowsCount := len(t.header) > 1 && t.namesAddress()
	for _, r := range t.rows {
		if r.width > 1 || shortRowsCount {
			widths[r.width]++
			most = max(most, widths[r.width])
		}
	}
	if most == 0 || t.isBareList() && !t.picksColumn() {
		return 0
	}
	score := len(t.rows) + most
	if len(t.header) == t.rows[0].width {
		score += len(t.rows)
	}
	return score
}

// isBareList recognises addresses that merely share lines: they fill one line, or lines of differing lengths.
func (t *table) isBareList() bool {
	if len(t.header) > 1 || t.count(func(r row) bool { return len(r.found) < min(r.width-1, maxRemembered) || r.found[0].column > 0 }) > 0 {
		return false
	}
	widest := 0
	for _, r := range t.rows {
		widest = max(widest, len(r.found))
	}
	return widest > 3 || widest == 3 && (len(t.rows) == 1 || t.count(func(r row) bool { return len(r.found) < widest }) > 0)
}

func (t *table) read(lines *lineReader, parts *sections) error {
	if t.Times != nil {
		if err := t.findTimeColumn(); err != nil {
			return err
		}
	}
	if err := t.findLayout(); err != nil {
		return err
	}
	toIDs := slices.Index(t.names, "to_ids")
	var targets []netipx.IPRange
	for l, cells, more := t.nextRow(lines, nil); more; l, cells, more = t.nextRow(lines, cells) {
		if spared, err := t.spares(parts, l); err != nil {
			return err
		} else if spared {
			continue
		}
		cause := ""
		switch {
		case l.isComment && t.delimiter == ';' && l.text[0] == ';' && len(cells) > 1 && hasAddress(l.text):
			cause = "a comment, or a row whose first cell is empty"
		case l.isComment:
		case !slices.ContainsFunc(cells, func(cell string) bool { return cell != "" }):
		case l.number == t.headerLine, slices.Equal(cells, t.header), strings.Trim(l.text, "-=+:| ") == "", strings.HasPrefix(l.text, "sep="):
			t.summary.TextLines++
		case !t.keepsRow(cells):
		case isSinkLine(l.text):
			cause = causeSink
		case l.isPiece && t.Column != "all":
			cause = "a part of a line that is too long for a row"
		case toIDs >= 0 && toIDs < len(cells) && isFalse(cells[toIDs]) && t.filter.on("to_ids") == nil:
			t.passOver(l, causeNotForDetection)
		case len(cells) == 1 && t.Times == nil && !t.picksColumn() && (t.first == t.last || t.Column == "all"):
			t.readPlainLine(l)
		default:
			targets, cause = t.pick(targets[:0], l, cells)
			if len(targets) > 0 {
				cause = t.judgeRow(cells)
			}
			if cause == "" {
				cause = t.takeRow(l, cells, targets)
			}
		}
		if cause != "" {
			t.skipLine(l, cause)
		}
	}
	return nil
}

func (t *table) keepsRow(cells []string) bool {
	if !t.filter.active() {
		return true
	}
	if !t.filter.keptAny {
		for column := range cells[:min(len(cells), maxExamples+1)] {
			t.filter.fields.add(t.option(column))
		}
	}
	return t.filter.keepsIf(func(_ int, c *condition) bool {
		column := t.find(c.field)
		return column >= 0 && column < len(cells) && c.matches(cells[column])
	})
}

// find returns the column with this number or name, or a negative number.
func (t *table) find(name string) int {
	if number, err := strconv.Atoi(name); err == nil {
		return max(number, 0) - 1
	}
	return slices.IndexFunc(t.header, func(cell string) bool { return strings.EqualFold(cell, name) })
}

// option returns what a user would call a column in Column or Where.
func (t *table) option(column int) string {
	if column < len(t.header) && t.header[column] != "" {
		return t.header[column]
	}
	return strconv.Itoa(column + 1)
}

// describe names a column in a message.
func (t *table) describe(column int) string {
	if column < len(t.header) && t.header[column] != "" {
		return fmt.Sprintf("column %d (%.40q)", column+1, t.header[column])
	}
	return fmt.Sprintf("column %d", column+1)
}

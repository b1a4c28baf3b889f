package listfile

import (
	"errors"
	"regexp"
	"slices"
	"strings"
)

var (
	nftStart = regexp.MustCompile(`^\s*(table\s+(\w+\s+)?\S+\s*\{|(nft\s+)?(add|create)\s+(element|table|set)\s+\S+\s+\S+.*\{|define\s+\w+\s*=|set\s+\S+\s*\{|elements\s*=\s*\{)`)
	// nftOpening finds the name of a set, or the start of a list of elements, or both.
	nftOpening = regexp.MustCompile(`\b(?:set|map)\s+(?:\S+\s+){0,2}?([^\s{]+)\s*\{|\belements\s*=\s*\{|\b(?:add|create)\s+element\s+(?:\S+\s+){1,2}([^\s{]+)\s*'?\{|\bdefine\s+(\w+)\s*=\s*\{?`)
	nftString  = regexp.MustCompile(`\bcomment\s+"[^"]*"`)
)

func isNftables(sample []line) bool {
	return slices.ContainsFunc(sample[:min(len(sample), 5)], func(l line) bool { return nftStart.MatchString(l.text) })
}

// nftReader takes the elements of sets and the values of definitions. The addresses
// in rules may be accepted as well as dropped, so it reports them as skipped.
type nftReader struct {
	*pass
	set        string
	inElements bool
}

func (p *pass) readNftables(lines *lineReader) error {
	r := nftReader{pass: p}
	for l := range lines.content() {
		before := p.summary.Entries
		r.readLine(l)
		if p.summary.Entries == before {
			p.summary.TextLines++
		}
	}
	if r.inElements {
		return errors.New("its list of nftables elements is cut off")
	}
	return nil
}

func (r *nftReader) readLine(l line) {
	text := l.text
	if strings.Contains(text, "comment") {
		text = nftString.ReplaceAllString(text, "")
	}
	for text = beforeComment(text); text != ""; {
		if r.inElements {
			elements, rest, closed := strings.Cut(text, "}")
			r.readElements(l.number, elements)
			text, r.inElements = rest, !closed
			continue
		}
		opening := nftOpening.FindStringSubmatch(text)
		outside := text
		if opening != nil {
			outside, text, _ = strings.Cut(text, opening[0])
		}
		if hasAddress(outside) {
			r.skip(l.number, l.text, "an address outside the elements of a set")
		}
		if opening == nil {
			return
		}
		if name := opening[1] + opening[2] + opening[3]; name != "" {
			r.set = name
		}
		if !strings.HasSuffix(opening[0], "{") {
			r.readElements(l.number, text)
			return
		}
		r.inElements = opening[1] == ""
	}
}

func (r *nftReader) readElements(number int, elements string) {
	for element := range strings.SplitSeq(elements, ",") {
		if !hasAddress(element) && !strings.Contains(element, "::") || !r.filter.keeps([]string{setField}, r.set) {
			continue
		}
		words := splitWords(element)
		target, found := parseTarget(words[0])
		switch {
		case !found:
			r.skip(number, strings.TrimSpace(element), whyNoTarget(element))
		case words[len(words)-1] == "accept":
			r.skip(number, strings.TrimSpace(element), "an address that a map accepts")
		default:
			r.entry(number, target)
			r.noteGroup(setField, r.set)
		}
	}
}

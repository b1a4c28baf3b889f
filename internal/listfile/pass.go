package listfile

import (
	"errors"
	"fmt"
	"strings"

	"go4.org/netipx"
)

// Causes of a skip that several formats give.
const (
	causeNoAddress = "no address"
	causeInText    = "an address inside other text"
	causeInURL     = "an address in a URL, which the column option url would take"
	causeMalformed = "no address that is well formed"
)

// maxRemembered bounds each set of names that a file can make grow.
const maxRemembered = 1000

// pass holds the state of one call to [Reader.Read].
type pass struct {
	Reader
	summary Summary
	filter  filter
	// takesURLs says that the host of a URL counts as an address.
	takesURLs bool

	// unpacked counts the bytes at each depth of packing.
	unpacked [maxPacking + 1]int64
	tooLarge bool
	// member names the archive's file or the sheet being read. members counts them.
	member  string
	members int
	// dates is set while a workbook is read with Times.
	dates dateStyles

	// nearest is the skip that explains best why there is no entry.
	nearest           *Skip
	nearestHasAddress bool
	// noList says why a file that has no entry is not just an empty list.
	noList error
	// noTimes names the first record that was skipped for its time.
	noTimes error
	// untimed says that Times was asked of a format that has none.
	untimed bool

	noted    map[string]bool
	groups   map[string]*groups
	verdicts map[string]*verdicts
}

func newPass(r Reader) *pass {
	p := &pass{
		Reader: r, summary: Summary{Blank: true}, filter: newFilter(r.Where), noted: map[string]bool{}, groups: map[string]*groups{},
		verdicts: map[string]*verdicts{}, takesURLs: strings.Contains(strings.ToLower(r.Column), "url"),
	}
	if p.OnEntry == nil {
		p.OnEntry = func(Entry) {}
	}
	if p.OnSkip == nil {
		p.OnSkip = func(Skip) {}
	}
	return p
}

// entry passes on entries that have no time.
func (p *pass) entry(line int, targets ...netipx.IPRange) {
	if p.Times != nil {
		p.untimed = p.untimed || len(targets) > 0
		return
	}
	for _, target := range targets {
		p.summary.Entries++
		p.OnEntry(Entry{Line: line, Range: target})
	}
}

func (p *pass) skip(line int, text, cause string) {
	if p.member != "" {
		cause += fmt.Sprintf(" (in %.60q)", p.member)
	}
	skipped := Skip{Line: line, Text: text, Cause: cause}
	if p.summary.Entries == 0 && !p.nearestHasAddress {
		p.nearestHasAddress = hasAddress(text)
		if p.nearest == nil || p.nearestHasAddress {
			p.nearest = new(skipped)
		}
	}
	p.OnSkip(skipped)
}

// skipLine skips a whole line of a text format.
func (p *pass) skipLine(l line, cause string) {
	p.summary.TextLines++
	p.skip(l.number, l.text, cause)
}

// passOver counts a line of a format's own structure, and reports it only if it has an address.
func (p *pass) passOver(l line, cause string) {
	if hasAddress(l.text) {
		p.skipLine(l, cause)
	} else {
		p.summary.TextLines++
	}
}

// skipOnce reports only the first address of a column or key that is left out throughout.
func (p *pass) skipOnce(line int, text, cause string) {
	if p.noted[cause] {
		return
	}
	if len(p.noted) < maxRemembered {
		p.noted[cause] = true
	}
	p.skip(line, text, cause+", here and further on")
}

// picksColumn reports whether Column names particular columns.
func (p *pass) picksColumn() bool {
	return p.Column != "" && p.Column != "all" && p.Column != "url"
}

// target reads one address or range, or a URL's host if that was asked for.
func (p *pass) target(text string) (netipx.IPRange, bool) {
	target, found := parseTarget(text)
	if !found && p.takesURLs {
		return parseURLHost(text)
	}
	return target, found
}

// appendTargets reads a cell that consists of one or more addresses. It appends nothing for any other.
func (p *pass) appendTargets(to []netipx.IPRange, cell string) []netipx.IPRange {
	if target, found := p.target(cell); found {
		return append(to, target)
	}
	if !strings.ContainsAny(cell, " \n"+delimiters) || !hasAddress(cell) {
		return to
	}
	before := len(to)
	for _, word := range splitWords(cell) {
		target, found := p.target(word)
		if !found {
			return to[:before]
		}
		to = append(to, target)
	}
	if len(to) == before+2 {
		if span, evident := evidentRange(to[before], to[before+1]); evident && isMask(to[before+1]) {
			return append(to[:before], span)
		}
	}
	return to
}

func isMask(target netipx.IPRange) bool {
	_, valid := maskLength(target.From())
	return valid && isSingle(target)
}

// whyNoTarget gives the cause for skipping text that is not an address.
func whyNoTarget(text string) string {
	if !hasAddress(text) {
		return causeNoAddress
	}
	cause := causeMalformed
	for _, word := range splitWords(text) {
		if _, isURL := parseURLHost(word); isURL {
			return causeInURL
		}
		if _, isTarget := parseTarget(withoutPunctuation(word)); isTarget || strings.Trim(word, "0123456789./-:*[]") != "" && hasAddress(word) {
			cause = causeInText
		}
	}
	return cause
}

// finish refuses a file that has no entry, unless it is an empty list.
func (p *pass) finish() error {
	mixed := p.checkVerdicts()
	for _, field := range []string{memberField, setField} {
		mixed = errors.Join(mixed, p.groups[field].check(field))
	}
	if p.summary.Entries > 0 {
		return mixed
	}
	if err := p.filter.check(); err != nil && !p.summary.Blank {
		return err
	}
	switch {
	case p.noTimes != nil:
		return p.noTimes
	case p.nearestHasAddress:
		return fmt.Errorf("it holds no address to list (%s)", p.nearest)
	case p.noList != nil:
		return p.noList
	case p.nearest != nil:
		return fmt.Errorf("it holds no address (%s)", p.nearest)
	}
	return nil
}

// entryOrSkip takes the word where a format puts a line's address.
func (p *pass) entryOrSkip(l line, word string) bool {
	target, found := parseTarget(word)
	if found {
		p.entry(l.number, target)
	} else {
		p.skipLine(l, whyNoTarget(word))
	}
	return found
}

package listfile

import (
	"regexp"
	"slices"
	"strings"

	"go4.org/netipx"
)

// row is a line of text, split into cells.
type row struct {
	cells []string
	// found holds the cells that are wholly an address or a range.
	found []located
	// spaced says that only spaces separate the cells.
	spaced bool
}

type located struct {
	column int
	target netipx.IPRange
}

const delimiters = ",;\t|"

// parse reuses the row's memory. line is trimmed and is not a comment.
func (r *row) parse(line string) {
	r.cells, r.found, r.spaced = r.cells[:0], r.found[:0], false
	// Most lines are one IPv4 address, and need no splitting.
	if addr := parseIPv4(line); addr.IsValid() {
		r.cells, r.found = append(r.cells, line), append(r.found, located{0, netipx.IPRangeFrom(addr, addr)})
		return
	}
	if colon := strings.LastIndexByte(line, ':'); colon >= 0 && strings.Contains(line[colon:], "-") {
		// "name:start-end", where the name may hold anything.
		r.add(line[colon+1:])
		if len(r.found) > 0 {
			return
		}
		r.cells = r.cells[:0]
	}
	r.splitDelimited(line)
	if len(r.found) > 0 || !strings.Contains(line, " ") {
		return
	}
	delimited := slices.Clone(r.cells)
	r.cells, r.spaced = r.cells[:0], true
	for word := range strings.FieldsSeq(spacedRange.ReplaceAllString(line, "$1$2$3$4$5")) {
		if word[0] == '#' {
			break
		}
		r.add(strings.TrimRight(word, delimiters))
	}
	if len(r.found) == 0 && len(delimited) > 1 {
		r.cells, r.spaced = delimited, false
	}
}

// spacedRange finds "a.b.c.d - e.f.g.h" and "a.b.c.d / n", which are one cell.
var spacedRange = regexp.MustCompile(`([0-9a-fA-F:]) *(?:(/) *([0-9])|(-) *([0-9]+\.[0-9]+\.[0-9]+\.|[0-9a-fA-F]{4}:))`)

func (r *row) splitDelimited(line string) {
	start, quoted := 0, false
	for i := range len(line) {
		switch c := line[i]; {
		case c == '"':
			quoted = !quoted
		case quoted:
		case c == '#':
			// It starts a comment only after an address: a name may hold one too.
			if _, isTarget := parseTarget(unquote(line[start:i])); isTarget || len(r.found) > 0 {
				r.add(line[start:i])
				return
			}
		case strings.IndexByte(delimiters, c) >= 0:
			r.add(line[start:i])
			start = i + 1
		}
	}
	r.add(line[start:])
}

func (r *row) add(cell string) {
	cell = unquote(cell)
	if target, isTarget := parseTarget(cell); isTarget {
		r.found = append(r.found, located{len(r.cells), target})
	}
	r.cells = append(r.cells, cell)
}

// unquote also drops the marks with which spreadsheets keep a value as text.
func unquote(cell string) string { return strings.Trim(cell, "\"'= \t\u3000") }

func (r *row) isBlank() bool {
	return !slices.ContainsFunc(r.cells, func(cell string) bool { return cell != "" })
}

func (r *row) at(column int) (netipx.IPRange, bool) {
	for _, found := range r.found {
		if found.column == column {
			return found.target, true
		}
	}
	return netipx.IPRange{}, false
}

var leadingWords = []string{"exitaddress", "deny", "block", "drop", "-", "*"}

// inSentence reports whether words come before the address. "Your address
// 192.0.2.1 was limited" must not list it; dates and leadingWords do not count as words.
func (r *row) inSentence() bool {
	return r.spaced && slices.ContainsFunc(r.cells[:r.found[0].column], func(word string) bool {
		return !strings.ContainsAny(word, "0123456789") && !slices.Contains(leadingWords, strings.ToLower(word))
	})
}

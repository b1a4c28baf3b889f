package listfile

import (
	"regexp"
	"slices"
	"strings"

	"go4.org/netipx"
)

var (
	// spacedRange finds "a.b.c.d - e.f.g.h" and "a.b.c.d / n", which are one word.
	spacedRange = regexp.MustCompile(`([0-9a-fA-F:]) *(?:(/) *([0-9])|(-) *([0-9]+\.[0-9]+\.[0-9]+\.|[0-9a-fA-F]{4}:))`)
	// dashAndNumber is a short range, or an address and a count.
	dashAndNumber = regexp.MustCompile(`^([0-9.]+) +- +[0-9]+$`)
	heading       = regexp.MustCompile(`(?i)^\W*(ip(v[46])?s?|(ip(v[46])?[ _-]?)?(address(es)?|ranges?)|cidrs?|networks?|prefix(es)?)\W*$`)
	// leadingWords may come before an address without making a sentence of the line.
	leadingWords = []string{"exitaddress", "deny", "block", "drop", "-", "*", "•", "ip:", "ips:", "ipv4:", "ipv6:", "address:"}
	// softwareWord comes before a version number.
	softwareWord = regexp.MustCompile(`(?i)\.(exe|dll|sys)$|^v(er(sion)?)?\W?$`)
)

// unquote drops the quotes and markup around a cell, and the marks with which spreadsheets keep it as text.
func unquote(cell string) string { return strings.Trim(cell, "\"'`+= \t\n") }

// joinRanges removes the spaces within ranges and defanged addresses.
func joinRanges(text string) string {
	text = joinWordedRange(refang(text))
	if strings.Contains(text, " -") || strings.Contains(text, "- ") || strings.Contains(text, " /") || strings.Contains(text, "/ ") {
		return spacedRange.ReplaceAllString(text, "$1$2$3$4$5")
	}
	return text
}

// splitWords splits at spaces and at every delimiter.
func splitWords(text string) (words []string) {
	for word := range strings.FieldsFuncSeq(joinRanges(text), func(c rune) bool {
		return c == ' ' || c == '\n' || c == '\t' || c == ',' || c == ';' || c == '|'
	}) {
		if word = unquote(word); word != "" {
			words = append(words, word)
		}
	}
	return words
}

// readPlain reads a list with an address on each line, among whatever else people write.
func (p *pass) readPlain(lines *lineReader, sample []line) error {
	// One number that cannot end a range shows that they are all counts.
	numbersAreCounts := slices.ContainsFunc(sample, func(l line) bool {
		_, isRange := parseTarget(l.text)
		return !isRange && dashAndNumber.MatchString(l.text)
	})
	parts := newSections(sample)
	for l, more := lines.next(); more; l, more = lines.next() {
		if spared, err := p.spares(parts, l); err != nil {
			return err
		} else if spared {
			continue
		}
		if l.isComment {
			continue
		}
		if numbersAreCounts {
			l.text = dashAndNumber.ReplaceAllString(l.text, "$1")
		}
		if p.filter.keeps(nil) {
			p.readPlainLine(l)
		}
	}
	return nil
}

func (p *pass) readPlainLine(l line) {
	if target, found := parseTarget(l.text); found {
		p.entry(l.number, target)
		return
	}
	if !hasAddress(l.text) && !strings.Contains(l.text, "::") {
		if strings.Trim(l.text, `" `+delimiters) == "" {
			return
		}
		if p.isHeading(l.text) {
			p.summary.TextLines++
		} else {
			p.skipLine(l, causeNoAddress)
		}
		return
	}
	targets, cause := p.plainTargets(l.text)
	if cause != "" {
		p.skipLine(l, cause)
	}
	p.entry(l.number, targets...)
	if len(targets) == 0 || !strings.Contains(l.text, "//") {
		return
	}
	for _, word := range splitWords(beforeComment(l.text)) {
		if host, isURL := parseURLHost(word); isURL && !slices.Contains(targets, host) {
			p.skip(l.number, word, causeInURL)
		}
	}
}

// isHeading recognises "IP addresses", and the header of a table that has no rows.
func (p *pass) isHeading(text string) bool {
	if len(text) > 1000 {
		return false
	}
	if len(text) < 30 && heading.MatchString(text) {
		return true
	}
	cells := strings.FieldsFunc(text, func(c rune) bool { return strings.ContainsRune(delimiters, c) })
	isFirst := p.summary.Entries+p.summary.TextLines == 0
	// Two words alone may be an error message: "Invalid IP".
	return isFirst && (len(cells) > 1 || !strings.Contains(text, " ")) &&
		slices.ContainsFunc(cells, func(cell string) bool { return addrName.MatchString(snakeCase(cell)) })
}

// plainTargets returns the entries of a line, or why there are none.
func (p *pass) plainTargets(text string) (targets []netipx.IPRange, cause string) {
	// "name:start-end", where the name may hold anything.
	if colon := strings.LastIndexByte(text, ':'); colon >= 0 && strings.Contains(text[colon:], "-") {
		_, isIPv6Range := parseTarget(unquote(text))
		if target, found := parseTarget(unquote(text[colon+1:])); found && !isIPv6Range {
			return []netipx.IPRange{target}, ""
		}
	}
	if target, found := p.target(unquote(beforeComment(text))); found {
		return []netipx.IPRange{target}, ""
	}
	words, first, malformed := splitWords(text), -1, false
	for i, word := range words {
		word, _, commented := strings.Cut(word, "#")
		if target, found := p.target(withoutPunctuation(word)); found {
			if len(targets) != 1 || targets[0] != target {
				targets = append(targets, target)
			}
			if first < 0 {
				first = i
			}
		} else if strings.Trim(word, "0123456789./") == "" && hasAddress(word) {
			malformed = true
		}
		if commented && first >= 0 {
			words = words[:i+min(len(word), 1)]
			break
		}
	}
	switch {
	case len(targets) == 0:
		return nil, whyNoTarget(text)
	case isSinkLine(text):
		return nil, causeSink
	case p.Column == "all":
		return targets, ""
	case slices.ContainsFunc(words[:first], isProse):
		return nil, causeInText + ", which the column option all would take"
	case len(targets) == 1 && !malformed:
		return targets, ""
	case len(targets) == 1:
		return nil, "an address beside a malformed one"
	}
	if _, adjacent := p.target(words[first+1]); adjacent && (len(targets) == 2 || isMask(targets[1])) {
		if span, evident := evidentRange(targets[0], targets[1]); evident {
			return []netipx.IPRange{span}, ""
		}
	}
	// Two bare addresses may be the ends of a range.
	if _, ordered := between(targets[0], targets[1]); len(targets) == len(words)-first && (len(targets) > 2 || !ordered) {
		return targets, ""
	}
	return nil, "more than one address, which the column option all would take"
}

// withoutPunctuation drops what a sentence puts around an address.
func withoutPunctuation(word string) string {
	return unquote(strings.TrimLeft(strings.TrimSuffix(strings.TrimSuffix(word, "."), ")"), "("))
}

func beforeComment(text string) string {
	text, _, _ = strings.Cut(text, "#")
	return text
}

// isProse reports whether a word before an address makes a sentence of the line: "Your
// address 192.0.2.1 was limited" must not list it. Dates, host names and leadingWords do not.
func isProse(word string) bool {
	if strings.ContainsAny(word, "0123456789") || strings.Contains(strings.Trim(word, "."), ".") {
		return softwareWord.MatchString(word)
	}
	return !slices.Contains(leadingWords, strings.ToLower(word))
}

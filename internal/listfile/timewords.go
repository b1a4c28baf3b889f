package listfile

import (
	"regexp"
	"strings"
)

// In a space-separated table a time may take several words. These find them by
// their shape, so that a word which cannot be read fails the time and is not left out.
var (
	// dateWords matches a date at the start of a text, with a time of day if no space comes between.
	dateWords = regexp.MustCompile(`^\[?(\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4}([Tt:]\d\S*)?|(19|20)\d{6}( \d{6})?|([A-Za-z]{3} )?\d\d? [A-Za-z]{3} \d{4})( |$)`)
	clockWord = regexp.MustCompile(`^\d\d?(:\d|[.h]\d\d([.m]\d\d|$))`)
	// zoneWord lists abbreviations, since their shape is also that of GET or SSH.
	zoneWord = regexp.MustCompile(`^([+-]\d\d?(:?\d\d)?|(?i:z|ut|(utc|gmt)([+-].*)?|[ap]\.?m\.?)|[A-Z][a-z]+/[A-Z][\w/-]+|` +
		`([ACEHMNP]|AK|A[CEW]|NZ)[SD]T|[CEMW]ES?T|MES?Z|([BGIJKS]|SA|IR)ST|(AR|BR|CA|CL|CO|EA|HK|IC|ID|MY|NP|PE|PH|PK|SG|TR|WA)T|MSK|WIB)\]?$`)
)

// maxDateWords is the length of "Fri, 31 Jan 2025".
const maxDateWords = 4

func isClock(word string) bool { return clockWord.MatchString(word) && !hasAddress(word) }

// timeWords returns the cells of a space-separated row, but keeps the sign of an offset such as +0200.
func timeWords(l line, cells int) []string {
	words := strings.Fields(joinRanges(l.uncommented()))[:cells]
	for i, word := range words {
		words[i] = strings.Trim(word, "\"'`="+delimiters)
	}
	return words
}

// timeLength returns how many of the first words make up a time, or 1 if they start with no date.
func timeLength(words []string) int {
	date := dateWords.FindString(strings.Join(words[:min(len(words), maxDateWords)], " "))
	if date == "" {
		return 1
	}
	length := len(strings.Fields(date))
	if !strings.Contains(date, ":") {
		if length == len(words) || !isClock(words[length]) {
			return length
		}
		length++
	}
	if length < len(words) && zoneWord.MatchString(words[length]) {
		length++
		// As in "+0200 CEST".
		if length < len(words) && strings.ContainsAny(words[length-1][:1], "+-") && words[length][0] >= 'A' && zoneWord.MatchString(words[length]) {
			length++
		}
	}
	return length
}

// timeAround returns the time that a word is a part of, or else that word.
func timeAround(words []string, index int) string {
	for start := 0; ; {
		end := start + timeLength(words[start:])
		if end > index {
			return strings.Join(words[start:end], " ")
		}
		start = end
	}
}

// joinTimes makes one cell of each time in a space-separated row. It reuses cells.
func joinTimes(l line, cells []string) []string {
	words := timeWords(l, len(cells))
	joined := cells[:0]
	for start := 0; start < len(words); {
		cell, end := cells[start], start+timeLength(words[start:])
		if end > start+1 {
			cell = strings.Join(words[start:end], " ")
		}
		joined, start = append(joined, cell), end
	}
	return joined
}

package listfile

import (
	"fmt"
	"slices"
	"strings"

	"go4.org/netipx"
)

// findTimeColumn refuses a table that lacks the column of the times.
func (t *table) findTimeColumn() error {
	width := len(t.header)
	for _, r := range t.rows {
		width = max(width, r.width)
	}
	t.timeColumn = t.find(t.Times.Column)
	switch {
	case t.timeColumn >= 0 && t.timeColumn < width:
		return nil
	case t.header == nil && width == 1:
		return errFormatWithoutTimes("a plain list")
	case t.header == nil:
		return fmt.Errorf("it has no column %q for the times; it has no header that fits its rows, so its columns are 1 to %d (line %d: %.80q)",
			t.Times.Column, width, t.rows[0].number, t.rows[0].text)
	}
	var columns examples
	for column := range width {
		columns.add(t.option(column))
	}
	return fmt.Errorf("it has no column %q for the times; its columns are %s", t.Times.Column, columns)
}

// takeRow passes on the entries of a row, or returns why it cannot.
func (t *table) takeRow(l line, cells []string, targets []netipx.IPRange) (cause string) {
	if t.Times == nil {
		t.entry(l.number, targets...)
		return ""
	}
	return t.timedEntry(l.number, t.timeText(l, cells), targets...)
}

// timeText returns a row's time, which may be spread over several cells.
func (t *table) timeText(l line, cells []string) string {
	column := t.timeColumn
	if column >= len(cells) {
		return ""
	}
	if t.delimiter == ' ' && !t.joinsTimes {
		return timeAround(timeWords(l, len(cells)), column)
	}
	if t.name(column) == "time" && t.name(column-1) == "date" {
		column--
	}
	isPair := t.name(column) == "date" && t.name(column+1) == "time" && column+1 < len(cells)
	if date := t.dates.spellBare(cells[column], t.name(column)); isPair && !strings.Contains(date, ":") && isClock(cells[column+1]) {
		return date + " " + cells[column+1]
	}
	return t.dates.spellBare(cells[t.timeColumn], t.name(t.timeColumn))
}

// withJoinedTimes surveys a space-separated table again, with each time as one cell. It
// returns that survey if the header fits it, as "time ip" does "2025-01-31 19:30 192.0.2.1".
func (t *table) withJoinedTimes(sample []line) *table {
	joined := &table{pass: t.pass, delimiter: ' ', joinsTimes: true}
	joined.survey(sample)
	if joined.hasKnownHeader() && (!t.hasKnownHeader() || joined.headerLine == t.headerLine) {
		return joined
	}
	return t
}

// hasKnownHeader tells a header from a title that happens to have as many words.
func (t *table) hasKnownHeader() bool {
	return t.namesAddress() || slices.ContainsFunc(t.header, func(cell string) bool { return strings.EqualFold(cell, t.Times.Column) })
}

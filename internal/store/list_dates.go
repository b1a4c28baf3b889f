package store

import (
	"cmp"
	"slices"
)

const listDatesMark = "list_dates"

// The claimed dates are kept as a few spans, which also cover the unclaimed seconds
// between them. A single highest date would not do: one claim under a clock that
// runs a year ahead would refuse all claims for that year.
const (
	maxDateSpans = 8
	// maxDateGap is the most seconds by which one claim lengthens a span.
	maxDateGap = 600
)

// dateSpan includes both its ends, which are Unix seconds.
type dateSpan struct {
	From int64 `json:"from"`
	To   int64 `json:"to"`
}

// ClaimListDate reserves a date, in Unix seconds, for the Last-Modified of one
// process. It reports false if the date may have been claimed before.
func (tx *Tx) ClaimListDate(date int64) (bool, error) {
	spans, err := jsonMark[[]dateSpan](tx, listDatesMark)
	if err != nil {
		return false, err
	}
	if slices.ContainsFunc(spans, func(span dateSpan) bool { return span.From <= date && date <= span.To }) {
		return false, nil
	}
	next, _ := slices.BinarySearchFunc(spans, date, func(span dateSpan, date int64) int { return cmp.Compare(span.From, date) })
	if next > 0 && date-spans[next-1].To <= maxDateGap {
		spans[next-1].To = date
	} else {
		spans = slices.Insert(spans, next, dateSpan{From: date, To: date})
	}
	if len(spans) > maxDateSpans {
		spans[1].From = spans[0].From
		spans = spans[1:]
	}
	return true, setJSONMark(tx, listDatesMark, spans)
}

package listfile

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"go4.org/netipx"

	"github.com/irdb-project/irdb/internal/validate"
)

// Times asks for the time of each entry. Only tables, workbooks and JSON records can give one.
// A record without a time that a report may have is skipped.
type Times struct {
	// Column is a number from 1, a name from the header, or a JSON key or path.
	Column string
	// Zone is that of the times that state none. Nil means UTC.
	Zone *time.Location
	// Now tells which times are in the future.
	Now time.Time
}

var (
	errTooEarly = errors.New("a time before 1970")
	errTooLate  = fmt.Errorf("a time more than %.0f minutes in the future", validate.ClockTolerance.Minutes())
)

// timedEntry passes on the entries of a record whose time is text, or returns why it cannot.
func (p *pass) timedEntry(line int, text string, targets ...netipx.IPRange) (cause string) {
	at, zoned, err := parseTime(text, cmp.Or(p.Times.Zone, time.UTC))
	switch {
	case err != nil:
	case at.Unix() < 0:
		err = errTooEarly
	case at.After(p.Times.Now.Add(validate.ClockTolerance)):
		err = errTooLate
	}
	if err != nil {
		return p.rejectTime(line, text, err)
	}
	p.summary.Zoneless = p.summary.Zoneless || !zoned
	for _, target := range targets {
		p.summary.Entries++
		p.OnEntry(Entry{Line: line, Range: target, Time: at})
	}
	return ""
}

// rejectTime returns the cause for a skip, and remembers the first in case no record is left.
func (p *pass) rejectTime(line int, text string, err error) (cause string) {
	cause = err.Error()
	if text != "" {
		cause += fmt.Sprintf(" (%.40q)", text)
	}
	if p.noTimes == nil {
		p.noTimes = fmt.Errorf("it has no address with a usable time in %.60q; line %d has %s", p.Times.Column, line, cause)
	}
	return cause
}

func errFormatWithoutTimes(format string) error {
	return fmt.Errorf("it is %s, which has no columns; times can be read only from a table, a workbook or JSON records", format)
}

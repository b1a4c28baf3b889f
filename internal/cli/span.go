package cli

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"
)

// span is a flag that takes a duration, or whole days.
type span time.Duration

func (s *span) Type() string { return "duration" }

func (s *span) String() string { return strings.TrimPrefix(time.Duration(*s).String(), "0s") }

func (s *span) Set(text string) error {
	if count, inDays := strings.CutSuffix(text, "d"); inDays {
		if days, err := strconv.ParseUint(count, 10, 16); err == nil {
			text = fmt.Sprint(24*days, "h")
		}
	}
	length, err := time.ParseDuration(text)
	if err != nil {
		return errors.New("must be a time such as 90m, 12h or 30d, of at most 65535 days")
	}
	*s = span(length)
	return nil
}

// moment is a flag that takes a time in the past: a span before now, a date in UTC, or RFC 3339.
type moment struct{ at *time.Time }

func (m *moment) Type() string { return "time" }

func (m *moment) String() string {
	if m.at == nil {
		return ""
	}
	return m.at.Format(time.RFC3339)
}

func (m *moment) Set(text string) error {
	var ago span
	if ago.Set(text) == nil && ago >= 0 {
		m.at = new(time.Now().Add(-time.Duration(ago)))
		return nil
	}
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04Z07:00", time.DateOnly} {
		if at, err := time.Parse(layout, text); err == nil && at.Unix() >= 0 {
			m.at = &at
			return nil
		}
	}
	return errors.New("must be a time ago such as 2h or 30d, a date such as 2026-04-29, or a time with a zone such as 2026-04-29T10:00:00Z")
}

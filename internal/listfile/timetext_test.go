package listfile

import (
	"errors"
	"fmt"
	"strconv"
	"testing"
	"time"
	_ "time/tzdata"
)

func TestFormsOfTime(t *testing.T) {
	for want, texts := range map[string][]string{
		"2025-01-31T19:30:05Z": {
			"2025-01-31T19:30:05Z", "2025-01-31t19:30:05z", "2025-01-31 21:30:05+0200", "2025-01-31 21:30:05+02", "2025-01-31  21:30:05 +02:00",
			"2025-01-31 19:30:05 UTC", "2025-01-31 21:30:05 +0200 EET", "2025-02-01T01:00:05+05:30", "20250131T193005Z",
			"1738351805", "1738351805000", "1738351805000000", "1738351805000000000", "1.738351805E9", "1.738351805e+18",
			"[31/Jan/2025:12:30:05 -0700]", "31/Jan/2025:19:30:05 +0000", "Fri, 31 Jan 2025 19:30:05 GMT", "31 JAN 2025 20:30:05 +0100",
		},
		"2025-01-31T19:30:05.25Z":       {"2025-01-31T19:30:05.25Z", "2025-01-31 19:30:05,250000000000Z", "1738351805.25", "1738351805,25", "1738351805250"},
		"2025-01-31T19:30:05Z zoneless": {"2025-01-31 19:30:05", "2025/01/31 19:30:05", "20250131193005"},
		"2025-01-31T09:30:00Z zoneless": {"2025-01-31T09:30", "2025-1-31 9:30"},
		"2025-01-01T00:00:00Z zoneless": {"2025-01-01", "20250101", "1 Jan 2025"},
		"2016-12-31T23:59:59Z":          {"2016-12-31T23:59:60Z"},
		"2000-01-01T00:00:00Z":          {"946684800", "946684800000"},
	} {
		for _, text := range texts {
			at, zoned, err := parseTime(text, time.UTC)
			got := at.Format(time.RFC3339Nano)
			if !zoned {
				got += " zoneless"
			}
			if err != nil || got != want {
				t.Errorf("%q: %s, %v; want %s", text, got, err, want)
			}
		}
	}
}

func TestTextsThatAreNoTime(t *testing.T) {
	for want, texts := range map[error][]string{
		errNoTime:        {"", " "},
		errDateOrder:     {"01/02/2025", "31.01.2025 19:30", "01-02-25"},
		errUnknownZone:   {"2025-01-31 19:30 CST", "Fri, 31 Jan 2025 19:30:05 EST", "2025-01-31 19:30+25", "2025-01-31 19:30 UTC+2", "2025-01-31 7:30 +0200 PM"},
		errNoSuchTime:    {"2025-02-29", "2025-13-01", "2025-01-31 24:00", "2025-01-31 19:60", "20251301"},
		errNumberNotTime: {"0", "443", "2025", "45688.5", "31012025", "173835180", "17383518050", "202501311930", "99999999999999999999"},
		errTimeForm:      {"Jan 31 19:30:05", "31 Jan", "31 Jan 25", "19:30:05", "2025-01-31 7:30 PM", "1.73835E+12", "-1738351805", "10.1.20.1", "never"},
	} {
		for _, text := range texts {
			if at, _, err := parseTime(text, time.UTC); !errors.Is(err, want) {
				t.Errorf("%q: %v, %v; want %v", text, at, err, want)
			}
		}
	}
}

func TestTimesInAZone(t *testing.T) {
	for _, c := range []struct{ zone, text, want string }{
		{"Europe/Berlin", "2025-01-31", "2025-01-30 23:00:00"},
		{"Europe/Berlin", "2025-07-01 12:00Z", "2025-07-01 12:00:00"},
		{"Europe/Berlin", "2025-03-30 02:30", "2025-03-30 01:30:00"}, // left out
		{"Europe/Berlin", "2025-03-30 03:00", "2025-03-30 01:00:00"},
		{"Europe/Berlin", "2025-10-26 02:30", "2025-10-26 00:30:00"}, // repeated
		{"Europe/Berlin", "2025-10-26 03:00", "2025-10-26 02:00:00"},
		{"America/New_York", "2025-11-02 01:30", "2025-11-02 05:30:00"},
	} {
		zone, err := time.LoadLocation(c.zone)
		if err != nil {
			t.Fatal(err)
		}
		if at, _, err := parseTime(c.text, zone); err != nil || at.Format(time.DateTime) != c.want {
			t.Errorf("%q in %s: %v, %v; want %s", c.text, c.zone, at, err, c.want)
		}
	}
}

// FuzzTime writes a time in each form, and must read it back. So it must any text that it accepts.
func FuzzTime(f *testing.F) {
	f.Add("2025-01-31 19:30:05,5 +02", uint64(791667005123456789), int16(330))
	f.Add("1.738351805E9", uint64(0), int16(-420))
	f.Fuzz(func(t *testing.T, text string, nanos uint64, offsetMinutes int16) {
		check := func(text string, zone *time.Location, want time.Time) {
			if got, _, err := parseTime(text, zone); err != nil || !got.Equal(want) {
				t.Fatalf("%q gave %v, %v; want %v", text, got, err, want)
			}
		}
		if at, _, err := parseTime(text, time.UTC); err == nil && at.Year() >= 0 && at.Year() <= 9999 {
			check(at.Format(time.RFC3339Nano), time.UTC, at)
		}
		zone := time.FixedZone("", int(offsetMinutes)%(24*60)*60)
		at := time.Unix(firstUnixTime, int64(nanos%((endOfUnixTimes-firstUnixTime)*1e9))).In(zone)
		for layout, precision := range map[string]time.Duration{
			time.RFC3339Nano: time.Nanosecond, "2006-01-02 15:04:05,000 -0700": time.Millisecond, "2006-01-02 15:04 -07:00": time.Minute,
			time.RFC1123Z: time.Second, "[02/Jan/2006:15:04:05 -0700]": time.Second,
		} {
			check(at.Format(layout), time.UTC, at.Truncate(precision))
		}
		check(at.Format(time.DateTime), zone, at.Truncate(time.Second))
		check(fmt.Sprintf("%d.%09d", at.Unix(), at.Nanosecond()), zone, at)
		for _, unit := range []time.Duration{time.Second, time.Millisecond, time.Microsecond, time.Nanosecond} {
			check(strconv.FormatInt(at.UnixNano()/int64(unit), 10), zone, at.Truncate(unit))
		}
	})
}

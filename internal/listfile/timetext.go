package listfile

import (
	"cmp"
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Why a text is no time. Each is the cause of a skip.
var (
	errNoTime        = errors.New("no time")
	errTimeForm      = errors.New("no time in a known form, such as 2025-01-31 19:30:05")
	errNoSuchTime    = errors.New("a date or time of day that does not exist")
	errDateOrder     = errors.New("a date whose order of day and month is not certain, unlike 2025-01-31")
	errUnknownZone   = errors.New("a zone that is neither UTC nor an offset such as +02:00")
	errNumberNotTime = errors.New("a number that is no plausible time")
)

const (
	maxTimeLength = 64
	// clockPattern captures the hour, minute, second, fraction and zone.
	clockPattern = `(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?([A-Za-z+-].*)?`
)

var (
	yearFirstTime = regexp.MustCompile(`^(\d{4})[-/](\d\d?)[-/](\d\d?)(?:[Tt ]` + clockPattern + `)?$`)
	// compactTime is the basic form of ISO 8601. No Unix time since 2000 has 8 or 14 digits.
	compactTime = regexp.MustCompile(`^((?:19|20)\d\d)(\d\d)(\d\d)(?:[T ]?(\d\d)(\d\d)(\d\d)(?:[.,](\d+))?([Z+-].*)?)?$`)
	// namedMonthTime is RFC 1123, or the form of Apache's and nginx's logs.
	namedMonthTime = regexp.MustCompile(`^(?:(?i:mon|tue|wed|thu|fri|sat|sun),? )?(\d\d?)[ /-]([A-Za-z]{3})[ /-](\d{4})(?:[ :]` + clockPattern + `)?$`)
	yearLastDate   = regexp.MustCompile(`^\d\d?[./-]\d\d?[./-]\d\d`)
	// zoneOffset may be followed by the zone's abbreviation, which adds nothing.
	zoneOffset = regexp.MustCompile(`^([+-])([01]\d|2[0-3])(?::?([0-5]\d))?(?: \(?[A-Z]{3,5}\)?)?$`)

	monthNames = strings.Fields("jan feb mar apr may jun jul aug sep oct nov dec")
)

// parseTime reads the whole of text as a time. One that states no zone is read in local, and is not zoned.
func parseTime(text string, local *time.Location) (at time.Time, zoned bool, err error) {
	if len(text) > maxTimeLength {
		return at, false, errTimeForm
	}
	text = strings.Join(strings.Fields(strings.Trim(text, "[] ")), " ")
	if text == "" {
		return at, false, errNoTime
	}
	if parts := yearFirstTime.FindStringSubmatch(text); parts != nil {
		return timeOfParts(parts[1:], local)
	}
	if parts := compactTime.FindStringSubmatch(text); parts != nil {
		return timeOfParts(parts[1:], local)
	}
	if whole, fraction, isNumber := splitNumber(text); isNumber {
		at, err = unixTime(whole, fraction)
		return at, true, err
	}
	if parts := namedMonthTime.FindStringSubmatch(text); parts != nil {
		if month := slices.Index(monthNames, strings.ToLower(parts[2])); month >= 0 {
			parts[1], parts[2], parts[3] = parts[3], strconv.Itoa(month+1), parts[1]
			return timeOfParts(parts[1:], local)
		}
	}
	if yearLastDate.MatchString(text) && !hasAddress(text) {
		return at, false, errDateOrder
	}
	return at, false, errTimeForm
}

// timeOfParts takes the year, month, day, hour, minute, second, fraction and zone. The last five may be empty.
func timeOfParts(parts []string, local *time.Location) (at time.Time, zoned bool, err error) {
	year, month, day := decimal(parts[0]), time.Month(decimal(parts[1])), decimal(parts[2])
	hour, minute, second := decimal(parts[3]), decimal(parts[4]), decimal(parts[5])
	// A leap second counts as the second before it.
	wall := time.Date(year, month, day, hour, minute, min(second, 59), nanoseconds(parts[6]), time.UTC)
	if wall.Month() != month || wall.Day() != day || hour > 23 || minute > 59 || second > 60 {
		return at, false, errNoSuchTime
	}
	if parts[7] == "" {
		return inZone(wall, local), false, nil
	}
	offset, err := parseOffset(parts[7])
	return wall.Add(-offset), true, err
}

// parseOffset knows no abbreviation but those of UTC, since others, such as CST, have several meanings.
func parseOffset(zone string) (time.Duration, error) {
	switch strings.ToUpper(zone) {
	case "Z", "UT", "UTC", "GMT":
		return 0, nil
	case "AM", "PM":
		return 0, errTimeForm
	}
	parts := zoneOffset.FindStringSubmatch(zone)
	if parts == nil {
		return 0, errUnknownZone
	}
	offset := time.Duration(decimal(parts[2]))*time.Hour + time.Duration(decimal(parts[3]))*time.Minute
	if parts[1] == "-" {
		return -offset, nil
	}
	return offset, nil
}

// inZone returns when the clocks of a zone showed wall, which is given as UTC. In an hour
// that a change of the clocks repeats or leaves out, the offset before the change holds.
func inZone(wall time.Time, zone *time.Location) time.Time {
	offsetAt := func(at time.Time) time.Duration {
		_, seconds := at.In(zone).Zone()
		return time.Duration(seconds) * time.Second
	}
	before, after := offsetAt(wall.Add(-24*time.Hour)), offsetAt(wall.Add(24*time.Hour))
	if offsetAt(wall.Add(-before)) != before && offsetAt(wall.Add(-after)) == after {
		return wall.Add(-after)
	}
	return wall.Add(-before)
}

// decimal takes a few digits, or none for 0.
func decimal(digits string) int {
	number, _ := strconv.Atoi(cmp.Or(digits, "0"))
	return number
}

// nanoseconds takes the digits of a fraction of a second.
func nanoseconds(fraction string) int { return decimal((fraction + "000000000")[:9]) }

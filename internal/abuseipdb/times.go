package abuseipdb

import (
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"
	_ "time/tzdata" // the container image has no zones
)

// The protocol's times are those of PHP's strtotime, whose rules differ from those for list files:
// 01/02/2026 is in January, EST is New York's, and so is a time that states no zone.
var (
	dateLayouts = []string{
		"2006-1-2", "2006/1/2", "20060102", "1/2/2006", "2.1.2006", "2-1-2006",
		"2 Jan 2006", "2 January 2006", "2-Jan-2006", "2/Jan/2006", "Jan 2 2006", "January 2 2006",
	}
	// zoneHours holds the abbreviations of RFC 2822, and those of Europe that have one meaning.
	zoneHours = map[string]int{
		"Z": 0, "UT": 0, "UTC": 0, "GMT": 0, "EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7,
		"WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3,
	}

	unixTime = regexp.MustCompile(`^@?(\d{10})(?:\.\d+|\d{3})?$`)
	weekday  = regexp.MustCompile(`^(?:MON|TUE|WED|THU|FRI|SAT|SUN)[A-Z]* `)
	// dateAndClock captures the date, hour, minute, second, half of the day, zone, and a year that comes last, as in date(1).
	// An offset's plus sign is a space if a query string did not escape it.
	dateAndClock = regexp.MustCompile(`^(.+?)[T :](\d\d?):(\d\d)(?::(\d\d)(?:[. ]\d{3}|\.\d+| \d{6})?)?(?: ?([AP]M))?` +
		`(?: ?([A-Z]{1,4}|(?:GMT|UTC)?[+ -]\d\d(?::?\d\d)?)(?: \(?[A-Z]{3,4}\)?)?)??(?: (20\d\d))?$`)
	compactClock = regexp.MustCompile(`^(\d{8})T?(\d\d)(\d\d)(\d\d)`)

	errTimeForm = errors.New("must be a date and time that exist, with a four-digit year, such as 2026-01-31T08:15:00+00:00")
	errZone     = errors.New("must have an offset such as +02:00 in place of its zone's name")
)

// newYork is the zone of a time that states none.
var newYork = sync.OnceValue(func() *time.Location {
	zone, _ := time.LoadLocation("America/New_York") // it is embedded
	return zone
})

const maxTimeLength = 80

// parseTime reads a time to the second. A date without a year is the latest such one, as of now.
func parseTime(text string, now time.Time) (time.Time, error) {
	if len(text) > maxTimeLength {
		return time.Time{}, errTimeForm
	}
	text = strings.Join(splitList(strings.ToUpper(text)), " ")
	if parts := unixTime.FindStringSubmatch(text); parts != nil {
		seconds, err := strconv.ParseInt(parts[1], 10, 64)
		return time.Unix(seconds, 0), err
	}
	text = compactClock.ReplaceAllString(weekday.ReplaceAllString(text, ""), "$1 $2:$3:$4")
	parts := dateAndClock.FindStringSubmatch(text)
	if parts == nil {
		parts = []string{1: text, 7: ""}
	}
	date, isDate := parseDate(strings.TrimSpace(parts[1]+" "+parts[7]), now)
	hour, minute, second, half := decimal(parts[2]), decimal(parts[3]), decimal(parts[4]), slices.Index([]string{"AM", "PM"}, parts[5])
	if !isDate || hour > 23 || minute > 59 || second > 59 || half >= 0 && hour > 12 {
		return time.Time{}, errTimeForm
	}
	if half >= 0 {
		hour = hour%12 + 12*half
	}
	zone, err := parseZone(parts[6])
	if err != nil {
		return time.Time{}, err
	}
	return time.Date(date.Year(), date.Month(), date.Day(), hour, minute, second, 0, zone), nil
}

func parseDate(text string, now time.Time) (time.Time, bool) {
	for _, layout := range dateLayouts {
		if date, err := time.Parse(layout, text); err == nil {
			return date, true
		}
	}
	// The writer's zone may be a day ahead of ours.
	tomorrow := now.Add(24 * time.Hour)
	for _, year := range []int{tomorrow.Year(), tomorrow.Year() - 1} {
		if date, err := time.Parse("Jan 2 2006", text+" "+strconv.Itoa(year)); err == nil && !date.After(tomorrow) {
			return date, true
		}
	}
	return time.Time{}, false
}

func parseZone(text string) (*time.Location, error) {
	if text == "" {
		return newYork(), nil
	}
	if hours, known := zoneHours[text]; known {
		return time.FixedZone(text, hours*3600), nil
	}
	offset := strings.NewReplacer("GMT", "", "UTC", "", ":", "", " ", "+").Replace(text)
	for _, layout := range []string{"-0700", "-07"} {
		if parsed, err := time.Parse(layout, offset); err == nil {
			_, seconds := parsed.Zone()
			return time.FixedZone("", seconds), nil
		}
	}
	return nil, errZone
}

// decimal takes a few digits, or none for 0.
func decimal(digits string) int {
	number, _ := strconv.Atoi(digits)
	return number
}

package listfile

import (
	"regexp"
	"strconv"
	"strings"
	"time"
)

// A number is a Unix time only from 2000 to 2099, which keeps out counts and ports, and tells the units apart.
const firstUnixTime, endOfUnixTimes = 946_684_800, 4_102_444_800

var (
	plainNumber = regexp.MustCompile(`^(\d+)(?:[.,](\d+))?$`)
	// scientificNumber needs ten digits: a spreadsheet's 1.73576E+12 has lost the minutes.
	scientificNumber = regexp.MustCompile(`^(\d)\.(\d{9,})[eE]\+?(\d\d?)$`)
)

// splitNumber returns the digits before and after a number's decimal point.
func splitNumber(text string) (whole, fraction string, isNumber bool) {
	if parts := plainNumber.FindStringSubmatch(text); parts != nil {
		return parts[1], parts[2], true
	}
	parts := scientificNumber.FindStringSubmatch(text)
	if parts == nil {
		return "", "", false
	}
	exponent := decimal(parts[3])
	digits := parts[1] + parts[2] + strings.Repeat("0", exponent)
	return digits[:1+exponent], digits[1+exponent:], true
}

// unixTime reads seconds, milliseconds, microseconds or nanoseconds, whichever is plausible.
func unixTime(whole, fraction string) (time.Time, error) {
	for _, subsecondDigits := range []int{0, 3, 6, 9} {
		point := len(whole) - subsecondDigits
		if point != 9 && point != 10 {
			continue
		}
		if seconds, err := strconv.ParseInt(whole[:point], 10, 64); err == nil && seconds >= firstUnixTime && seconds < endOfUnixTimes {
			return time.Unix(seconds, int64(nanoseconds(whole[point:]+fraction))).UTC(), nil
		}
	}
	return time.Time{}, errNumberNotTime
}

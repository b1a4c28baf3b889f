package console

import (
	"bytes"
	"encoding/json"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
)

func formatInt[T int | int64](value T) string { return humanize.Comma(int64(value)) }

func pluralize[T int | int64](count T, one, many string) string {
	return formatInt(count) + " " + choose(count == 1, one, many)
}

// formatScore rounds to two decimals, in the same way as the comparison with a threshold.
func formatScore(score float64) string { return strconv.FormatFloat(score+1e-9, 'f', 2, 64) }

func formatFloat(value float64) string { return strconv.FormatFloat(value, 'f', -1, 64) }

func formatID(id int64) string { return strconv.FormatInt(id, 10) }

func formatDateTime(at time.Time) string { return at.UTC().Format("2 Jan 2006, 15:04 UTC") }

func formatRelative(at, now time.Time) string {
	if at.Sub(now).Abs() < 45*time.Second {
		return choose(at.After(now.Add(2*time.Second)), "in under a minute", "just now")
	}
	duration := formatDuration(at.Sub(now).Abs())
	return choose(at.After(now), "in "+duration, duration+" ago")
}

// formatDuration rounds to a single unit, as in "5 minutes" or "3 days".
func formatDuration(duration time.Duration) string {
	const day = 24 * time.Hour
	rounded := func(unit time.Duration) int { return int(math.Round(float64(duration) / float64(unit))) }
	switch {
	case rounded(time.Minute) < 60:
		return pluralize(rounded(time.Minute), "minute", "minutes")
	case rounded(time.Hour) < 24:
		return pluralize(rounded(time.Hour), "hour", "hours")
	case rounded(day) < 100:
		return pluralize(rounded(day), "day", "days")
	case rounded(30*day) < 24:
		return pluralize(rounded(30*day), "month", "months")
	}
	return pluralize(rounded(365*day), "year", "years")
}

// joinWithAnd returns "a, b and c".
func joinWithAnd(items []string) string {
	if len(items) < 2 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:len(items)-1], ", ") + " and " + items[len(items)-1]
}

// formatCountry puts a country's flag before its code.
func formatCountry(code string) string {
	if len(code) != 2 {
		return ""
	}
	const regionalA = 0x1F1E6 - 'A'
	return string([]rune{regionalA + rune(code[0]), regionalA + rune(code[1])}) + " " + code
}

// choose is a conditional expression. Both yes and no are always evaluated.
func choose(condition bool, yes, no string) string {
	if condition {
		return yes
	}
	return no
}

func indentJSON(raw json.RawMessage) string {
	var value any
	decoder := json.NewDecoder(bytes.NewReader(raw))
	decoder.UseNumber()
	if err := decoder.Decode(&value); err != nil {
		return string(raw)
	}
	// Re-encode, so that "<" is shown as itself and not as \u003c.
	var out bytes.Buffer
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	_ = encoder.Encode(value)
	return out.String()
}

func formatOptionalInt(value *int) string {
	if value == nil {
		return ""
	}
	return strconv.Itoa(*value)
}

func formatASN(asn uint32) string { return choose(asn == 0, "", "AS"+formatID(int64(asn))) }

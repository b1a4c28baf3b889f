// Package words puts numbers, times and verdicts into English, for the console and the commands.
package words

import (
	"math"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/dustin/go-humanize"
)

// Int separates thousands.
func Int[T int | int64](value T) string { return humanize.Comma(int64(value)) }

// Count returns a number with its noun.
func Count[T int | int64](count T, one, many string) string {
	return Int(count) + " " + choose(count == 1, one, many)
}

// CountPlain is [Count] without separators, for results that scripts read.
func CountPlain(count int, one, many string) string {
	return strconv.Itoa(count) + " " + choose(count == 1, one, many)
}

// Score rounds to two decimals, in the same way as the comparison with a threshold.
func Score(score float64) string { return strconv.FormatFloat(score+1e-9, 'f', 2, 64) }

// Float has as many decimals as it needs.
func Float(value float64) string { return strconv.FormatFloat(value, 'f', -1, 64) }

// DateTime is in UTC, to the minute.
func DateTime(at time.Time) string { return at.UTC().Format("2 Jan 2006, 15:04 UTC") }

// Relative returns "5 minutes ago" or "in 3 days".
func Relative(at, now time.Time) string {
	if at.Sub(now).Abs() < 45*time.Second {
		return choose(at.After(now.Add(2*time.Second)), "in under a minute", "just now")
	}
	duration := Duration(at.Sub(now).Abs())
	return choose(at.After(now), "in "+duration, duration+" ago")
}

// Duration rounds to a single unit, as in "5 minutes" or "3 days".
func Duration(duration time.Duration) string {
	const day = 24 * time.Hour
	rounded := func(unit time.Duration) int { return int(math.Round(float64(duration) / float64(unit))) }
	switch {
	case rounded(time.Minute) < 60:
		return Count(rounded(time.Minute), "minute", "minutes")
	case rounded(time.Hour) < 24:
		return Count(rounded(time.Hour), "hour", "hours")
	case rounded(day) < 100:
		return Count(rounded(day), "day", "days")
	case rounded(30*day) < 24:
		return Count(rounded(30*day), "month", "months")
	}
	return Count(rounded(365*day), "year", "years")
}

// Sentence gives a clause a capital and a full stop. It leaves "" as it is.
func Sentence(clause string) string {
	first, size := utf8.DecodeRuneInString(clause)
	if size == 0 {
		return ""
	}
	// A command's name stays as it is typed.
	if !strings.HasPrefix(clause, "irdb ") {
		clause = string(unicode.ToUpper(first)) + clause[size:]
	}
	return strings.TrimSuffix(clause, ".") + "."
}

// JoinWithAnd returns "a, b and c".
func JoinWithAnd(items []string) string {
	if len(items) < 2 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:len(items)-1], ", ") + " and " + items[len(items)-1]
}

func choose(condition bool, yes, no string) string {
	if condition {
		return yes
	}
	return no
}

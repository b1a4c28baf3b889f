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

func number[T int | int64](value T) string { return humanize.Comma(int64(value)) }

func counted[T int | int64](count T, one, many string) string {
	return number(count) + " " + choose(count == 1, one, many)
}

// scoreText rounds as thresholds do.
func scoreText(score float64) string { return strconv.FormatFloat(score+1e-9, 'f', 2, 64) }

func decimal(value float64) string { return strconv.FormatFloat(value, 'f', -1, 64) }

func idText(id int64) string { return strconv.FormatInt(id, 10) }

func dateTime(at time.Time) string { return at.UTC().Format("2 Jan 2006, 15:04 UTC") }

func relative(at, now time.Time) string {
	if at.Sub(now).Abs() < 45*time.Second {
		return choose(at.After(now.Add(2*time.Second)), "in under a minute", "just now")
	}
	span := spanText(at.Sub(now).Abs())
	return choose(at.After(now), "in "+span, span+" ago")
}

// spanText rounds to the nearest of the smallest unit that gives a short number.
func spanText(span time.Duration) string {
	const day = 24 * time.Hour
	in := func(unit time.Duration) int { return int(math.Round(float64(span) / float64(unit))) }
	switch {
	case in(time.Minute) < 60:
		return counted(in(time.Minute), "minute", "minutes")
	case in(time.Hour) < 24:
		return counted(in(time.Hour), "hour", "hours")
	case in(day) < 100:
		return counted(in(day), "day", "days")
	case in(30*day) < 24:
		return counted(in(30*day), "month", "months")
	}
	return counted(in(365*day), "year", "years")
}

// sentenceList joins "a, b and c".
func sentenceList(items []string) string {
	if len(items) < 2 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:len(items)-1], ", ") + " and " + items[len(items)-1]
}

// flagged puts a country's flag before its code.
func flagged(code string) string {
	if len(code) != 2 {
		return ""
	}
	const regionalA = 0x1F1E6 - 'A'
	return string([]rune{regionalA + rune(code[0]), regionalA + rune(code[1])}) + " " + code
}

func choose(condition bool, yes, no string) string {
	if condition {
		return yes
	}
	return no
}

func indented(raw json.RawMessage) string {
	var value any
	decoder := json.NewDecoder(bytes.NewReader(raw))
	if decoder.UseNumber(); decoder.Decode(&value) != nil {
		return string(raw)
	}
	// Decoded and written again, so that "<" shows as itself and not as an escape.
	var out bytes.Buffer
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	_ = encoder.Encode(value)
	return out.String()
}

func optionalNumber(value *int) string {
	if value == nil {
		return ""
	}
	return strconv.Itoa(*value)
}

func asnText(asn uint32) string { return choose(asn == 0, "", "AS"+idText(int64(asn))) }

package main

import (
	"fmt"
	"math"
	"strings"

	"github.com/dustin/go-humanize"
)

// A row is one result. It may lack a yardstick, a target or both.
type row struct {
	name string
	// unit formats the figure and its yardstick.
	unit      func(float64) string
	measured  float64
	yardstick yardstick
	target    target
}

type yardstick struct {
	name  string
	value float64
}

// A target bounds a row's ratio to its yardstick, or else the figure itself.
type target struct {
	relation relation
	bound    float64
}

type relation string

const (
	atLeast relation = "≥"
	atMost  relation = "≤"
	under   relation = "<"
)

func (r row) hasYardstick() bool { return r.yardstick.name != "" }
func (r row) hasTarget() bool    { return r.target.relation != "" }

// margin is how many times better than its target the row is: below 1 is a miss.
func (r row) margin() float64 {
	limit := r.target.bound
	if r.hasYardstick() {
		limit *= r.yardstick.value
	}
	if r.target.relation == atLeast {
		return r.measured / limit
	}
	return limit / r.measured
}

func (r row) met() bool {
	return r.margin() > 1 || r.margin() == 1 && r.target.relation != under
}

func (r row) cells() []string {
	var stick, ratio, goal, verdict string
	bound := r.unit(r.target.bound)
	if r.hasYardstick() {
		stick = fmt.Sprintf("%s (%s)", r.unit(r.yardstick.value), r.yardstick.name)
		ratio = factor(r.measured / r.yardstick.value)
		bound = fmt.Sprintf("%g×", r.target.bound)
	}
	if r.hasTarget() {
		goal, verdict = fmt.Sprintf("%s %s", r.target.relation, bound), "**missed**"
		if r.met() {
			verdict = "met"
		}
	}
	return []string{r.name, r.unit(r.measured), stick, ratio, goal, verdict}
}

func table(rows []row) string {
	var out strings.Builder
	out.WriteString("| What | Measured | Yardstick | Ratio | Target | Verdict |\n|---|--:|--:|--:|--:|---|\n")
	for _, r := range rows {
		fmt.Fprintf(&out, "| %s |\n", strings.Join(r.cells(), " | "))
	}
	return out.String()
}

func count(n float64) string        { return humanize.Comma(int64(math.Round(n))) }
func perSecond(n float64) string    { return count(n) + "/s" }
func microseconds(n float64) string { return fmt.Sprintf("%.1f µs", n*1e6) }
func megabytes(n float64) string    { return count(n) + " MB" }

// factor keeps two digits of a small ratio.
func factor(n float64) string {
	if n < 0.1 {
		return fmt.Sprintf("%.2g×", n)
	}
	return fmt.Sprintf("%.2f×", n)
}

func seconds(n float64) string {
	switch {
	case n >= 1:
		return humanize.FtoaWithDigits(math.Round(n*100)/100, 2) + " s"
	case n >= 1e-3:
		return fmt.Sprintf("%.1f ms", n*1e3)
	default:
		return fmt.Sprintf("%.0f µs", n*1e6)
	}
}

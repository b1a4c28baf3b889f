package console

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/words"
)

// chart is drawn as SVG. Positions are percentages: X from the left, Y from the top.
type chart struct {
	Label      string
	XTicks     []tick
	YTicks     []tick
	Columns    []column
	Series     []series
	Thresholds []tick
	// Now is the X of the line that marks the present, or 0 for no line.
	Now float64
	// Live makes console.js draw the curve from the form's values.
	Live bool
}

type tick struct {
	At    float64
	Label string
}

type column struct {
	X, Y, Width, Height float64
	Label               string
	Colour              int
}

// series is one curve. Past and Projected are the points of SVG polylines.
type series struct {
	Name, Past, Projected string
	Colour                int
	// Href is where its name in the key leads, if anywhere.
	Href string
	// Dashed marks a curve that is all Projected, so that its key is dashed too.
	Dashed bool
}

// colours is the number of series colours in console.css.
const colours = 6

// yAxis returns a round maximum that is at least highest, and the ticks up to it.
func yAxis(highest float64) (top float64, ticks []tick) {
	unit := math.Pow(10, math.Floor(math.Log10(highest/4)))
	step := unit * 10
	for _, factor := range []float64{5, 2, 1} {
		if highest/(unit*factor) <= 5 {
			step = unit * factor
		}
	}
	steps := math.Ceil(highest / step)
	for i := 0.0; i <= steps; i++ {
		label := choose(step < 1, fmt.Sprintf("%.4g", i*step), humanize.SIWithDigits(i*step, 1, ""))
		ticks = append(ticks, tick{100 - 100*i/steps, strings.TrimSpace(strings.ReplaceAll(label, " ", ""))})
	}
	return steps * step, ticks
}

func decayChart() *chart {
	c := &chart{Label: "The worth of one report over 60 days", Live: true}
	_, c.YTicks = yAxis(1)
	for days := 0; days <= 60; days += 15 {
		c.XTicks = append(c.XTicks, tick{float64(days) / 60 * 100, fmt.Sprint(days, " d")})
	}
	return c
}

// scoreChart draws each category's score. Thresholds far above the scores are left out,
// because they would flatten the curves.
func scoreChart(curves api.Curves, policies []api.Policy) *chart {
	c, highest := &chart{Label: "Scores over the last 30 days, and as they will fade over the next 30", Now: 50}, 1.0
	policiesAt := map[float64][]string{}
	for _, curve := range curves.Categories {
		highest = max(highest, slices.Max(slices.Concat(curve.Past, curve.Projected)))
		for _, policy := range policies {
			if threshold, set := policy.Thresholds[curve.Category]; set && !slices.Contains(policiesAt[threshold], policy.Name) {
				policiesAt[threshold] = append(policiesAt[threshold], policy.Name)
			}
		}
	}
	maxThreshold := 3 * highest
	for threshold := range policiesAt {
		if threshold <= maxThreshold {
			highest = max(highest, threshold)
		}
	}
	var top float64
	top, c.YTicks = yAxis(highest * 1.05)
	lastLabelAt := 200.0
	for _, threshold := range slices.Sorted(maps.Keys(policiesAt)) {
		mark := tick{At: 100 - 100*threshold/top}
		// Labels that would overlap are left out; the table of verdicts has every number.
		if lastLabelAt-mark.At > 6 {
			mark.Label = strings.Join(policiesAt[threshold], ", ") + " " + words.Float(threshold)
			lastLabelAt = mark.At
		}
		if threshold <= top {
			c.Thresholds = append(c.Thresholds, mark)
		}
	}
	for i, curve := range curves.Categories {
		steps := len(curve.Projected) - 1
		points := func(first int, values []float64) string {
			var all strings.Builder
			for j, value := range values {
				fmt.Fprintf(&all, "%.2f,%.2f ", 50+50*float64(first+j)/float64(steps), 100-100*value/top)
			}
			return all.String()
		}
		c.Series = append(c.Series, series{
			Name: curve.Category, Colour: i % colours,
			Past: points(-len(curve.Past), slices.Concat(curve.Past, curve.Projected[:1])), Projected: points(0, curve.Projected),
		})
	}
	for days := -20; days <= 20; days += 10 {
		c.XTicks = append(c.XTicks, tick{50 + float64(days)/30*50, choose(days == 0, "now", curves.Now.Add(time.Duration(days)*24*time.Hour).Format("2 Jan"))})
	}
	return c
}

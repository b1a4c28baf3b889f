package console

import (
	"slices"
	"time"

	"github.com/irdb-project/irdb/internal/words"
)

// timeSteps divides a chart's width into equal stretches of time.
type timeSteps struct {
	since time.Time
	step  time.Duration
	count int
}

func (s timeSteps) start(step int) time.Time { return s.since.UTC().Add(time.Duration(step) * s.step) }

// layer has a value for each step. It is in the chart's key if it has an href.
type layer struct {
	name, href string
	values     []int64
}

// stackedChart draws a column for each step, with the first layer at the bottom.
func stackedChart(label string, steps timeSteps, layers []layer) *chart {
	c, totals := &chart{Label: label, XTicks: steps.ticks()}, make([]int64, steps.count)
	for _, l := range layers {
		for step, value := range l.values {
			totals[step] += value
		}
	}
	var top float64
	top, c.YTicks = yAxis(float64(max(slices.Max(totals), 4)))
	clear(totals)
	width := 100 / float64(steps.count)
	for colour, l := range layers {
		var sum int64
		for step, value := range l.values {
			totals[step], sum = totals[step]+value, sum+value
			if value > 0 {
				c.Columns = append(c.Columns, column{
					X: (float64(step) + 0.12) * width, Y: 100 - 100*float64(totals[step])/top, Width: 0.76 * width, Height: 100 * float64(value) / top,
					Colour: colour, Label: steps.start(step).Format("2 Jan, 15:04") + ": " + words.Int(value) + " " + l.name,
				})
			}
		}
		if l.href != "" {
			c.Series = append(c.Series, series{Name: l.name + " " + words.Int(sum), Href: l.href, Colour: colour})
		}
	}
	return c
}

// ticks are few enough for a phone: hours within a day, and otherwise dates, at their midnight.
func (s timeSteps) ticks() (ticks []tick) {
	const day = 24 * time.Hour
	every, layout := 6*time.Hour, "15:04"
	switch length := time.Duration(s.count) * s.step; {
	case length > 7*day:
		every, layout = 7*day, "2 Jan"
	case length > day:
		every, layout = 2*day, "2 Jan"
	}
	for step := range s.count {
		if at := s.start(step); at.Truncate(every).Equal(at) {
			ticks = append(ticks, tick{100 * (float64(step) + 0.5) / float64(s.count), at.Format(layout)})
		}
	}
	return ticks
}

package console

import (
	"fmt"
	"strings"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/words"
)

// backtestResult compares one or two backtests of the same window.
type backtestResult struct {
	Lead    string
	Summary *table
	Charts  []*chart
	// Days has the figures of the charts.
	Days *table
}

// runNames label the backtests in the order in which they run.
var runNames = []string{"Saved", "Unsaved"}

// measure is a figure that a backtest has for each day.
type measure struct {
	title, column string
	of            func(api.BacktestDay) float64
}

var (
	stoppedMeasure = measure{"Gain: reports stopped each day", "Stopped", func(d api.BacktestDay) float64 { return float64(d.Stopped) }}
	linesMeasure   = measure{"Cost: lines on the list", "Lines", func(d api.BacktestDay) float64 { return float64(d.Lines) }}
	ipv4Measure    = measure{"Cost: IPv4 addresses covered", "IPv4 addresses", func(d api.BacktestDay) float64 { return float64(d.IPv4Addresses) }}
	// IPv6 is kept apart and has no chart, because one /64 would flatten all else.
	ipv6Measure = measure{of: func(d api.BacktestDay) float64 { return d.Addresses - float64(d.IPv4Addresses) }}

	chartedMeasures = []measure{stoppedMeasure, linesMeasure, ipv4Measure}
)

func (m measure) peak(runs ...api.Backtest) (highest float64) {
	for _, run := range runs {
		for _, day := range run.Days {
			highest = max(highest, m.of(day))
		}
	}
	return highest
}

// newBacktestResult takes the saved policy's backtest, and any of the unsaved values.
func newBacktestResult(runs []api.Backtest, editable bool) *backtestResult {
	result := &backtestResult{
		Lead:    "From " + words.DateTime(runs[0].Since) + " to " + words.DateTime(runs[0].Until) + ", so the last day is not whole.",
		Summary: backtestSummary(runs), Days: backtestDays(runs),
	}
	if editable && len(runs) == 1 {
		result.Lead += " The form has no unsaved change that a backtest would show."
	}
	for _, m := range chartedMeasures {
		result.Charts = append(result.Charts, backtestChart(m, runs))
	}
	return result
}

func backtestSummary(runs []api.Backtest) *table {
	t := &table{Columns: []string{"Figure", ">Saved", ">Unsaved", ">Change"}}
	if len(runs) == 1 {
		t.Columns = t.Columns[:2]
	}
	addRow := func(label string, of func(api.Backtest) float64) []cell {
		row := []cell{textCell(label)}
		for _, run := range runs {
			row = append(row, numberCell(words.Addresses(of(run))))
		}
		if len(runs) > 1 {
			row = append(row, numberCell(formatChange(of(runs[0]), of(runs[1]))))
		}
		t.Rows = append(t.Rows, row)
		return row
	}
	addRow("Reports", func(run api.Backtest) float64 { return float64(run.Reports) })
	stopped := addRow("Stopped", func(run api.Backtest) float64 { return float64(run.Stopped) })
	for i, run := range runs {
		stopped[1+i].Note = words.Share(run.Stopped, run.Reports)
	}
	addRow("Most lines", func(run api.Backtest) float64 { return linesMeasure.peak(run) })
	addRow("Most IPv4 addresses covered", func(run api.Backtest) float64 { return ipv4Measure.peak(run) })
	if ipv6Measure.peak(runs...) > 0 {
		addRow("Most IPv6 addresses covered", func(run api.Backtest) float64 { return ipv6Measure.peak(run) })
	}
	return t
}

func formatChange(before, after float64) string {
	// Above this, a count of IPv6 addresses is rounded, and may hide a change.
	const exactUpTo = 1 << 53
	change := after - before
	if change == 0 {
		return choose(after > exactUpTo, "about none", "none")
	}
	return choose(change > 0, "+", "−") + words.Addresses(max(change, -change))
}

func backtestDays(runs []api.Backtest) *table {
	t := &table{Columns: []string{"Day", ">Reports"}}
	for _, day := range runs[0].Days {
		t.Rows = append(t.Rows, []cell{monoCell(day.Day), numberCell(words.Int(day.Reports))})
	}
	for _, m := range chartedMeasures {
		for i, run := range runs {
			t.Columns = append(t.Columns, ">"+m.column+", "+strings.ToLower(runNames[i]))
			for j, day := range run.Days[:min(len(run.Days), len(t.Rows))] {
				t.Rows[j] = append(t.Rows[j], numberCell(words.Int(int64(m.of(day)))))
			}
		}
	}
	return t
}

// backtestChart draws the saved policy as a solid line, and the unsaved values as a dashed one.
func backtestChart(m measure, runs []api.Backtest) *chart {
	c, days := &chart{Label: m.title}, runs[0].Days
	var top float64
	top, c.YTicks = yAxis(max(m.peak(runs...), 4))
	xOf := func(day int) float64 { return 100 * float64(day) / float64(max(len(days)-1, 1)) }
	for i, run := range runs {
		var points strings.Builder
		for j, day := range run.Days {
			fmt.Fprintf(&points, "%.2f,%.2f ", xOf(j), 100-100*m.of(day)/top)
		}
		line := series{Name: runNames[i], Colour: i, Past: points.String()}
		if i > 0 {
			line.Past, line.Projected, line.Dashed = "", line.Past, true
		}
		c.Series = append(c.Series, line)
	}
	const mostTicks = 4
	step := max((len(days)+mostTicks-1)/mostTicks, 1)
	for i := step / 2; i < len(days); i += step {
		day, _ := time.Parse(time.DateOnly, days[i].Day)
		c.XTicks = append(c.XTicks, tick{xOf(i), day.Format("2 Jan")})
	}
	return c
}

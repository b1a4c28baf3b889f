package ledger

import (
	"iter"

	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/ordered"
)

// counter counts reports. Its key has the hour in Hi, an id in Lo, and in Slot
// whether that is the id of a category or of a reporter.
type counter struct {
	Reports int64
	// LastSeq is the newest of them.
	LastSeq int64
}

const (
	byCategory uint32 = iota
	byReporter
)

const (
	// allTime stands in a counter's key in place of an hour.
	allTime = 0
	// ActivityHours is how many hours [Activity] covers.
	ActivityHours = 24
	// categoryHours is for how many the counts of categories are kept.
	categoryHours  = 30 * 24
	secondsPerHour = 3600
)

func (l *Ledger) count(entries []event.Entry) {
	for len(entries) > 0 {
		// Neighbours are mostly alike, so count each run of them at once.
		first, run := &entries[0], 1
		for ; run < len(entries); run++ {
			next := &entries[run]
			if next.Kind != first.Kind || next.SubjectID != first.SubjectID ||
				next.ReporterID != first.ReporterID || !next.ReceivedAt.Equal(first.ReceivedAt) {
				break
			}
		}
		if first.Kind == event.Report {
			hour := uint64(first.ReceivedAt.Unix() / secondsPerHour)
			for _, key := range [...]ordered.Key{
				{Hi: allTime, Lo: uint64(first.SubjectID), Slot: byCategory},
				{Hi: hour, Lo: uint64(first.SubjectID), Slot: byCategory},
				{Hi: hour, Lo: uint64(first.ReporterID), Slot: byReporter},
			} {
				c := l.activity.Upsert(key)
				c.Reports, c.LastSeq = c.Reports+int64(run), entries[run-1].Seq
			}
		}
		entries = entries[run:]
	}
}

func firstActivityHour(now int64) uint64 { return uint64(now/secondsPerHour - ActivityHours + 1) }

// DropOldActivity frees the counters that neither [Activity] nor [State.HourlyReports] covers.
func (l *Ledger) DropOldActivity(now int64) {
	for key := range l.activity.Freeze().From(ordered.Key{Hi: allTime + 1}) {
		if key.Hi >= firstActivityHour(now) {
			return
		}
		if key.Slot == byReporter || int64(key.Hi) <= now/secondsPerHour-categoryHours {
			l.activity.Delete(key)
		}
	}
}

// AdoptHours takes the hourly counts of another ledger that has read more of the log's end.
func (l *Ledger) AdoptHours(other *Ledger) {
	for key, theirs := range other.activity.Freeze().From(ordered.Key{Hi: allTime + 1}) {
		if own := l.activity.Upsert(key); own.Reports < theirs.Reports {
			*own = *theirs
		}
	}
}

// HourlyReports counts the reports of one category that were received in the hour from Start.
type HourlyReports struct{ Start, Category, Reports int64 }

// HourlyReports yields those from a time on, oldest first. They reach back 30 days.
func (s *State) HourlyReports(since int64) iter.Seq[HourlyReports] {
	return func(yield func(HourlyReports) bool) {
		for key, c := range s.activity.From(ordered.Key{Hi: uint64(max(since/secondsPerHour, allTime+1))}) {
			if key.Slot == byCategory && !yield(HourlyReports{int64(key.Hi) * secondsPerHour, int64(key.Lo), c.Reports}) {
				return
			}
		}
	}
}

func reportsIn(activity ordered.Snapshot[counter], category int64) int64 {
	total, _ := activity.Get(ordered.Key{Hi: allTime, Lo: uint64(category), Slot: byCategory})
	return total.Reports
}

// ReportsIn returns how many reports a category has ever had, voided ones included.
func (s *State) ReportsIn(category int64) int64 { return reportsIn(s.activity, category) }

// Activity counts the reports received in the present hour and those before it.
type Activity struct {
	// Start is when the first hour begins.
	Start      int64
	PerHour    [ActivityHours]int64
	ByCategory map[int64]int64
	ByReporter map[int64]int64
}

// Activity returns the recent figures.
func (s *State) Activity(now int64) Activity {
	first := firstActivityHour(now)
	a := Activity{Start: int64(first) * secondsPerHour, ByCategory: map[int64]int64{}, ByReporter: map[int64]int64{}}
	for key, c := range s.activity.From(ordered.Key{Hi: first}) {
		switch {
		case key.Hi >= first+ActivityHours:
		case key.Slot == byCategory:
			a.PerHour[key.Hi-first] += c.Reports
			a.ByCategory[int64(key.Lo)] += c.Reports
		default:
			a.ByReporter[int64(key.Lo)] += c.Reports
		}
	}
	return a
}

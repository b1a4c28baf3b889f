package demo

import "github.com/irdb-project/irdb/internal/store"

const hoursInWeekStep = 6

// upkeep takes the samples for the dashboard, and notes a recent backup.
func (s *story) upkeep(hoursLeft int) {
	if s.startsChartStep(hoursLeft) {
		s.checkIn()
		s.note(errorOf(s.app.Overview.Sample(s.ctx)))
	}
	if hoursLeft == 4 {
		s.note(s.app.Store.Write(s.ctx, func(tx *store.Tx) error { return tx.SetLastBackup(s.now()) }))
	}
}

// startsChartStep reports whether the chart of a day, a week or a month has a step
// that starts in the present hour. Samples of the other hours would only slow the start.
func (s *story) startsChartStep(hoursLeft int) bool {
	hour := s.now().UTC().Hour()
	return hoursLeft < 24 || hoursLeft < 7*24 && hour%hoursInWeekStep == 0 || hour == 0
}

package engine

// Pause keeps the engine from following the log until resume is called.
func (e *Engine) Pause() (resume func()) {
	resumed := make(chan struct{})
	e.tasks <- func() { <-resumed }
	return func() { close(resumed) }
}

// TrackWithoutUpkeep starts a tracker that nothing keeps in step in the background.
func (e *Engine) TrackWithoutUpkeep(policy int64) *Tracked {
	e.trackers.Store(policy, &runningTracker{Tracker: newTracker()})
	return e.Tracked(policy)
}

package engine

// Pause keeps the engine from following the log until resume is called.
func (e *Engine) Pause() (resume func()) {
	resumed := make(chan struct{})
	e.tasks <- func() { <-resumed }
	return func() { close(resumed) }
}

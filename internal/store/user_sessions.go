package store

const sessionGenerationsMark = "session_generations"

// SessionGenerations returns, by user id, how often each user's sessions have been ended.
func (tx *Tx) SessionGenerations() (map[int64]int64, error) {
	return jsonMark[map[int64]int64](tx, sessionGenerationsMark)
}

// EndSessions starts a new generation of a user's sessions.
func (tx *Tx) EndSessions(user int64) error {
	generations, err := tx.SessionGenerations()
	if err != nil {
		return err
	}
	if generations == nil {
		generations = map[int64]int64{}
	}
	generations[user]++
	return setJSONMark(tx, sessionGenerationsMark, generations)
}

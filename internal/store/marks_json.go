package store

import (
	"encoding/json"
	"fmt"
)

// jsonMark returns a mark that holds JSON, or the zero value if it was never set.
func jsonMark[T any](tx *Tx, name string) (value T, err error) {
	text, err := tx.Mark(name)
	if err != nil || text == "" {
		return value, err
	}
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		return value, fmt.Errorf("the row %q of the table marks is damaged: %w", name, err)
	}
	return value, nil
}

func setJSONMark[T any](tx *Tx, name string, value T) error {
	text, err := json.Marshal(value)
	if err != nil {
		return err
	}
	return tx.SetMark(name, string(text))
}

package store

import (
	"encoding/json"
	"errors"
	"fmt"
)

// Mark returns a named value that belongs to no table, or "" if it was never set.
func (tx *Tx) Mark(name string) (value string, err error) {
	if err = tx.queryRow("SELECT content FROM marks WHERE name = ?", []any{name}, &value); errors.Is(err, ErrNotFound) {
		return "", nil
	}
	return value, err
}

// SetMark stores a named value.
func (tx *Tx) SetMark(name, value string) error {
	if err := tx.deleteMark(name); err != nil {
		return err
	}
	return tx.exec("INSERT INTO marks (name, content) VALUES (?, ?)", name, value)
}

func (tx *Tx) deleteMark(name string) error { return tx.exec("DELETE FROM marks WHERE name = ?", name) }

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

package auth

import (
	"encoding/json"
	"strconv"
	"time"

	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/store"
)

// Audit records, as "kind.action", a change that tx makes.
func Audit[Details any](tx *store.Tx, now time.Time, caller Caller, kind, action, entityID string, details Details) error {
	encoded, err := json.Marshal(details)
	if err != nil {
		return err
	}
	entry := store.AuditEntry{
		OccurredAt: now, Action: kind + "." + action, EntityType: kind, EntityID: entityID, Details: string(encoded),
	}
	entry.ActorKind, entry.ActorID = caller.actor()
	if caller.Addr.IsValid() {
		entry.SourceIP = caller.Addr.String()
	}
	return store.AuditLog.Insert(tx, &entry)
}

// AuditRow audits a change to a row, and logs the notice that makes every process reload it.
func AuditRow[Details any](change engine.Change, caller Caller, notice event.Kind, kind, action string, id int64, details Details) error {
	change.Log(event.Entry{Kind: notice, SubjectID: id})
	return Audit(change.Tx, change.Now, caller, kind, action, strconv.FormatInt(id, 10), details)
}

// Difference is the audit detail of an update. Sent names the fields that the request had.
type Difference[T any] struct {
	Before T        `json:"before"`
	After  T        `json:"after"`
	Sent   []string `json:"sent,omitempty"`
}

// Package ledger adds up the events of the log: scores, threats, reputations and witnesses.
// It uses no database and no clock. Times are whole Unix seconds unless named otherwise.
package ledger

import (
	"slices"

	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/ordered"
	"github.com/irdb-project/irdb/internal/score"
)

// Settings is all that a ledger depends on besides the events. Reports are summed
// as they arrive, so after a change of these the ledger must be rebuilt from the log.
// It is stored as JSON.
type Settings struct {
	// Cutoff is the age in seconds past which a report counts nothing.
	Cutoff int64
	// Curves is indexed by category id. Their own cut-off is not filled in.
	Curves []score.Curve
	// Retractions and Rebuilds count how many there have been. Releasing a reporter
	// and undoing a retraction each count as a rebuild.
	Retractions int
	Rebuilds    int64
	// HasWitnesses is false in a checkpoint from a version that kept none.
	HasWitnesses bool
}

// Equal reports whether a ledger made under one is right for the other.
func (s *Settings) Equal(other *Settings) bool {
	return s.Cutoff == other.Cutoff && s.Retractions == other.Retractions && s.Rebuilds == other.Rebuilds &&
		s.HasWitnesses == other.HasWitnesses && slices.Equal(s.Curves, other.Curves)
}

// Curve returns the decay of a category.
func (s *Settings) Curve(category int64) (curve score.Curve) {
	if category < int64(len(s.Curves)) {
		curve = s.Curves[category]
	}
	curve.Cutoff = s.Cutoff
	return curve
}

// Header says which events a state holds, and how they were counted.
type Header struct {
	// Position is the last log entry that is included.
	event.Position
	Settings Settings
	// Gaps holds the log entries that could not be read, and so count nothing.
	Gaps event.Gaps
}

// State is a ledger at one instant. It never changes, and is safe for concurrent use.
type State struct {
	Header
	// cells is keyed by address and category. Each cell's older points are packed in its tail.
	cells ordered.Snapshot[storedCell]
	// series has the older points of the cells with too many to pack.
	series   ordered.Snapshot[*score.Series]
	activity ordered.Snapshot[counter]
	threats  ordered.Snapshot[Threat]
	// reputations is keyed by prefix, and emails by a hash.
	reputations ordered.Snapshot[score.Reputation]
	emails      ordered.Snapshot[emailEntry]
	witnesses   ordered.Snapshot[witnessEnd]
}

// Ledger is the state while it changes. One goroutine owns it.
type Ledger struct {
	Header
	exclusions  Exclusions
	cells       ordered.Map[storedCell]
	series      ordered.Map[*score.Series]
	activity    ordered.Map[counter]
	threats     ordered.Map[Threat]
	reputations ordered.Map[score.Reputation]
	emails      ordered.Map[emailEntry]
	witnesses   ordered.Map[witnessEnd]
}

// New returns a ledger without events.
func New(settings Settings, exclusions Exclusions) *Ledger {
	return &Ledger{Header: Header{Settings: settings}, exclusions: exclusions}
}

// SetExclusions applies only to the entries that the ledger has yet to see.
func (l *Ledger) SetExclusions(exclusions Exclusions) { l.exclusions = exclusions }

// Freeze returns the present state. Later changes do not show in it.
func (l *Ledger) Freeze() State {
	return State{
		Header: l.Header, cells: l.cells.Freeze(), series: l.series.Freeze(), activity: l.activity.Freeze(),
		threats: l.threats.Freeze(), reputations: l.reputations.Freeze(), emails: l.emails.Freeze(), witnesses: l.witnesses.Freeze(),
	}
}

// AdoptCurves takes over the curves of the categories that have no report yet, which needs no rebuild.
func (l *Ledger) AdoptCurves(curves []score.Curve) {
	adopted := slices.Clone(curves)
	for id, curve := range l.Settings.Curves {
		if reportsIn(l.activity.Snapshot, int64(id)) > 0 {
			adopted = append(adopted, make([]score.Curve, max(0, id+1-len(adopted)))...)
			adopted[id] = curve
		}
	}
	l.Settings.Curves = adopted
}

// Horizon says what is too old to keep in memory. The zero value keeps all.
type Horizon struct {
	// Silent is the time before which an address's last event must have been received for it to be dropped.
	Silent int64
	Now    int64
}

// Apply adds the next entries of the log. It leaves out what a sweep would only remove again.
func (l *Ledger) Apply(entries []event.Entry, horizon Horizon) {
	l.count(entries)
	for i := range entries {
		l.Position = entries[i].Position()
		l.Add(&entries[i], horizon)
	}
}

// Add is Apply for one entry, which need not be from the log. It moves neither the position nor the activity.
func (l *Ledger) Add(entry *event.Entry, horizon Horizon) {
	counts := l.exclusions.Of(entry) == Counted
	if entry.Addr.IsValid() && entry.ReceivedAt.Unix() >= horizon.Silent {
		l.addToCell(entry, counts)
	}
	if !counts {
		return
	}
	l.addWitness(entry, horizon.Now)
	switch entry.Kind {
	case event.Forgive:
		l.forgive(entry)
	case event.Incident, event.ThreatSet:
		l.changeThreat(entry)
	case event.ThreatCleanup:
		l.cleanUpThreats(entry)
	case event.Reputation:
		l.changeReputation(entry)
	}
}

// ApplyWithoutScores is Apply for entries whose reports are past the cut-off, and so
// are only counted. It overwrites the slice.
func (l *Ledger) ApplyWithoutScores(entries []event.Entry, horizon Horizon) {
	if len(entries) == 0 {
		return
	}
	last := entries[len(entries)-1].Position()
	l.count(entries)
	l.Apply(slices.DeleteFunc(entries, func(entry event.Entry) bool { return entry.Kind == event.Report }), horizon)
	l.Position = last
}

// Size counts the cells, threats and iprepd entries of addresses.
func (s *State) Size() int { return s.cells.Len() + s.threats.Len() + s.reputations.Len() }

// setOrDelete takes the zero value for a deletion.
func setOrDelete[V comparable](m *ordered.Map[V], key ordered.Key, value V) {
	var zero V
	if value == zero {
		m.Delete(key)
	} else {
		*m.Upsert(key) = value
	}
}

package server_test

import (
	"net/netip"
	"slices"
	"time"
)

// The part of the model that decides which events count.

type eventKind int

const (
	reportEvent     eventKind = iota
	incidentEvent             // or a threat score that an operator set
	reputationEvent           // a violation, or a reputation that an operator set
)

// modelEvent is a report, an incident, a violation, or a value that an operator set.
type modelEvent struct {
	kind               eventKind
	order              int // its index in model.log
	addr               netip.Addr
	reporter           int64 // 0 for an operator
	weight             float64
	observed, received time.Time

	category string

	alertPoints float64
	autoBlocked bool
	threatSet   *int

	penalty, floor int
	suppress       time.Duration
	reputationSet  *int
	exempt         bool // a violation by an allowlisted address of an IPv6 prefix

	forgiven bool
	// A deleted event has left the log. It is lost if it did not count at that time.
	deleted, lost bool
}

// subject is what the event names.
func (e modelEvent) subject() netip.Prefix {
	if e.kind == reputationEvent {
		return objectOf(e.addr)
	}
	return host(e.addr)
}

// modelBrake is a reporter's brake. The zero value has no limit.
type modelBrake struct {
	limit     *int
	countFrom int         // the order of the first event that counts towards the limit
	hold      *modelEvent // the event that started the hold
}

// modelRetraction covers a reporter's events from an order up to, but without, another.
type modelRetraction struct {
	id, reporter int64
	from, to     int
	endedHold    *modelEvent
	undone       bool
}

func (r modelRetraction) covers(e modelEvent) bool {
	return !r.undone && e.reporter == r.reporter && r.from <= e.order && e.order < r.to
}

// receive logs an event, and returns whether it is held.
func (m *model) receive(event modelEvent) bool {
	event.order = len(m.log)
	brake := m.brakes[event.reporter]
	named := map[netip.Prefix]bool{}
	for _, e := range m.log[brake.countFrom:] {
		if e.reporter == event.reporter && event.received.Sub(e.received) < time.Hour {
			named[e.subject()] = true
		}
	}
	if brake.hold == nil && brake.limit != nil && !named[event.subject()] && len(named) >= *brake.limit {
		brake.hold = &event
	}
	m.log, m.brakes[event.reporter] = append(m.log, event), brake
	m.recount()
	return m.held(event)
}

func (m *model) held(e modelEvent) bool {
	hold := m.brakes[e.reporter].hold
	return hold != nil && e.order >= hold.order
}

func (m *model) counts(e modelEvent) bool {
	if e.deleted {
		return !e.forgiven && !e.lost
	}
	return !e.forgiven && !m.held(e) && !m.retracted(e)
}

func (m *model) retracted(e modelEvent) bool {
	return slices.ContainsFunc(m.retractions, func(r modelRetraction) bool { return r.covers(e) })
}

// recount picks the events that count, from scratch.
func (m *model) recount() {
	m.use(slices.DeleteFunc(slices.Clone(m.log), func(e modelEvent) bool { return !m.counts(e) }))
}

// use makes events the ones on which scores, threats and reputations rest.
func (m *model) use(events []modelEvent) {
	m.reports, m.incidents, m.violations = nil, nil, nil
	for _, e := range events {
		if e.reporter != 0 && e.weight == 0 {
			continue
		}
		if e.kind == reportEvent {
			m.reports = append(m.reports, e)
		}
		if e.kind == incidentEvent {
			m.incidents = append(m.incidents, e)
		}
		if e.kind == reputationEvent && !e.exempt {
			m.violations = append(m.violations, e)
		}
	}
}

func (m *model) setLimit(reporter int64, limit *int) {
	brake := m.brakes[reporter]
	if brake.limit == nil {
		brake.countFrom = len(m.log)
	}
	brake.limit = limit
	m.brakes[reporter] = brake
}

// release ends a reporter's hold, if it has one.
func (m *model) release(reporter int64) {
	if brake := m.brakes[reporter]; brake.hold != nil {
		m.brakes[reporter] = modelBrake{limit: brake.limit, countFrom: len(m.log)}
	}
	m.recount()
}

// retract voids what arrived since a time, or what is held if since is zero.
func (m *model) retract(id, reporter int64, since time.Time) modelRetraction {
	retraction, hold := modelRetraction{id: id, reporter: reporter, to: len(m.log)}, m.brakes[reporter].hold
	for _, e := range m.log {
		if since.IsZero() && e.order < hold.order || e.received.Before(since) {
			retraction.from++
		}
	}
	if hold != nil && retraction.from <= hold.order {
		retraction.endedHold = hold
		m.release(reporter)
	}
	m.retractions = append(m.retractions, retraction)
	m.recount()
	return retraction
}

func (m *model) undo(retraction *modelRetraction) {
	retraction.undone = true
	brake := m.brakes[retraction.reporter]
	if ended := retraction.endedHold; ended != nil && (brake.hold == nil || ended.order < brake.hold.order) {
		brake.hold = ended
	}
	m.brakes[retraction.reporter] = brake
	m.recount()
}

func (m *model) forgive(addr netip.Addr) {
	for i, e := range m.log {
		if e.subject().Contains(addr) {
			m.log[i].forgiven = true
		}
	}
	m.recount()
}

// applyRetention takes old events out of reach.
func (m *model) applyRetention(days int, now time.Time) {
	for i, e := range m.log {
		kept := max(days, 14)
		if e.kind == reportEvent {
			kept = days
		}
		if e.received.Before(now.AddDate(0, 0, -kept)) {
			m.log[i].lost, m.log[i].deleted = !m.counts(e), true
		}
	}
}

// entries counts the matching events that the log still has.
func (m *model) entries(matches func(modelEvent) bool) (count int64) {
	for _, e := range m.log {
		if !e.deleted && matches(e) {
			count++
		}
	}
	return count
}

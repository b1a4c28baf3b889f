package server_test

import (
	"slices"
	"time"

	"pgregory.net/rapid"

	"github.com/irdb-project/irdb/api"
)

// The steps and checks of the machine that concern the brake and retractions.

var anyLimit = evenly(api.Set(2), api.Set(3), api.Set(4), api.Set(5), api.Null[int](), api.Null[int]())

func (m *machine) EditLimit(t *rapid.T) {
	id, limit := m.anyReporter(t).ID, anyLimit.Draw(t, "limit")
	must(m.server.Admin.Reporters().Update(t.Context(), id, api.ReporterInput{MaxAddressesPerHour: limit}))
	m.setLimit(id, limit.Value)
}

// Flood gives a reporter a limit and two batches, with a pause near an hour or a restart between them.
func (m *machine) Flood(t *rapid.T) {
	reporter, limit := m.anyReporter(t), evenly(2, 3, 4, 5).Draw(t, "limit")
	must(m.server.Admin.Reporters().Update(t.Context(), reporter.ID, api.ReporterInput{MaxAddressesPerHour: api.Set(limit)}))
	m.setLimit(reporter.ID, &limit)
	m.report(t, reporter, limit, anyAddr)
	m.server.Advance(evenly(0, time.Minute, time.Hour-time.Millisecond, time.Hour).Draw(t, "pause"))
	if evenly(false, false, true).Draw(t, "restart") {
		m.Restart(t)
	}
	m.report(t, reporter, limit+1, anyAddr)
}

// likelyHeld draws a reporter, and prefers those that are held.
func (m *machine) likelyHeld(t *rapid.T) int64 {
	ids := []int64{m.anyReporter(t).ID}
	for _, reporter := range m.reporters {
		if m.brakes[reporter.ID].hold != nil {
			ids = append(ids, reporter.ID, reporter.ID, reporter.ID, reporter.ID)
		}
	}
	return evenly(ids...).Draw(t, "likely held")
}

func (m *machine) Release(t *rapid.T) {
	id := m.likelyHeld(t)
	impact := must(m.server.Admin.PreviewRelease(t.Context(), id))
	m.checkImpact(t, impact, func() {
		want := m.entries(func(e modelEvent) bool { return e.reporter == id && m.held(e) && !m.retracted(e) })
		if got := must(m.server.Admin.Release(t.Context(), id)); got.Released != want || impact.Entries != want {
			t.Fatalf("%+v after a preview of %d entries, want %d", got, impact.Entries, want)
		}
		m.release(id)
	})
}

func (m *machine) Retract(t *rapid.T) {
	id, input := m.likelyHeld(t), api.RetractInput{Since: m.server.Now().Add(-anyAge.Draw(t, "since"))}
	if hold := m.brakes[id].hold; hold != nil {
		input.Since = evenly(time.Time{}, time.Time{}, input.Since, hold.received, hold.received.Add(time.Millisecond)).Draw(t, "reach")
	}
	if input.Since.After(m.server.Now()) {
		m.server.Advance(time.Millisecond)
	}
	impact := must(m.server.Admin.PreviewRetraction(t.Context(), id, input))
	m.checkImpact(t, impact, func() {
		got := must(m.server.Admin.Retract(t.Context(), id, input))
		want := m.retract(got.ID, id, input.Since)
		if entries := m.entries(want.covers); got.EndedHold != (want.endedHold != nil) || got.Voided != entries || impact.Entries != entries {
			t.Fatalf("%+v after a preview of %d entries, want %+v with %d", got, impact.Entries, want, entries)
		}
	})
}

func (m *machine) Undo(t *rapid.T) {
	var inForce []int
	for i, retraction := range m.retractions {
		if !retraction.undone {
			inForce = append(inForce, i)
		}
	}
	if inForce == nil {
		return
	}
	retraction := &m.retractions[evenly(inForce...).Draw(t, "retraction")]
	if got := must(m.server.Admin.UndoRetraction(t.Context(), retraction.id)); got.UndoneAt == nil {
		t.Fatalf("%+v is not undone", got)
	}
	m.undo(retraction)
}

// checkImpact checks that a preview has changed nothing, and that it foretells what act does.
func (m *machine) checkImpact(t *rapid.T, impact api.Impact, act func()) {
	now, policies := m.server.Now().Unix(), must(m.server.Admin.Policies().All(t.Context()))
	before := map[int64][]string{}
	for _, policy := range policies {
		before[policy.ID] = m.list(policy, now)
	}
	m.follower.check(t, m.server.Consumer, before[m.policy.ID])
	m.checkHolds(t)
	act()
	for _, policy := range policies {
		i := slices.IndexFunc(impact.Policies, func(p api.PolicyImpact) bool { return p.PolicyID == policy.ID })
		if i < 0 {
			t.Fatalf("%+v lacks the policy %s", impact, policy.Name)
		}
		got, after := impact.Policies[i], m.list(policy, now)
		if limit := policy.MaxEntries; limit != nil {
			if got.Count != min(len(after), *limit) || got.Added-got.Removed != got.Count-min(len(before[policy.ID]), *limit) {
				t.Fatalf("preview %+v for %v to %v, capped at %d", got, before[policy.ID], after, *limit)
			}
			continue
		}
		added, removed := without(after, before[policy.ID]), without(before[policy.ID], after)
		if got.Count != len(after) || got.Added != len(added) || got.Removed != len(removed) ||
			!slices.Equal(got.AddedSample, added[:min(50, len(added))]) || !slices.Equal(got.RemovedSample, removed[:min(50, len(removed))]) {
			t.Fatalf("preview %+v for %v to %v", got, before[policy.ID], after)
		}
	}
}

func without(lines, others []string) []string {
	return slices.DeleteFunc(slices.Clone(lines), func(line string) bool { return slices.Contains(others, line) })
}

func (m *machine) checkHolds(t *rapid.T) {
	for _, got := range must(m.server.Admin.Reporters().All(t.Context())) {
		hold := m.brakes[got.ID].hold
		if got.Held != (hold != nil) || got.Held != (got.HeldSince != nil) || got.Held && got.HeldSince.Unix() != hold.received.Unix() {
			t.Fatalf("reporter %+v, want a hold from %+v", got, hold)
		}
	}
}

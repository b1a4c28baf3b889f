package query

import (
	"cmp"
	"encoding/json"
	"math"
	"net/netip"
	"slices"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/present"
	"github.com/irdb-project/irdb/internal/rules"
	"github.com/irdb-project/irdb/internal/store"
	"github.com/irdb-project/irdb/internal/verdict"
)

// auditDepth bounds the search of the audit log for overrides that are gone.
const auditDepth = 20_000

// overrideList is the manual blocks or the allowlist.
type overrideList struct {
	current        *rules.Overrides
	entityType     string
	added, removed api.EventKind
}

// overrideHistory returns the start and the end of each override that covers an address or once did.
func overrideHistory(tx *store.Tx, view *verdict.View, addr netip.Addr, now int64) ([]api.Event, error) {
	allowlist := overrideList{view.Allowed, "allowlist", api.EventAllowlist, api.EventAllowlistRemoved}
	events, err := allowlist.history(tx, addr, now)
	if err != nil {
		return nil, err
	}
	if client, translated := ipnet.Translated(addr); translated {
		ofClient, err := allowlist.history(tx, client, now)
		if err != nil {
			return nil, err
		}
		events = append(events, ofClient...)
	}
	blocks, err := overrideList{view.Blocks, "manual_block", api.EventManualBlock, api.EventManualBlockRemoved}.history(tx, addr, now)
	return append(events, blocks...), err
}

// history has the newest override first, and each end before its start, which is the order for events of the same second.
func (l overrideList) history(tx *store.Tx, addr netip.Addr, now int64) (events []api.Event, err error) {
	record := func(o api.Override, removedAt *time.Time) {
		start := api.Event{Kind: l.added, At: o.CreatedAt, ID: o.ID, IPOrCIDR: cmp.Or(o.IP, o.CIDR), Reason: o.Reason}
		end := api.Event{ID: o.ID, IPOrCIDR: start.IPOrCIDR}
		switch lastListed := cmp.Or(removedAt, present.SecondOrNil(now)); {
		case o.ExpiresAt != nil && !o.ExpiresAt.After(*lastListed):
			end.Kind, end.At = api.EventManualBlockExpired, *o.ExpiresAt
			events = append(events, end)
		case removedAt != nil:
			end.Kind, end.At = l.removed, *removedAt
			events = append(events, end)
		}
		events = append(events, start)
	}
	// At the earliest time, none has expired.
	for row := range l.current.Covering(ipnet.Host(addr), math.MinInt64) {
		record(present.Override(*row), nil)
	}
	changes, err := tx.OverrideChanges(l.entityType, addr, auditDepth)
	for _, change := range changes {
		if before, after := overridesIn(change); covers(before, addr) && !covers(after, addr) {
			record(before, new(present.Time(change.OccurredAt)))
		}
	}
	isStart := map[api.EventKind]int{l.added: 1}
	slices.SortStableFunc(events, func(a, b api.Event) int {
		return cmp.Or(cmp.Compare(b.ID, a.ID), isStart[a.Kind]-isStart[b.Kind], b.At.Compare(a.At))
	})
	// An override is met twice if it was edited away and back, or deleted after the view was taken.
	return slices.CompactFunc(events, func(a, b api.Event) bool { return a.ID == b.ID && a.Kind == b.Kind && a.At.Equal(b.At) }), err
}

// overridesIn reads the audit entry of an edit or a deletion. What is deleted or unreadable is the zero value.
func overridesIn(change store.AuditEntry) (before, after api.Override) {
	var details struct {
		api.Override
		auth.Difference[api.Override]
	}
	if json.Unmarshal([]byte(change.Details), &details) != nil {
		return before, after
	}
	return cmp.Or(details.Override, details.Before), details.After
}

func covers(o api.Override, addr netip.Addr) bool {
	prefix, err := ipnet.ParseHostOrPrefix(cmp.Or(o.IP, o.CIDR))
	return err == nil && prefix.Contains(addr)
}

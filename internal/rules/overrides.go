package rules

import (
	"iter"
	"net/netip"
	"slices"

	"github.com/gaissmai/bart"

	"github.com/irdb-project/irdb/internal/entity"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/ordered"
)

// Overrides is an immutable copy of the manual blocks or of the allowlist.
// Several overrides may name one prefix.
type Overrides struct {
	byPrefix *bart.Table[[]*entity.Override]
	byID     ordered.Map[*entity.Override]
}

func idKey(id int64) ordered.Key { return ordered.Key{Lo: uint64(id)} }

// NewOverrides indexes the rows of a table.
func NewOverrides(rows []entity.Override) *Overrides {
	o := &Overrides{byPrefix: &bart.Table[[]*entity.Override]{}}
	for _, row := range rows {
		peers, _ := o.byPrefix.Get(row.Prefix)
		o.byPrefix.Insert(row.Prefix, append(peers, &row))
		*o.byID.Upsert(idKey(row.ID)) = &row
	}
	return o
}

// With returns the overrides with the one of an id replaced, or removed if row is nil.
func (o *Overrides) With(id int64, row *entity.Override) *Overrides {
	next := &Overrides{byPrefix: o.byPrefix, byID: o.byID}
	// From here on, next copies every node that it shares with o before changing it.
	next.byID.Freeze()
	if old, found := o.byID.Get(idKey(id)); found {
		next.byID.Delete(idKey(id))
		next.byPrefix = next.byPrefix.ModifyPersist(old.Prefix, func(peers []*entity.Override, _ bool) ([]*entity.Override, bool) {
			return slices.DeleteFunc(slices.Clone(peers), func(peer *entity.Override) bool { return peer.ID == id }), len(peers) == 1
		})
	}
	if row != nil {
		*next.byID.Upsert(idKey(id)) = row
		next.byPrefix = next.byPrefix.ModifyPersist(row.Prefix, func(peers []*entity.Override, _ bool) ([]*entity.Override, bool) {
			return append(slices.Clip(peers), row), false
		})
	}
	return next
}

// Len counts the overrides, expired ones included.
func (o *Overrides) Len() int { return o.byID.Len() }

// Overlaps reports whether any override, expired or not, shares an address with prefix.
func (o *Overrides) Overlaps(prefix netip.Prefix) bool { return o.byPrefix.OverlapsPrefix(prefix) }

// Overlapping returns those overrides, newest first.
func (o *Overrides) Overlapping(prefix netip.Prefix) (found []entity.Override) {
	for _, override := range o.byID.All() {
		if (*override).Prefix.Overlaps(prefix) {
			found = append(found, **override)
		}
	}
	slices.Reverse(found)
	return found
}

// Covering yields the overrides in force at now that hold all of target, narrowest first.
func (o *Overrides) Covering(target netip.Prefix, now int64) iter.Seq[*entity.Override] {
	return func(yield func(*entity.Override) bool) {
		for {
			match, peers, found := o.byPrefix.LookupPrefixLPM(target)
			if !found {
				return
			}
			for _, override := range peers {
				if override.Until() > now && !yield(override) {
					return
				}
			}
			if match.Bits() == 0 {
				return
			}
			target = netip.PrefixFrom(match.Addr(), match.Bits()-1).Masked()
		}
	}
}

// Holds reports whether an override in force at now covers addr.
func (o *Overrides) Holds(addr netip.Addr, now int64) bool {
	for range o.Covering(ipnet.Host(addr), now) {
		return true
	}
	return false
}

// Within yields the overrides in force at now that lie wholly in a region, in list order.
func (o *Overrides) Within(region netip.Prefix, now int64) iter.Seq[*entity.Override] {
	return func(yield func(*entity.Override) bool) {
		prefixes := o.byPrefix.AllSorted()
		if region != ipnet.Everywhere {
			prefixes = o.byPrefix.Subnets(region)
		}
		for _, peers := range prefixes {
			for _, override := range peers {
				if override.Until() > now && !yield(override) {
					return
				}
			}
		}
	}
}

// ByID returns an override, or nil.
func (o *Overrides) ByID(id int64) *entity.Override {
	override, _ := o.byID.Get(idKey(id))
	return override
}

// Changed yields the prefix of each override that differs from an earlier set's, as it was and as it is.
func (o *Overrides) Changed(earlier *Overrides) iter.Seq[netip.Prefix] {
	return func(yield func(netip.Prefix) bool) {
		for key := range ordered.Changed(earlier.byID.Snapshot, o.byID.Snapshot) {
			for _, side := range []*Overrides{earlier, o} {
				if override, found := side.byID.Get(key); found && !yield(override.Prefix) {
					return
				}
			}
		}
	}
}

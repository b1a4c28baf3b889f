package engine

import (
	"fmt"
	"slices"

	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/score"
	"github.com/irdb-project/irdb/internal/store"
)

// View is the whole state as of one log entry. It never changes, and is safe
// for concurrent use. Times passed to its methods are whole Unix seconds.
type View struct {
	// Position is the last log entry that the view includes.
	store.Position
	rules
	state
	opts *Options

	// stale says that a rebuild is due: the scores rest on settings that have changed.
	stale bool
	// replaced is closed when there is a newer view.
	replaced chan struct{}
}

// rules is the part of a view that mirrors tables.
type rules struct {
	Catalog *Catalog
	Blocks  *Overrides
	Allowed *Overrides
	Feeds   []*Feed
	// holes returns all that is allowed.
	holes func() ipnet.Set
	// rulesSeq is the last log entry that may have changed what they list, and
	// wholesaleSeq the last such that was not about a single override.
	rulesSeq, wholesaleSeq int64

	exceptions        ipnet.Set
	exceptionsVersion int64
}

// Escalation returns the weights and thresholds for incidents.
func (v *View) Escalation() score.Escalation { return v.opts.Escalation }

// Recovery returns the rate at which iprepd entries recover.
func (v *View) Recovery() score.Recovery { return v.opts.Recovery }

func loadRules(tx *store.Tx) (r rules, err error) {
	r.rulesSeq, r.wholesaleSeq = tx.Head().Seq, tx.Head().Seq
	if err = tx.CheckComplete(); err != nil {
		return r, err
	}
	if r.Catalog, err = loadCatalog(tx); err != nil {
		return r, err
	}
	if r.Blocks, err = loadOverrides(tx, store.ManualBlocks); err != nil {
		return r, err
	}
	if r.Allowed, err = loadOverrides(tx, store.Allowlist); err != nil {
		return r, err
	}
	r.Feeds, err = loadFeeds(tx)
	r.gatherHoles()
	return r, err
}

// after returns the rules with the changes that entries announce.
func (r rules) after(tx *store.Tx, entries []store.Entry) (_ rules, err error) {
	if slices.ContainsFunc(entries, func(entry store.Entry) bool { return !isEvent(entry.Kind) }) {
		if err := tx.CheckTablesMatch(); err != nil {
			return r, err
		}
	}
	catalogChanged := false
	for i := range entries {
		switch entry := &entries[i]; entry.Kind {
		case store.KindAccess:
			catalogChanged = true
		case store.KindRules:
			catalogChanged, r.rulesSeq, r.wholesaleSeq = true, entry.Seq, entry.Seq
		case store.KindFeed:
			r.rulesSeq, r.wholesaleSeq = entry.Seq, entry.Seq
			r.Feeds, err = rereadFeed(tx, r.Feeds, entry.SubjectID)
			r.gatherHoles()
		case store.KindManualBlock:
			r.rulesSeq = entry.Seq
			r.Blocks, err = r.Blocks.reread(tx, entry.SubjectID)
		case store.KindAllowlist:
			r.rulesSeq = entry.Seq
			r.Allowed, err = r.Allowed.reread(tx, entry.SubjectID)
			r.gatherHoles()
		default:
			if !isEvent(entry.Kind) {
				err = &store.Fault{Kind: store.ErrUnavailable, Detail: fmt.Sprintf("log entry %d is from a newer version of IRDB; upgrade irdb", entry.Seq)}
			}
		}
		if err != nil {
			return r, err
		}
	}
	if catalogChanged {
		r.Catalog, err = loadCatalog(tx)
	}
	return r, err
}

// Version identifies the inputs of a policy's list. While it stays the same,
// only time changes the list. Neither field ever falls.
type Version struct {
	seq int64
	// local counts the changes that are not in the log.
	local int64
}

// Includes reports whether v is at least as new as other.
func (v Version) Includes(other Version) bool {
	return v.seq >= other.seq && v.local >= other.local
}

// Version returns the version of policy's list in this view.
func (v *View) Version(policy *Policy) Version {
	seq := max(v.rulesSeq, v.forgiveSeq)
	for category := range policy.Thresholds {
		seq = max(seq, categoryTotal(v.activity, category).LastSeq)
	}
	if policy.IncludeEscalationBlocks {
		seq = max(seq, v.threatSeq)
	}
	if policy.MaxReputation != nil {
		seq = max(seq, v.reputationSeq)
	}
	return Version{seq: seq, local: v.epoch + v.exceptionsVersion}
}

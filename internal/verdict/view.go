// Package verdict says what a policy makes of an address, and which addresses it lists.
// Lookups, lists, caps and previews all ask the same sources, so they cannot disagree.
//
// It uses no database and no clock. Times are whole Unix seconds unless named otherwise.
package verdict

import (
	"iter"
	"net/netip"

	"github.com/irdb-project/irdb/internal/entity"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/ledger"
	"github.com/irdb-project/irdb/internal/rules"
	"github.com/irdb-project/irdb/internal/score"
)

// Options are the settings of the process, which no admin changes while it runs.
type Options struct {
	Escalation score.Escalation
	// Recovery and ReputationPrefix, the length of an IPv6 object, govern iprepd entries.
	Recovery         score.Recovery
	ReputationPrefix int
}

// View is the rules and the ledger as of one log entry. It never changes, and is safe for concurrent use.
type View struct {
	rules.Rules
	ledger.State
	*Options
	// Generation differs between two views if any line of any list may differ.
	// Otherwise only events and single overrides lie between them.
	Generation int64
	// Replaced is closed when there is a newer view.
	Replaced <-chan struct{}
}

// Exclusions returns the retractions and holds in force.
func (v *View) Exclusions() ledger.Exclusions { return ExclusionsOf(v.Catalog) }

// ExclusionsOf is [View.Exclusions] for a catalog.
func ExclusionsOf(catalog *rules.Catalog) ledger.Exclusions {
	return ledger.NewExclusions(catalog.Retractions, catalog.Reporters.All())
}

// ObjectOf returns the iprepd object that stands for an address.
func (v *View) ObjectOf(addr netip.Addr) ledger.Object {
	return ledger.Object{Prefix: ipnet.Widen(addr, v.ReputationPrefix)}
}

// Object returns the object of addr if that is valid, and else of email.
func (v *View) Object(addr netip.Addr, email string) ledger.Object {
	if addr.IsValid() {
		return v.ObjectOf(addr)
	}
	return ledger.Object{Email: email}
}

// Reputation returns an iprepd entry as it reads at a time in milliseconds, and
// whether it exists. Exceptions and the allowlist play no part.
func (v *View) Reputation(object ledger.Object, nowMillis int64) (score.Reputation, bool) {
	return v.StoredReputation(object).At(v.Recovery, nowMillis)
}

// Reputations yields every entry as [View.Reputation] reads it: addresses in order, then email addresses.
func (v *View) Reputations(nowMillis int64) iter.Seq2[ledger.Object, score.Reputation] {
	return func(yield func(ledger.Object, score.Reputation) bool) {
		for prefix, stored := range v.PrefixReputations(ipnet.Everywhere) {
			current, exists := stored.At(v.Recovery, nowMillis)
			if exists && v.isObject(prefix) && !yield(ledger.Object{Prefix: prefix}, current) {
				return
			}
		}
		for email, stored := range v.EmailReputations {
			if current, exists := stored.At(v.Recovery, nowMillis); exists && !yield(ledger.Object{Email: email}, current) {
				return
			}
		}
	}
}

// isObject is false for an entry that was made under another IPv6 prefix length.
func (v *View) isObject(prefix netip.Prefix) bool { return v.ObjectOf(prefix.Addr()).Prefix == prefix }

// Score is an address's score in one category.
type Score struct {
	Category *entity.Category
	Value    float64
	// LastReport is when the newest report was received.
	LastReport int64
}

// Scores returns a score, which may be zero, for each category in which addr
// was reported. It keeps them in scratch if they fit.
func (v *View) Scores(addr netip.Addr, now int64, scratch []Score) []Score {
	scores := scratch[:0]
	for cell := range v.Cells(ipnet.Host(addr)) {
		if cell.Category() != ledger.NoCategory {
			scores = append(scores, Score{v.Catalog.Categories.ByID(cell.Category()), cell.Score(now), cell.Received()})
		}
	}
	return scores
}

// Inputs returns an upper bound on the items that building a list visits.
func (v *View) Inputs() int {
	count := v.Size() + v.Blocks.Len() + v.Allowed.Len()
	for _, feed := range v.Feeds {
		count += feed.Entries.Len()
	}
	return count
}

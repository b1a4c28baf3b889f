package engine

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"net/netip"
	"slices"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/score"
	"github.com/irdb-project/irdb/internal/store"
)

// Index holds the rows of a table in order of id. All it returns is read-only.
type Index[T any] struct {
	rows   []T
	byID   map[int64]*T
	byName map[string]*T
}

func newIndex[T any](rows []T, id func(T) int64, name func(*T) string) Index[T] {
	index := Index[T]{rows: rows, byID: make(map[int64]*T, len(rows)), byName: make(map[string]*T, len(rows))}
	for i := range rows {
		index.byID[id(rows[i])], index.byName[name(&rows[i])] = &rows[i], &rows[i]
	}
	return index
}

func (x *Index[T]) load(tx *store.Tx, table *store.Table[T], name func(*T) string) error {
	rows, err := table.All(tx)
	*x = newIndex(rows, table.ID, name)
	return err
}

// All returns every row.
func (x *Index[T]) All() []T { return x.rows }

// ByID returns a row, or nil.
func (x *Index[T]) ByID(id int64) *T { return x.byID[id] }

// ByName returns the row with a unique name, or nil.
func (x *Index[T]) ByName(name string) *T { return x.byName[name] }

// Taken reports whether a row other than the one with this id has the name.
func (x *Index[T]) Taken(name string, id int64) bool {
	return x.byName[name] != nil && x.byName[name] != x.byID[id]
}

// Catalog is an immutable copy of the small tables.
type Catalog struct {
	// Categories are named by slug.
	Categories Index[store.Category]
	Policies   Index[Policy]
	Reporters  Index[store.Reporter]
	Consumers  Index[store.Consumer]
	// Tokens are named by hash.
	Tokens Index[store.Token]
	// Users are named by [UserName].
	Users Index[store.User]
	// RoleMappings are named by group.
	RoleMappings Index[store.RoleMapping]
	Webhooks     []store.Webhook
	Retractions  []store.Retraction
	// SessionGenerations counts, by user id, how often a user's sessions have been ended.
	SessionGenerations map[int64]int64

	rebuilds int64
	// curves is indexed by category id. The cut-off is not filled in.
	curves []score.Curve
}

// UserName returns the name of a user in [Catalog.Users].
func UserName(source, subject string) string { return source + ":" + subject }

// TokenHash returns what is stored in place of a token.
func TokenHash(raw string) string {
	sum := sha256.Sum256([]byte(raw))
	return hex.EncodeToString(sum[:])
}

func loadCatalog(tx *store.Tx) (*Catalog, error) {
	c := &Catalog{}
	policies, policiesErr := store.Policies.All(tx)
	var webhooksErr, retractionsErr, rebuildsErr, sessionsErr error
	c.Webhooks, webhooksErr = store.Webhooks.All(tx)
	c.Retractions, retractionsErr = store.Retractions.All(tx)
	c.rebuilds, rebuildsErr = tx.Rebuilds()
	c.SessionGenerations, sessionsErr = tx.SessionGenerations()
	if err := cmp.Or(policiesErr, webhooksErr, retractionsErr, rebuildsErr, sessionsErr,
		c.Categories.load(tx, store.Categories, func(c *store.Category) string { return c.Slug }),
		c.Reporters.load(tx, store.Reporters, func(r *store.Reporter) string { return r.Name }),
		c.Consumers.load(tx, store.Consumers, func(c *store.Consumer) string { return c.Name }),
		c.Tokens.load(tx, store.Tokens, func(t *store.Token) string { return t.Hash }),
		c.Users.load(tx, store.Users, func(u *store.User) string { return UserName(u.Source, u.Subject) }),
		c.RoleMappings.load(tx, store.RoleMappings, func(m *store.RoleMapping) string { return m.GroupID }),
	); err != nil {
		return nil, err
	}
	for _, category := range c.Categories.All() {
		c.curves = setAt(c.curves, category.ID, score.Curve{Linear: category.DecayFunction == api.DecayLinear, Days: category.DecayParam})
	}
	compiled := make([]Policy, len(policies))
	for i, policy := range policies {
		compiled[i] = c.Compile(policy)
	}
	c.Policies = newIndex(compiled, func(p Policy) int64 { return p.ID }, func(p *Policy) string { return p.Name })
	return c, c.checkReferences()
}

// checkReferences holds even while foreign keys do not, as in the middle of a restore.
func (c *Catalog) checkReferences() error {
	for _, consumer := range c.Consumers.All() {
		if c.Policies.ByID(consumer.PolicyID) == nil {
			return &store.Fault{Kind: store.ErrIncomplete, Detail: "a consumer's policy is missing"}
		}
	}
	for _, token := range c.Tokens.All() {
		if token.ReporterID != 0 && c.Reporters.ByID(token.ReporterID) == nil || token.ConsumerID != 0 && c.Consumers.ByID(token.ConsumerID) == nil {
			return &store.Fault{Kind: store.ErrIncomplete, Detail: "a token's owner is missing"}
		}
	}
	return nil
}

// Policy is a stored or unsaved policy, made ready to judge with.
type Policy struct {
	store.Policy
	// least is indexed by category id; 0 where the category does not count.
	least []score.Cents
	// leastID is equal for policies with the same thresholds.
	leastID string
}

// Compile readies a policy for use with views that have this catalog.
func (c *Catalog) Compile(policy store.Policy) Policy {
	compiled := Policy{Policy: policy}
	for _, category := range c.Categories.All() {
		if threshold, counts := policy.Thresholds[category.ID]; counts && category.Active {
			compiled.least = setAt(compiled.least, category.ID, score.Threshold(threshold))
		}
	}
	compiled.leastID = fmt.Sprint(compiled.least)
	return compiled
}

// scoredPrefix returns what a score of addr lists.
func (p *Policy) scoredPrefix(addr netip.Addr) netip.Prefix {
	// Widening must not take in the loopback address, nor the spelling of IPv4.
	if addr.Is4() || lowestIPv6.Contains(addr) {
		return ipnet.Host(addr)
	}
	return ipnet.Widen(addr, p.IPv6Prefix)
}

var lowestIPv6 = netip.MustParsePrefix("::/16")

// Retracted reports whether a log entry has been voided by a retraction.
func (c *Catalog) Retracted(entry *store.Entry) bool { return retracted(c.Retractions, entry) }

func retracted(retractions []store.Retraction, entry *store.Entry) bool {
	return slices.ContainsFunc(retractions, func(r store.Retraction) bool { return r.Voids(entry) })
}

// setAt stores value at a position, growing list as needed.
func setAt[T any](list []T, position int64, value T) []T {
	if missing := int(position) + 1 - len(list); missing > 0 {
		list = append(list, make([]T, missing)...)
	}
	list[position] = value
	return list
}

// getAt returns the value at a position, or the zero value past the end.
func getAt[T any](list []T, position int64) (value T) {
	if position < int64(len(list)) {
		return list[position]
	}
	return value
}

package rules

import (
	"cmp"
	"errors"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/entity"
	"github.com/irdb-project/irdb/internal/score"
)

// Catalog is an immutable copy of the small tables.
type Catalog struct {
	// Categories are named by slug.
	Categories Index[entity.Category]
	// CategoryMappings are named by [MappingName].
	CategoryMappings Index[entity.CategoryMapping]
	Policies         Index[Policy]
	Reporters        Index[entity.Reporter]
	Consumers        Index[entity.Consumer]
	// Tokens are named by hash.
	Tokens Index[entity.Token]
	// Invites are named by hash.
	Invites Index[entity.Invite]
	// Users are named by [UserName].
	Users Index[entity.User]
	// RoleMappings are named by group.
	RoleMappings Index[entity.RoleMapping]
	Webhooks     []entity.Webhook
	Retractions  []entity.Retraction
	// SessionGenerations counts, by user id, how often a user's sessions have been ended.
	SessionGenerations map[int64]int64
	// Rebuilds counts how often a rebuild of all scores has been asked for.
	Rebuilds int64
	// Curves is indexed by category id. The cut-off is not filled in.
	Curves []score.Curve
}

// UserName returns the name of a user in [Catalog.Users].
func UserName(source, subject string) string { return source + ":" + subject }

// Tables holds the rows for a [Catalog], each table in order of id.
type Tables struct {
	Categories         []entity.Category
	CategoryMappings   []entity.CategoryMapping
	Policies           []entity.Policy
	Reporters          []entity.Reporter
	Consumers          []entity.Consumer
	Tokens             []entity.Token
	Invites            []entity.Invite
	Users              []entity.User
	RoleMappings       []entity.RoleMapping
	Webhooks           []entity.Webhook
	Retractions        []entity.Retraction
	SessionGenerations map[int64]int64
	Rebuilds           int64
}

// NewCatalog fails if a row refers to one that is missing, as in the middle of a restore.
func NewCatalog(t Tables) (*Catalog, error) {
	c := &Catalog{
		Categories:       newIndex(t.Categories, func(c *entity.Category) (int64, string) { return c.ID, c.Slug }),
		Reporters:        newIndex(t.Reporters, func(r *entity.Reporter) (int64, string) { return r.ID, r.Name }),
		Consumers:        newIndex(t.Consumers, func(c *entity.Consumer) (int64, string) { return c.ID, c.Name }),
		Tokens:           newIndex(t.Tokens, func(t *entity.Token) (int64, string) { return t.ID, t.Hash }),
		Invites:          newIndex(t.Invites, func(i *entity.Invite) (int64, string) { return i.ID, i.Hash }),
		Users:            newIndex(t.Users, func(u *entity.User) (int64, string) { return u.ID, UserName(u.Source, u.Subject) }),
		RoleMappings:     indexRoleMappings(t.RoleMappings),
		CategoryMappings: newIndex(t.CategoryMappings, func(m *entity.CategoryMapping) (int64, string) { return m.ID, MappingName(m.Protocol, m.Pattern) }),
		Webhooks:         t.Webhooks, Retractions: t.Retractions, SessionGenerations: t.SessionGenerations, Rebuilds: t.Rebuilds,
	}
	if count := len(t.Categories); count > 0 {
		c.Curves = make([]score.Curve, t.Categories[count-1].ID+1)
	}
	for _, category := range t.Categories {
		c.Curves[category.ID] = score.Curve{Linear: category.DecayFunction == api.DecayLinear, Days: category.DecayParam}
	}
	policies := make([]Policy, len(t.Policies))
	for i, policy := range t.Policies {
		policies[i] = c.Compile(policy)
	}
	c.Policies = newIndex(policies, func(p *Policy) (int64, string) { return p.ID, p.Name })
	return c, c.checkReferences()
}

func (c *Catalog) checkReferences() error {
	for _, consumer := range c.Consumers.All() {
		if c.Policies.ByID(consumer.PolicyID) == nil {
			return errors.New("a consumer's policy is missing")
		}
	}
	for _, token := range c.Tokens.All() {
		if token.ReporterID != 0 && c.Reporters.ByID(token.ReporterID) == nil || token.ConsumerID != 0 && c.Consumers.ByID(token.ConsumerID) == nil {
			return errors.New("a token's owner is missing")
		}
	}
	return nil
}

// Accepts reports whether a token, which may be nil, is valid and has an active owner.
func (c *Catalog) Accepts(token *entity.Token, now time.Time) bool {
	switch {
	case token == nil || token.Status(now) != entity.TokenActive:
		return false
	case token.Kind == api.TokenReporter:
		return c.Reporters.ByID(token.ReporterID).Active
	case token.Kind == api.TokenConsumer:
		return c.Consumers.ByID(token.ConsumerID).Active
	}
	return true
}

func indexRoleMappings(rows []entity.RoleMapping) Index[entity.RoleMapping] {
	return newIndex(rows, func(m *entity.RoleMapping) (int64, string) { return m.ID, m.GroupID })
}

// WithRoleMappings returns a copy that has other role mappings.
func (c *Catalog) WithRoleMappings(rows []entity.RoleMapping) *Catalog {
	changed := *c
	changed.RoleMappings = indexRoleMappings(rows)
	return &changed
}

// ActiveCategory returns the category with a slug, or nil unless that takes reports.
func (c *Catalog) ActiveCategory(slug string) *entity.Category {
	if category := c.Categories.ByName(slug); category != nil && category.Active {
		return category
	}
	return nil
}

// PolicyOf returns the policy that a consumer follows.
func (c *Catalog) PolicyOf(consumer int64) *Policy {
	return c.Policies.ByID(c.Consumers.ByID(consumer).PolicyID)
}

// ReferencePolicy returns the default policy, or else the oldest, or nil if there is none at all.
func (c *Catalog) ReferencePolicy() *Policy {
	if policies := c.Policies.All(); len(policies) > 0 {
		return cmp.Or(c.Policies.ByName(api.DefaultPolicy), &policies[0])
	}
	return nil
}

// Trust returns a reporter's weight. An operator has the id 0, and the weight 1.
func (c *Catalog) Trust(reporterID int64) float64 {
	if reporterID == 0 {
		return 1
	}
	if reporter := c.Reporters.ByID(reporterID); reporter != nil {
		return reporter.TrustWeight
	}
	return 0 // a restore has taken it away since its request began
}

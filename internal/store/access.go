package store

import (
	"time"

	"github.com/irdb-project/irdb/internal/entity"
)

// Reporters holds the sources of reports. None is ever deleted.
var Reporters = &Table[entity.Reporter]{
	name: "reporters",
	id:   func(r *entity.Reporter) *int64 { return &r.ID },
	columns: func(r *entity.Reporter) []column {
		return []column{
			{"name", &r.Name}, {"description", &r.Description}, {"trust_weight", &r.TrustWeight},
			{"active", &r.Active}, {"max_addresses_per_hour", &r.MaxAddressesPerHour}, {"counted_after", &r.CountedAfter},
			{"held_from", &r.HeldFrom}, {"held_at", millis{&r.HeldAt}}, {"created_at", millis{&r.CreatedAt}},
		}
	},
}

// HeldReporters returns a window of the reporters that are held, oldest first, and how many there are.
func (tx *Tx) HeldReporters(window Window) ([]entity.Reporter, int, error) {
	return Reporters.page(tx, conditions{clauses: []string{"held_from <> 0"}}, "id", window)
}

// Consumers holds the followers of policies. None is ever deleted.
var Consumers = &Table[entity.Consumer]{
	name: "consumers",
	id:   func(c *entity.Consumer) *int64 { return &c.ID },
	columns: func(c *entity.Consumer) []column {
		return []column{
			{"name", &c.Name}, {"description", &c.Description}, {"policy_id", &c.PolicyID},
			{"active", &c.Active}, {"created_at", millis{&c.CreatedAt}},
		}
	},
}

// Tokens holds every token ever issued.
var Tokens = &Table[entity.Token]{
	name: "api_tokens",
	id:   func(t *entity.Token) *int64 { return &t.ID },
	columns: func(t *entity.Token) []column {
		return []column{
			{"kind", &t.Kind}, {"hash", &t.Hash}, {"prefix", &t.Prefix}, {"role", &t.Role},
			{"reporter_id", optionalID{&t.ReporterID}}, {"consumer_id", optionalID{&t.ConsumerID}},
			{"expires_at", millis{&t.ExpiresAt}}, {"revoked_at", millis{&t.RevokedAt}},
			{"last_used_at", millis{&t.LastUsedAt}}, {"created_at", millis{&t.CreatedAt}},
		}
	},
}

// NoteTokenUse moves a token's time of last use forward, never back.
func (tx *Tx) NoteTokenUse(id int64, at time.Time) error {
	return tx.exec("UPDATE api_tokens SET last_used_at = ? WHERE id = ? AND (last_used_at IS NULL OR last_used_at < ?)",
		at.UnixMilli(), id, at.UnixMilli())
}

// Users holds the people who have signed in.
var Users = &Table[entity.User]{
	name: "users",
	id:   func(u *entity.User) *int64 { return &u.ID },
	columns: func(u *entity.User) []column {
		return []column{
			{"source", &u.Source}, {"subject", &u.Subject}, {"email", &u.Email}, {"display_name", &u.DisplayName},
			{"oidc_groups", jsonText[[]string]{&u.Groups}}, {"pinned_role", &u.PinnedRole}, {"active", &u.Active},
			{"last_login_at", millis{&u.LastLoginAt}}, {"created_at", millis{&u.CreatedAt}},
		}
	},
}

// RoleMappings holds the roles of OIDC groups.
var RoleMappings = &Table[entity.RoleMapping]{
	name: "oidc_role_mappings",
	id:   func(m *entity.RoleMapping) *int64 { return &m.ID },
	columns: func(m *entity.RoleMapping) []column {
		return []column{{"group_id", &m.GroupID}, {"role", &m.Role}, {"created_at", millis{&m.CreatedAt}}}
	},
}

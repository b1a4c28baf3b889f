// Package admin holds what admins and operators can change. It checks each
// change, and writes it together with its audit entry.
package admin

import (
	"log/slog"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/entity"
	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/store"
)

// Service is safe for concurrent use.
type Service struct {
	Categories       *Collection[entity.Category, api.CategoryInput, api.Category]
	CategoryMappings *Collection[entity.CategoryMapping, api.CategoryMappingInput, api.CategoryMapping]
	Policies         *Collection[entity.Policy, api.PolicyInput, api.Policy]
	Reporters        Reporters
	Consumers        *Collection[entity.Consumer, api.ConsumerInput, api.Consumer]
	Tokens           *Collection[entity.Token, api.TokenUpdate, api.Token]
	Invites          *Collection[entity.Invite, api.InviteUpdate, api.Invite]
	Users            *Collection[entity.User, api.UserInput, api.User]
	RoleMappings     *Collection[entity.RoleMapping, api.RoleMappingInput, api.RoleMapping]
	Webhooks         *Collection[entity.Webhook, api.WebhookInput, api.Webhook]
	Feeds            *Feeds
	ManualBlocks     *Overrides
	Allowlist        *Overrides

	store  *store.Store
	engine *engine.Engine
	auth   *auth.Service
	logger *slog.Logger
	// supposing is full while a preview replays the log.
	supposing chan struct{}
	backtests backtests
}

// New returns a service over an open store and its engine.
func New(db *store.Store, eng *engine.Engine, callers *auth.Service, logger *slog.Logger) *Service {
	s := &Service{store: db, engine: eng, auth: callers, logger: logger, supposing: make(chan struct{}, 1)}
	s.Categories, s.CategoryMappings, s.Policies = s.categories(), s.categoryMappings(), s.policies()
	s.Reporters, s.Consumers, s.Tokens, s.Invites = Reporters{s.reporters()}, s.consumers(), s.tokens(), s.invites()
	s.Users, s.RoleMappings, s.Webhooks = s.users(), s.roleMappings(), s.webhooks()
	s.ManualBlocks = s.overrides("manual_block", store.ManualBlocks, event.ManualBlockChanged)
	s.Allowlist = s.overrides("allowlist", store.Allowlist, event.AllowlistChanged)
	s.Feeds = s.feeds()
	return s
}

// Package service holds IRDB's use cases. It checks input and rights, and
// writes each change together with its audit entry.
//
// A refusal is an [*api.Error]. Any other error is a failure of the server.
package service

import (
	"context"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/config"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/geoip"
	"github.com/irdb-project/irdb/internal/store"
)

// Options configure a [Service].
type Options struct {
	// ServiceToken may be empty, and then no request can act as a user.
	ServiceToken string
	// DefaultRole is the role of an OIDC user in no mapped group.
	DefaultRole api.Role
	LocalAdmin  config.LocalAdmin
	// AllowPrivate lets feeds be fetched from private addresses.
	AllowPrivate bool
	GeoIP        *geoip.Locator
	Logger       *slog.Logger
}

// Service is safe for concurrent use.
type Service struct {
	// bodyBytes counts what the large bodies of unfinished requests hold.
	bodyBytes    atomic.Int64
	Categories   *Collection[store.Category, api.CategoryInput, api.Category]
	Policies     *Collection[store.Policy, api.PolicyInput, api.Policy]
	Reporters    *Collection[store.Reporter, api.ReporterInput, api.Reporter]
	Consumers    *Collection[store.Consumer, api.ConsumerInput, api.Consumer]
	Tokens       *Collection[store.Token, api.TokenUpdate, api.Token]
	Users        *Collection[store.User, api.UserInput, api.User]
	RoleMappings *Collection[store.RoleMapping, api.RoleMappingInput, api.RoleMapping]
	Webhooks     *Collection[store.Webhook, api.WebhookInput, api.Webhook]
	Feeds        *Feeds
	ManualBlocks *Overrides
	Allowlist    *Overrides

	store  *store.Store
	engine *engine.Engine
	opts   Options
	// serviceHash is the hash of the service token, or empty.
	serviceHash string
	usage       usage
	lists       listCache
	dates       *listDates
	sent        sentLists
	draining    chan struct{}
	// lossesAudited counts the losses of the engine that are in the audit log.
	lossesAudited int
}

// New returns a service over an open store and its engine.
func New(db *store.Store, eng *engine.Engine, opts Options) *Service {
	s := &Service{store: db, engine: eng, opts: opts, draining: make(chan struct{})}
	if opts.ServiceToken != "" {
		s.serviceHash = engine.TokenHash(opts.ServiceToken)
	}
	s.Categories, s.Policies = s.categories(), s.policies()
	s.Reporters, s.Consumers, s.Tokens = s.reporters(), s.consumers(), s.tokens()
	s.Users, s.RoleMappings, s.Webhooks = s.users(), s.roleMappings(), s.webhooks()
	s.ManualBlocks = s.overrides("manual_block", store.ManualBlocks, store.KindManualBlock)
	s.Allowlist = s.overrides("allowlist", store.Allowlist, store.KindAllowlist)
	s.Feeds = s.feeds()
	s.dates = newListDates(db)
	return s
}

// DatabaseOK reports whether the database answered when last asked.
func (s *Service) DatabaseOK() bool { return s.engine.DatabaseOK() }

// refreshPatience bounds the wait for other processes' writes.
const refreshPatience = 500 * time.Millisecond

func (s *Service) refresh(ctx context.Context) *engine.View {
	ctx, cancel := context.WithTimeout(ctx, refreshPatience)
	defer cancel()
	s.engine.Refresh(ctx)
	return s.engine.View()
}

// read runs fn, and returns a view that has caught up with what fn saw.
func (s *Service) read(ctx context.Context, fn func(*store.Tx) error) (*engine.View, error) {
	var head int64
	err := s.store.Read(ctx, func(tx *store.Tx) error {
		head = tx.Head().Seq
		return fn(tx)
	})
	if view := s.engine.View(); err != nil || view.Seq >= head {
		return view, err
	}
	return s.refresh(ctx), nil
}

// shown returns a time as the API writes it.
func shown(t time.Time) time.Time { return t.UTC().Truncate(time.Second) }

// shownOrNil is shown, with nil for the zero time.
func shownOrNil(t time.Time) *time.Time {
	if t.IsZero() {
		return nil
	}
	return new(shown(t))
}

// secondOrNil converts one of the engine's times, with nil for none and for never.
func secondOrNil(unix int64) *time.Time {
	if unix == 0 || unix == engine.Never {
		return nil
	}
	return new(time.Unix(unix, 0).UTC())
}

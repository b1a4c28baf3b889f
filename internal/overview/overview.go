// Package overview answers the dashboard's questions: whether anything is wrong,
// what is happening, and what the lists have stopped.
package overview

import (
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/admin"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/fleet"
	"github.com/irdb-project/irdb/internal/geoip"
	"github.com/irdb-project/irdb/internal/store"
)

// Options configure a [Service].
type Options struct {
	Admin  *admin.Service
	Fleet  *fleet.Service
	GeoIP  *geoip.Locator
	Health func() api.Health
	// BackupAge is how old the last backup may be; 0 is any age.
	BackupAge time.Duration
	// ExpectsBackup makes it a concern that there has never been one. A database
	// server may well be saved by its own tools.
	ExpectsBackup bool
}

// Service is safe for concurrent use.
type Service struct {
	store  *store.Store
	engine *engine.Engine
	opts   Options
	places placesCache
}

// New returns a service over an open store and its engine.
func New(db *store.Store, eng *engine.Engine, opts Options) *Service {
	return &Service{store: db, engine: eng, opts: opts}
}

package query

import (
	"strings"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/listformat"
	"github.com/irdb-project/irdb/internal/lists"
	"github.com/irdb-project/irdb/internal/store"
	"github.com/irdb-project/irdb/internal/validate"
)

// Lists serves consumers their blocklists, and the changes to them. It is safe for concurrent use.
type Lists struct {
	store    *store.Store
	engine   *engine.Engine
	dates    *listDates
	sent     sentLists
	draining chan struct{}
}

// NewLists returns a Lists over an open store and its engine.
func NewLists(db *store.Store, eng *engine.Engine) *Lists {
	return &Lists{store: db, engine: eng, dates: newListDates(db), draining: make(chan struct{})}
}

// List is a blocklist file, with the Last-Modified date for one consumer.
type List struct {
	*lists.File
	// Modified is not in the future.
	Modified time.Time
	// ModifiedIsUnique says that the consumer never gets other content with this date.
	ModifiedIsUnique bool
}

// Blocklist returns the list of a consumer's policy. It includes every write
// that this process had acknowledged when the call began. clientDate is the client's
// If-Modified-Since, or zero.
func (s *Lists) Blocklist(caller auth.Caller, options api.BlocklistOptions, clientDate time.Time) (List, error) {
	format := listformat.Lookup(options.Format)
	if format == nil {
		var names []string
		for _, known := range listformat.Formats {
			names = append(names, known.Name)
		}
		return List{}, validate.Invalid("format", "must be one of "+strings.Join(names, ", "))
	}
	variant := lists.Variant{Format: format, Aggregate: options.Aggregate}
	validate.Assign(&variant.Family, options.Family)
	if options.Family != nil && variant.Family != 4 && variant.Family != 6 {
		return List{}, validate.Invalid("family", "must be 4 or 6")
	}
	consumer := caller.Token.ConsumerID
	file := s.engine.Lists.File(s.engine.View().Catalog.PolicyOf(consumer).ID, variant)
	if file == nil {
		return List{}, validate.ErrNotFound
	}
	modified, unique := s.dates.dateOf(pullKey{consumer, variant}, file.ETag, s.engine.Now(), clientDate)
	return List{File: file, Modified: modified, ModifiedIsUnique: unique}, nil
}

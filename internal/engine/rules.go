package engine

import (
	"errors"
	"fmt"
	"slices"

	"github.com/irdb-project/irdb/internal/entity"
	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/rules"
	"github.com/irdb-project/irdb/internal/store"
)

func loadRules(tx *store.Tx) (loaded rules.Rules, err error) {
	if err := tx.CheckComplete(); err != nil {
		return loaded, err
	}
	catalog, err := loadCatalog(tx)
	blocks := readRows(tx, store.ManualBlocks, &err)
	allowed := readRows(tx, store.Allowlist, &err)
	var feeds []*rules.Feed
	for _, row := range readRows(tx, store.Feeds, &err) {
		feed, err := loadFeed(tx, row)
		if err != nil {
			return loaded, err
		}
		feeds = append(feeds, feed)
	}
	return rules.New(catalog, rules.NewOverrides(blocks), rules.NewOverrides(allowed), feeds), err
}

// readRows reads a table, unless an earlier read has left an error in failure.
func readRows[T any](tx *store.Tx, table *store.Table[T], failure *error) (rows []T) {
	if *failure == nil {
		rows, *failure = table.All(tx)
	}
	return rows
}

func loadCatalog(tx *store.Tx) (*rules.Catalog, error) {
	var err error
	tables := rules.Tables{
		Categories: readRows(tx, store.Categories, &err), Policies: readRows(tx, store.Policies, &err),
		Reporters: readRows(tx, store.Reporters, &err), Consumers: readRows(tx, store.Consumers, &err),
		Tokens: readRows(tx, store.Tokens, &err), Users: readRows(tx, store.Users, &err),
		RoleMappings: readRows(tx, store.RoleMappings, &err), Webhooks: readRows(tx, store.Webhooks, &err),
		Retractions: readRows(tx, store.Retractions, &err), Invites: readRows(tx, store.Invites, &err),
		CategoryMappings: readRows(tx, store.CategoryMappings, &err),
	}
	if err == nil {
		tables.Rebuilds, err = tx.Rebuilds()
	}
	if err == nil {
		tables.SessionGenerations, err = tx.SessionGenerations()
	}
	if err != nil {
		return nil, err
	}
	catalog, err := rules.NewCatalog(tables)
	if err != nil {
		return nil, &store.Fault{Kind: store.ErrIncomplete, Detail: err.Error()}
	}
	return catalog, nil
}

func loadFeed(tx *store.Tx, row entity.Feed) (*rules.Feed, error) {
	blob, err := tx.Blob(store.FeedBlob(row.ID))
	if err != nil {
		return nil, err
	}
	if row.Digest != "" && row.Digest != rules.FeedDigest(blob) {
		return nil, &store.Fault{Kind: store.ErrDamaged, Detail: fmt.Sprintf("the entries of feed %d are not those that were stored", row.ID)}
	}
	return rules.NewFeed(row, blob)
}

// readRow returns nil for a row that has been deleted.
func readRow[T any](tx *store.Tx, table *store.Table[T], id int64) (*T, error) {
	row, err := table.Get(tx, id)
	if errors.Is(err, store.ErrNotFound) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	return &row, nil
}

// readNotices reads again what the notices among the update's entries name.
func (u *update) readNotices(tx *store.Tx) error {
	if !slices.ContainsFunc(u.entries, func(entry event.Entry) bool { return !entry.Kind.IsEvent() }) {
		return nil
	}
	err := tx.CheckTablesMatch()
	catalogChanged := false
	for i := 0; err == nil && i < len(u.entries); i++ {
		switch entry := &u.entries[i]; entry.Kind {
		case event.AccessChanged:
			catalogChanged = true
		case event.RulesChanged:
			catalogChanged, u.newGeneration = true, true
		case event.FeedChanged:
			u.newGeneration = true
			err = u.rereadFeed(tx, entry.SubjectID)
		case event.ManualBlockChanged:
			var row *entity.Override
			row, err = readRow(tx, store.ManualBlocks, entry.SubjectID)
			u.rules.Blocks = u.rules.Blocks.With(entry.SubjectID, row)
		case event.AllowlistChanged:
			var row *entity.Override
			row, err = readRow(tx, store.Allowlist, entry.SubjectID)
			u.rules = u.rules.WithAllowlist(u.rules.Allowed.With(entry.SubjectID, row))
		default:
			if !entry.Kind.IsEvent() {
				err = &store.Fault{Kind: store.ErrUnavailable, Detail: fmt.Sprintf("log entry %d is from a newer version of IRDB; upgrade irdb", entry.Seq)}
			}
		}
	}
	if err == nil && catalogChanged {
		u.rules.Catalog, err = loadCatalog(tx)
	}
	return err
}

func (u *update) rereadFeed(tx *store.Tx, id int64) error {
	var feed *rules.Feed
	row, err := readRow(tx, store.Feeds, id)
	if err == nil && row != nil {
		feed, err = loadFeed(tx, *row)
	}
	u.rules = u.rules.WithFeed(id, feed)
	return err
}

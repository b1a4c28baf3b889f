package service

import (
	"context"
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"strconv"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/store"
)

// Collection manages one kind of object, which is stored as Row, changed with
// In and shown as Out.
type Collection[Row, In, Out any] struct {
	service *Service
	// entity names the kind in the audit log.
	entity string
	table  *store.Table[Row]
	notice store.Kind

	// blank returns a new row with its defaults.
	blank func(now time.Time) Row
	// merge writes in over row, and notes what is wrong with the result.
	merge func(b *engine.Batch, row *Row, in In, p *problems)
	show  func(view *engine.View, row Row) Out
	// redact, if set, takes out of an object what the audit log must not keep.
	redact func(*Out)
	// inUse, if set, may refuse a deletion.
	inUse func(view *engine.View, row Row) error
	// updating, if set, makes the changes that go with a row's.
	updating func(change engine.Change, before, after Row) error
	// deleting, if set, removes what belongs to a row.
	deleting func(tx *store.Tx, row Row) error
	// retire, if set, changes a row in place of deleting it, and names the action.
	retire func(row *Row, now time.Time) string
	// rescores says that a change may call for a rebuild, which Update waits for.
	rescores bool
}

// List returns a page, oldest first.
func (c *Collection[Row, In, Out]) List(ctx context.Context, paging api.Paging) (api.Page[Out], error) {
	return c.page(ctx, &problems{}, paging, c.table.Page)
}

func (c *Collection[Row, In, Out]) page(
	ctx context.Context, p *problems, paging api.Paging, query func(*store.Tx, store.Window) ([]Row, int, error),
) (api.Page[Out], error) {
	return readPage(ctx, c.service, p, paging, query, c.show)
}

func readPage[Row, Out any](
	ctx context.Context, s *Service, p *problems, paging api.Paging,
	query func(*store.Tx, store.Window) ([]Row, int, error), show func(*engine.View, Row) Out,
) (api.Page[Out], error) {
	page, part := window[Out](p, paging)
	if err := p.err(); err != nil {
		return page, err
	}
	var rows []Row
	view, err := s.read(ctx, func(tx *store.Tx) (err error) {
		rows, page.Total, err = query(tx, part)
		return err
	})
	for _, row := range rows {
		page.Items = append(page.Items, show(view, row))
	}
	return page, err
}

// Get returns one object.
func (c *Collection[Row, In, Out]) Get(ctx context.Context, id int64) (out Out, err error) {
	var row Row
	view, err := c.service.read(ctx, func(tx *store.Tx) (err error) {
		row, err = c.row(tx, id)
		return err
	})
	if err != nil {
		return out, err
	}
	return c.show(view, row), nil
}

func (c *Collection[Row, In, Out]) row(tx *store.Tx, id int64) (Row, error) {
	row, err := c.table.Get(tx, id)
	if errors.Is(err, store.ErrNotFound) {
		return row, ErrNotFound
	}
	return row, err
}

// Create adds an object.
func (c *Collection[Row, In, Out]) Create(ctx context.Context, caller Caller, in In) (out Out, err error) {
	err = c.service.engine.Change(ctx, func(change engine.Change) error {
		row, err := c.create(change, caller, in)
		if err == nil {
			out = c.show(change.View, row)
		}
		return err
	})
	return out, err
}

func (c *Collection[Row, In, Out]) create(change engine.Change, caller Caller, in In) (Row, error) {
	var p problems
	row := c.blank(change.Now)
	c.merge(change.Batch, &row, in, &p)
	if err := p.err(); err != nil {
		return row, err
	}
	err := c.insert(change, caller, &row)
	return row, err
}

func (c *Collection[Row, In, Out]) insert(change engine.Change, caller Caller, row *Row) error {
	if err := c.table.Insert(change.Tx, row); err != nil {
		return err
	}
	return record(c, change, caller, "created", *row, c.redacted(change.View, *row))
}

func (c *Collection[Row, In, Out]) redacted(view *engine.View, row Row) Out {
	out := c.show(view, row)
	if c.redact != nil {
		c.redact(&out)
	}
	return out
}

// difference is the audit detail of an update.
type difference[T any] struct {
	Before T        `json:"before"`
	After  T        `json:"after"`
	Sent   []string `json:"sent,omitempty"`
}

// Update changes the fields that in has.
func (c *Collection[Row, In, Out]) Update(ctx context.Context, caller Caller, id int64, in In) (out Out, err error) {
	err = c.service.engine.Change(ctx, func(change engine.Change) error {
		row, err := c.row(change.Tx, id)
		if err != nil {
			return err
		}
		var p problems
		original, before := row, c.redacted(change.View, row)
		c.merge(change.Batch, &row, in, &p)
		if err := p.err(); err != nil {
			return err
		}
		if err := c.table.Update(change.Tx, row); err != nil {
			return err
		}
		if c.updating != nil {
			if err := c.updating(change, original, row); err != nil {
				return err
			}
		}
		out = c.show(change.View, row)
		return record(c, change, caller, "updated", row, difference[Out]{before, c.redacted(change.View, row), sentFields(in)})
	})
	if err == nil && c.rescores {
		err = c.service.engine.Settle(ctx)
	}
	return out, err
}

// Delete removes an object, or retires one of a kind that history refers to.
func (c *Collection[Row, In, Out]) Delete(ctx context.Context, caller Caller, id int64) error {
	return c.service.engine.Change(ctx, func(change engine.Change) error {
		row, err := c.row(change.Tx, id)
		if err != nil {
			return err
		}
		return c.delete(change, caller, row)
	})
}

func (c *Collection[Row, In, Out]) delete(change engine.Change, caller Caller, row Row) (err error) {
	if c.inUse != nil {
		if err := c.inUse(change.View, row); err != nil {
			return err
		}
	}
	action := "deleted"
	if c.retire != nil {
		action = c.retire(&row, change.Now)
		err = c.table.Update(change.Tx, row)
	} else {
		err = c.table.Delete(change.Tx, c.table.ID(row))
	}
	if err == nil && c.deleting != nil {
		err = c.deleting(change.Tx, row)
	}
	if err != nil {
		return err
	}
	return record(c, change, caller, action, row, c.redacted(change.View, row))
}

// record tells every process and the audit log that a row has changed.
func record[Row, In, Out, Details any](
	c *Collection[Row, In, Out], change engine.Change, caller Caller, action string, row Row, details Details,
) error {
	id := c.table.ID(row)
	change.Log(store.Entry{Kind: c.notice, SubjectID: id})
	return Audit(change.Tx, change.Now, caller, c.entity, action, strconv.FormatInt(id, 10), details)
}

// sentFields names the fields of a request, which shows a change to one that the audit log hides.
func sentFields[In any](in In) []string {
	var fields map[string]json.RawMessage
	encoded, _ := json.Marshal(in) // it was decoded from JSON
	_ = json.Unmarshal(encoded, &fields)
	return slices.Sorted(maps.Keys(fields))
}

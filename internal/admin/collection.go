package admin

import (
	"context"
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/store"
	"github.com/irdb-project/irdb/internal/validate"
	"github.com/irdb-project/irdb/internal/verdict"
)

// Collection manages one kind of object, which is stored as Row, changed with
// In and shown as Out.
type Collection[Row, In, Out any] struct {
	service *Service
	// kind names the objects in the audit log.
	kind   string
	table  *store.Table[Row]
	notice event.Kind

	// blank returns a new row with its defaults.
	blank func(now time.Time) Row
	// merge applies the input to row, and adds what is wrong with the result to p.
	merge func(b *engine.Batch, row *Row, in In, p *validate.Problems)
	show  func(view *verdict.View, row Row) Out
	// redact, if set, clears the fields that the audit log must not keep.
	redact func(*Out)
	// inUse, if set, returns an error for a row that must not be deleted.
	inUse func(view *verdict.View, row Row) error
	// afterUpdate, if set, makes related changes in the same transaction.
	afterUpdate func(change engine.Change, before, after Row) error
	// afterDelete, if set, removes what belongs to a row.
	afterDelete func(tx *store.Tx, row Row) error
	// retire, if set, changes a row instead of deleting it, and returns the audit action.
	retire func(row *Row, now time.Time) string
	// rescores says that a change may call for a rebuild, which Update waits for.
	rescores bool
}

// List returns a page, oldest first.
func (c *Collection[Row, In, Out]) List(ctx context.Context, paging api.Paging) (api.Page[Out], error) {
	return c.page(ctx, &validate.Problems{}, paging, c.table.Page)
}

func (c *Collection[Row, In, Out]) page(
	ctx context.Context, p *validate.Problems, paging api.Paging, query func(*store.Tx, store.Window) ([]Row, int, error),
) (api.Page[Out], error) {
	return readPage(ctx, c.service, p, paging, query, c.show)
}

func readPage[Row, Out any](
	ctx context.Context, s *Service, p *validate.Problems, paging api.Paging,
	query func(*store.Tx, store.Window) ([]Row, int, error), show func(*verdict.View, Row) Out,
) (api.Page[Out], error) {
	page, window := validate.Page[Out](p, paging)
	if err := p.Err(); err != nil {
		return page, err
	}
	var rows []Row
	view, err := s.engine.Read(ctx, func(tx *store.Tx) (err error) {
		rows, page.Total, err = query(tx, store.Window(window))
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
	view, err := c.service.engine.Read(ctx, func(tx *store.Tx) (err error) {
		row, err = RequestedRow(tx, c.table, id)
		return err
	})
	if err != nil {
		return out, err
	}
	return c.show(view, row), nil
}

// RequestedRow reads the row that a request names. If there is none, its error is [validate.ErrNotFound].
func RequestedRow[Row any](tx *store.Tx, table *store.Table[Row], id int64) (Row, error) {
	row, err := table.Get(tx, id)
	if errors.Is(err, store.ErrNotFound) {
		return row, validate.ErrNotFound
	}
	return row, err
}

// Create adds an object.
func (c *Collection[Row, In, Out]) Create(ctx context.Context, caller auth.Caller, in In) (out Out, err error) {
	err = c.service.engine.Change(ctx, func(change engine.Change) error {
		row, err := c.create(change, caller, in)
		if err == nil {
			out = c.show(change.View, row)
		}
		return err
	})
	return out, err
}

func (c *Collection[Row, In, Out]) create(change engine.Change, caller auth.Caller, in In) (Row, error) {
	var p validate.Problems
	row := c.blank(change.Now)
	c.merge(change.Batch, &row, in, &p)
	if err := p.Err(); err != nil {
		return row, err
	}
	err := c.insert(change, caller, &row)
	return row, err
}

func (c *Collection[Row, In, Out]) insert(change engine.Change, caller auth.Caller, row *Row) error {
	if err := c.table.Insert(change.Tx, row); err != nil {
		return err
	}
	return auth.AuditRow(change, caller, c.notice, c.kind, "created", c.table.ID(*row), c.redacted(change.View, *row))
}

func (c *Collection[Row, In, Out]) redacted(view *verdict.View, row Row) Out {
	out := c.show(view, row)
	if c.redact != nil {
		c.redact(&out)
	}
	return out
}

// Update changes the fields that in has.
func (c *Collection[Row, In, Out]) Update(ctx context.Context, caller auth.Caller, id int64, in In) (out Out, err error) {
	err = c.service.engine.Change(ctx, func(change engine.Change) (err error) {
		out, err = c.update(change, caller, id, in)
		return err
	})
	if err == nil && c.rescores {
		err = c.service.engine.Settle(ctx)
	}
	return out, err
}

func (c *Collection[Row, In, Out]) update(change engine.Change, caller auth.Caller, id int64, in In) (out Out, err error) {
	row, err := RequestedRow(change.Tx, c.table, id)
	if err != nil {
		return out, err
	}
	var p validate.Problems
	original, before := row, c.redacted(change.View, row)
	c.merge(change.Batch, &row, in, &p)
	if err := p.Err(); err != nil {
		return out, err
	}
	if err := c.table.Update(change.Tx, row); err != nil {
		return out, err
	}
	if c.afterUpdate != nil {
		if err := c.afterUpdate(change, original, row); err != nil {
			return out, err
		}
	}
	difference := auth.Difference[Out]{Before: before, After: c.redacted(change.View, row), Sent: sentFields(in)}
	return c.show(change.View, row), auth.AuditRow(change, caller, c.notice, c.kind, "updated", id, difference)
}

// Delete removes an object, or retires one of a kind that history refers to.
func (c *Collection[Row, In, Out]) Delete(ctx context.Context, caller auth.Caller, id int64) error {
	return c.service.engine.Change(ctx, func(change engine.Change) error { return c.deleteByID(change, caller, id) })
}

func (c *Collection[Row, In, Out]) deleteByID(change engine.Change, caller auth.Caller, id int64) error {
	row, err := RequestedRow(change.Tx, c.table, id)
	if err != nil {
		return err
	}
	return c.delete(change, caller, row)
}

func (c *Collection[Row, In, Out]) delete(change engine.Change, caller auth.Caller, row Row) (err error) {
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
	if err == nil && c.afterDelete != nil {
		err = c.afterDelete(change.Tx, row)
	}
	if err != nil {
		return err
	}
	return auth.AuditRow(change, caller, c.notice, c.kind, action, c.table.ID(row), c.redacted(change.View, row))
}

// sentFields names the fields of a request, so that the audit log shows a change even to a redacted field.
func sentFields[In any](in In) []string {
	var fields map[string]json.RawMessage
	encoded, _ := json.Marshal(in) // it was decoded from JSON
	_ = json.Unmarshal(encoded, &fields)
	return slices.Sorted(maps.Keys(fields))
}

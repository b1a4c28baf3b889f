package console

import (
	"cmp"
	"context"
	"slices"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
)

// collection is the part of the API client that every kind of item has.
type collection[Filter, Changes, Item any] interface {
	List(context.Context, Filter) (api.Page[Item], error)
	Get(context.Context, int64) (Item, error)
	Update(context.Context, int64, Changes) (Item, error)
	Delete(context.Context, int64) error
}

// screen describes the pages of one collection: the list, the form for a new item, and
// the page of one item. tabs, create, risks, extraActions, warning, topCards and extraCards may be nil.
type screen[Filter, Changes, Item any] struct {
	path, title, lead string
	// itemName is singular and in lower case. emptyText is shown for an empty list.
	itemName, emptyText string
	readRole, writeRole api.Role

	collection func(*client.Client) collection[Filter, Changes, Item]
	filter     func(*visit) Filter
	identify   func(Item) (id int64, name string)

	tabs    func(*visit) []link
	columns []string
	// rowBuilder fetches what all rows need, and returns the function that builds one.
	rowBuilder func(*visit) func(Item) []cell

	// fields is given nil for a new item.
	fields func(*visit, *Item) []field
	parse  func(*visit, *input) Changes
	// risks says whom saving the form would lock out.
	risks func(*visit, Changes) ([]api.Risk, error)
	// create returns the path to redirect to, or "" for the list.
	create      func(*visit, *input) (string, error)
	createLabel string
	// deletePrompt returns the delete button's text, or an empty label if the item cannot be deleted.
	deletePrompt func(Item) (label, consequence string)
	// extraActions returns further buttons for an item, in the list and on its page.
	extraActions func(Item) []action
	// warning returns what is wrong with an item, if anything, for the top of its page.
	warning func(Item) string
	// topCards and extraCards return further cards for an item's page, before and after its form.
	topCards, extraCards func(*visit, Item) []card
}

func (s *screen[Filter, Changes, Item]) register(c *Console) {
	c.handlePage(s.path, s.readRole, s.listPage)
	c.handlePage(s.path+"/{id}", s.readRole, s.editPage)
	if s.create != nil {
		c.handleAction(s.path, s.writeRole, s.listPage, func(v *visit, in *input) (outcome, error) {
			next, err := s.create(v, in)
			return outcome{cmp.Or(next, s.path), "The " + s.itemName + " was created."}, err
		})
	}
	c.handleAction(s.path+"/{id}", s.writeRole, s.editPage, func(v *visit, in *input) (outcome, error) {
		changes := s.parse(v, in)
		err := s.check(v, in, changes)
		if err == nil {
			_, err = s.collection(v.irdb).Update(v.ctx, v.pathID(), changes)
		}
		return outcome{v.r.URL.Path, "Saved."}, err
	})
	c.handleAction(s.path+"/{id}/delete", s.writeRole, s.listPage, func(v *visit, _ *input) (outcome, error) {
		err := s.collection(v.irdb).Delete(v.ctx, v.pathID())
		return outcome{s.path, "Done."}, err
	})
}

// check returns an error unless a parsed form may be saved.
func (s *screen[Filter, Changes, Item]) check(v *visit, in *input, changes Changes) error {
	if err := cmp.Or(v.err, in.err()); err != nil || s.risks == nil {
		return err
	}
	return in.checkRisks(s.risks(v, changes))
}

// submit calls the API with a parsed form, unless parsing it or an earlier call failed.
func submit[Input, Item any](v *visit, in *input, create func(context.Context, Input) (Item, error), parsed Input) (item Item, err error) {
	err = cmp.Or(v.err, in.err())
	if err == nil {
		item, err = create(v.ctx, parsed)
	}
	return item, err
}

func pagingOnly(v *visit) api.Paging { return v.paging() }

// plainRows is the rowBuilder for rows that need no further API calls.
func plainRows[Item any](row func(Item) []cell) func(*visit) func(Item) []cell {
	return func(*visit) func(Item) []cell { return row }
}

func (s *screen[Filter, Changes, Item]) itemActions(item Item) (all []action) {
	if s.extraActions != nil {
		all = s.extraActions(item)
	}
	id, name := s.identify(item)
	label, consequence := s.deletePrompt(item)
	if label == "" {
		return all
	}
	return append(all, action{Label: label, Post: s.path + "/" + formatID(id) + "/delete", Confirm: label + " " + name + "? " + consequence, Tone: "danger"})
}

func (s *screen[Filter, Changes, Item]) listPage(v *visit) *page {
	items := call(s.collection(v.irdb).List(v.ctx, s.filter(v))).orFail(v)
	row := s.rowBuilder(v)
	writable := v.hasRole(s.writeRole)
	columns := s.columns
	if writable {
		columns = append(slices.Clip(columns), "")
	}
	list := card{Table: pagedTable(v, items, columns, s.emptyText, func(item Item) []cell {
		id, _ := s.identify(item)
		cells, href := row(item), s.path+"/"+formatID(id)
		cells[0].Href = cmp.Or(cells[0].Href, href)
		if writable {
			cells = append(cells, cell{Actions: append([]action{{Label: "Edit", Href: href}}, s.itemActions(item)...)})
		}
		return cells
	})}
	if s.tabs != nil {
		list.Tabs = s.tabs(v)
	}
	p := &page{Title: s.title, Lead: s.lead, Cards: []card{list}}
	if writable && s.create != nil {
		label := cmp.Or(s.createLabel, "New "+s.itemName)
		p.Actions = []action{{Label: label, Dialog: "new", Tone: "primary"}}
		p.Dialogs = []*form{v.fillForm(&form{ID: "new", Title: label, Action: s.path, Submit: "Create", Fields: s.fields(v, nil)})}
	}
	return p
}

func (s *screen[Filter, Changes, Item]) editPage(v *visit) *page {
	item := call(s.collection(v.irdb).Get(v.ctx, v.pathID())).orFail(v)
	if v.err != nil {
		return nil
	}
	id, name := s.identify(item)
	edit := v.fillForm(&form{ID: "edit", Action: s.path + "/" + formatID(id), Submit: "Save", ReadOnly: !v.hasRole(s.writeRole), Fields: s.fields(v, &item)})
	p := &page{Title: name, Back: link{Label: s.title, Href: s.path}, Cards: []card{{Title: "Settings", Width: "half", Form: edit}}}
	if v.hasRole(s.writeRole) {
		p.Actions = s.itemActions(item)
	}
	if s.warning != nil {
		p.Warning = s.warning(item)
	}
	if s.topCards != nil {
		p.Cards = append(s.topCards(v, item), p.Cards...)
	}
	if s.extraCards != nil {
		p.Cards = append(p.Cards, s.extraCards(v, item)...)
	}
	return p
}

// orDefault returns *item, or defaults if item is nil.
func orDefault[Item any](item *Item, defaults Item) Item {
	if item == nil {
		return defaults
	}
	return *item
}

// onlyWhenEditing drops fields from the form for a new item.
func onlyWhenEditing[Item any](item *Item, fields ...field) []field {
	if item == nil {
		return nil
	}
	return fields
}

// parseActive reads the "active" checkbox. It returns nil for a new item, whose form has none.
func parseActive(v *visit, in *input) *bool {
	if v.pathID() == 0 {
		return nil
	}
	return in.checked("active")
}

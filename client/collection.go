package client

import (
	"context"
	"net/http"
	"strconv"

	"github.com/irdb-project/irdb/api"
)

// Collection is a kind of admin object: an Item, listed by a Filter and updated with Changes.
type Collection[Filter, Changes, Item any] struct {
	client *Client
	path   string
}

// Creatable is a [Collection] whose objects can be created from an Input.
type Creatable[Filter, Input, Changes, Item any] struct {
	Collection[Filter, Changes, Item]
}

func creatable[Filter, Input, Changes, Item any](c *Client, name string) Creatable[Filter, Input, Changes, Item] {
	return Creatable[Filter, Input, Changes, Item]{Collection[Filter, Changes, Item]{c, v1Admin + "/" + name}}
}

func (c Collection[Filter, Changes, Item]) item(id int64) string {
	return c.path + "/" + strconv.FormatInt(id, 10)
}

// List returns one page.
func (c Collection[Filter, Changes, Item]) List(ctx context.Context, filter Filter) (api.Page[Item], error) {
	return get[api.Page[Item]](ctx, c.client, c.path+query(filter))
}

// All returns the objects of every page.
func (c Collection[Filter, Changes, Item]) All(ctx context.Context) ([]Item, error) {
	var items []Item
	for number := 1; ; number++ {
		page, err := get[api.Page[Item]](ctx, c.client, c.path+query(api.Paging{Page: &number, PageSize: new(api.MaxPageSize)}))
		if err != nil {
			return nil, err
		}
		items = append(items, page.Items...)
		if len(page.Items) < api.MaxPageSize {
			return items, nil
		}
	}
}

// Get returns one object.
func (c Collection[Filter, Changes, Item]) Get(ctx context.Context, id int64) (Item, error) {
	return get[Item](ctx, c.client, c.item(id))
}

// Update changes the fields that changes has.
func (c Collection[Filter, Changes, Item]) Update(ctx context.Context, id int64, changes Changes) (Item, error) {
	return send[Item](ctx, c.client, http.MethodPatch, c.item(id), changes)
}

// Delete removes an object. It deactivates a reporter or consumer, and revokes a token.
func (c Collection[Filter, Changes, Item]) Delete(ctx context.Context, id int64) error {
	return remove(ctx, c.client, c.item(id))
}

// Create adds an object.
func (c Creatable[Filter, Input, Changes, Item]) Create(ctx context.Context, input Input) (Item, error) {
	return send[Item](ctx, c.client, http.MethodPost, c.path, input)
}

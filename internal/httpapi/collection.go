package httpapi

import (
	"context"
	"net/http"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/auth"
)

// collection is the use cases behind a set of routes.
type collection[Filter, Changes, Item any] interface {
	List(ctx context.Context, filter Filter) (api.Page[Item], error)
	Get(ctx context.Context, id int64) (Item, error)
	Update(ctx context.Context, caller auth.Caller, id int64, changes Changes) (Item, error)
	Delete(ctx context.Context, caller auth.Caller, id int64) error
}

// resource names a collection and says who may use it.
type resource struct {
	path, one, many string
	read, write     auth.Access
	// removal is what DELETE does, if not deleting.
	removal string
	// conflicts says that DELETE refuses an object in use.
	conflicts bool
}

// manage returns the routes that list, show, change and remove.
func manage[Filter, Changes, Item any](res resource, objects collection[Filter, Changes, Item]) []route {
	if res.removal == "" {
		res.removal = "Delete"
	}
	remove := send(http.MethodDelete, res.path+"/{id}", http.StatusNoContent, res.write, res.removal+" "+res.one,
		func(c *call, _ none) (none, error) { return none{}, objects.Delete(c.ctx(), c.caller, c.id()) })
	if res.conflicts {
		remove = remove.answering(http.StatusConflict)
	}
	return []route{
		get(res.path, res.read, "List "+res.many,
			func(c *call, filter Filter) (api.Page[Item], error) { return objects.List(c.ctx(), filter) }),
		get(res.path+"/{id}", res.read, "Show "+res.one,
			func(c *call, _ none) (Item, error) { return objects.Get(c.ctx(), c.id()) }),
		send(http.MethodPatch, res.path+"/{id}", http.StatusOK, res.write, "Change "+res.one,
			func(c *call, changes Changes) (Item, error) {
				return objects.Update(c.ctx(), c.caller, c.id(), changes)
			}),
		remove,
	}
}

// manageAndCreate is manage with the route that creates.
func manageAndCreate[Filter, Changes, Input, Item any](
	res resource, objects collection[Filter, Changes, Item], create func(context.Context, auth.Caller, Input) (Item, error),
) []route {
	return append(manage(res, objects), send(http.MethodPost, res.path, http.StatusCreated, res.write, "Create "+res.one,
		func(c *call, in Input) (Item, error) { return create(c.ctx(), c.caller, in) }))
}

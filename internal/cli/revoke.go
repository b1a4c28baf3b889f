package cli

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
)

// revoke finds a token or an invite by its id, its prefix or its whole secret. It never repeats the name, which may be that secret.
func revoke[Changes, Item any](
	ctx context.Context, items client.Collection[api.Paging, Changes, Item], kind, name string, identify func(Item) (id int64, prefix string),
) (none Item, err error) {
	all, err := items.All(ctx)
	if err != nil {
		return none, err
	}
	all = slices.DeleteFunc(all, func(item Item) bool {
		id, prefix := identify(item)
		return name != strconv.FormatInt(id, 10) && !strings.HasPrefix(name, prefix)
	})
	if len(all) != 1 {
		return none, fmt.Errorf(`%s has that id or prefix; "irdb %s list" shows the ids`, choose(len(all) == 0, "no ", "more than one ")+kind, kind)
	}
	id, _ := identify(all[0])
	if err := items.Delete(ctx, id); err != nil {
		return none, err
	}
	if revoked, err := items.Get(ctx, id); err == nil {
		return revoked, nil
	}
	return all[0], nil // the command has revoked its own token
}

package console

import (
	"context"
	"net/http"
	"net/netip"
	"strconv"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/console/signin"
)

// visit is the state of one HTTP request. It is not safe for concurrent use.
type visit struct {
	*Console
	w        http.ResponseWriter
	r        *http.Request
	ctx      context.Context
	clientIP netip.Addr
	session  *signin.Session
	// irdb is the API client. It acts as the signed-in user, if there is one.
	irdb *client.Client
	// me is the signed-in user, or the zero Identity.
	me api.Identity
	// err is the first API error while building a page; see [result.orFail].
	err error
	// rejected is a submitted form to show again with its errors.
	rejected *input
}

func (v *visit) redirect(to string) { http.Redirect(v.w, v.r, to, http.StatusSeeOther) }

func (v *visit) hasRole(role api.Role) bool { return v.me.Role.Includes(role) }

// pathID returns the route's {id}, or 0 if it has none or it is not a number.
func (v *visit) pathID() int64 {
	id, _ := strconv.ParseInt(v.r.PathValue("id"), 10, 64)
	return id
}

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

// visit is one request.
type visit struct {
	*Console
	w        http.ResponseWriter
	r        *http.Request
	ctx      context.Context
	clientIP netip.Addr
	session  *signin.Session
	// irdb acts as the user, once there is one.
	irdb *client.Client
	me   api.Identity
	// err is the first call that failed while a page was being made.
	err error
	// rejected is the form that was just sent and must be shown again.
	rejected *input
}

func (v *visit) redirect(to string) { http.Redirect(v.w, v.r, to, http.StatusSeeOther) }

func (v *visit) hasRole(role api.Role) bool { return v.me.Role.Includes(role) }

func (v *visit) pathID() int64 {
	id, _ := strconv.ParseInt(v.r.PathValue("id"), 10, 64)
	return id
}

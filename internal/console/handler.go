package console

import (
	"context"
	"net/http"
	"net/url"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/clientip"
)

const (
	readPatience = 15 * time.Second
	// writePatience allows for a rebuild or a job.
	writePatience = 10 * time.Minute
)

func (c *Console) public(pattern string, handle func(*visit)) {
	c.mux.HandleFunc(pattern, c.visited(handle))
}

// visited returns a handler that makes the visit and checks its form, if it has one.
func (c *Console) visited(handle func(*visit)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		patience := readPatience
		if r.Method == http.MethodPost {
			patience = writePatience
		}
		ctx, cancel := context.WithTimeout(r.Context(), patience)
		defer cancel()
		v := &visit{Console: c, w: w, r: r, ctx: ctx, addr: clientip.Of(r, c.TrustedProxies), session: c.auth.Session(w, r)}
		v.irdb = c.API.With(client.WithHeader(api.ActingAddressHeader, v.addr.String()))
		// The stored user is enough to render the layout while the API is down.
		v.me = v.session.User()
		if v.me.UserID != 0 {
			v.irdb = v.irdb.With(client.WithSession(v.me.UserID, v.me.SessionGeneration))
		}
		defer v.discardFiles()
		if r.Method != http.MethodPost || v.readForm() {
			handle(v)
		}
	}
}

// private asks the API for the role on every request, so that a change applies at once.
func (c *Console) private(pattern string, role api.Role, handle func(*visit)) {
	c.public(pattern, func(v *visit) {
		if v.me.UserID == 0 {
			v.askToSignIn()
			return
		}
		ctx, cancel := context.WithTimeout(v.ctx, readPatience)
		defer cancel()
		me, err := v.irdb.Me(ctx)
		if client.StatusOf(err) == http.StatusForbidden {
			v.session.Destroy()
			v.askToSignIn()
			return
		}
		if err != nil {
			v.fail(err)
			return
		}
		v.me = me
		v.session.UpdateUser(me)
		if !v.can(role) {
			v.fail(&client.Error{Status: http.StatusForbidden})
			return
		}
		handle(v)
	})
}

func (v *visit) askToSignIn() {
	if v.r.Method == http.MethodGet && v.r.URL.Path != home {
		v.redirect("/login?next=" + url.QueryEscape(v.r.URL.RequestURI()))
	} else {
		v.redirect("/login")
	}
}

// pageFunc makes a page. It returns nil if it has answered by itself.
type pageFunc func(*visit) *page

func (c *Console) page(path string, role api.Role, build pageFunc) {
	c.private("GET "+path, role, func(v *visit) { v.show(http.StatusOK, build) })
}

func (v *visit) show(status int, build pageFunc) {
	if made := build(v); v.err != nil {
		v.fail(v.err)
	} else if made != nil {
		v.render(status, made)
	}
}

// outcome is where a form leads, and what is said there.
type outcome struct{ to, message string }

type actionFunc func(*visit, *input) (outcome, error)

// action handles a form. If that is refused, the page comes back with what was typed.
func (c *Console) action(path string, role api.Role, origin pageFunc, do actionFunc) {
	c.private("POST "+path, role, func(v *visit) {
		in := &input{values: v.r.PostForm, action: v.r.URL.Path}
		done, err := do(v, in)
		if err == nil {
			v.session.SetFlash(done.message)
			v.redirect(done.to)
			return
		}
		if status := client.StatusOf(err); status == http.StatusForbidden || status == http.StatusNotFound {
			v.fail(err)
			return
		}
		v.rejected = in
		v.show(in.refuse(err), origin)
	})
}

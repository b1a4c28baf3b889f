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
	readTimeout = 15 * time.Second
	// writeTimeout is long enough for a rebuild or a job.
	writeTimeout = 10 * time.Minute
)

// handlePublic registers a route that needs no sign-in.
func (c *Console) handlePublic(pattern string, handle func(*visit)) {
	c.sessionMux.HandleFunc(pattern, c.withVisit(handle))
}

// withVisit adapts handle to net/http. A POST reaches handle only with a valid CSRF token.
func (c *Console) withVisit(handle func(*visit)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		timeout := readTimeout
		if r.Method == http.MethodPost {
			timeout = writeTimeout
		}
		ctx, cancel := context.WithTimeout(r.Context(), timeout)
		defer cancel()
		v := &visit{Console: c, w: w, r: r, ctx: ctx, clientIP: clientip.Of(r, c.TrustedProxies), session: c.auth.Session(w, r)}
		v.irdb = c.API.With(client.WithHeader(api.ActingAddressHeader, v.clientIP.String()))
		// The stored user is enough to render the layout while the API is down.
		v.me = v.session.User()
		if v.me.UserID != 0 {
			v.irdb = v.irdb.With(client.WithSession(v.me.UserID, v.me.SessionGeneration))
		}
		defer v.removeTempFiles()
		if r.Method == http.MethodPost {
			valid := v.readForm()
			if !valid {
				return
			}
		}
		handle(v)
	}
}

// handleSignedIn registers a route that needs at least role. It asks the API for the
// user's role on every request, so that a change applies at once.
func (c *Console) handleSignedIn(pattern string, role api.Role, handle func(*visit)) {
	c.handlePublic(pattern, func(v *visit) {
		if v.me.UserID == 0 {
			v.redirectToLogin()
			return
		}
		ctx, cancel := context.WithTimeout(v.ctx, readTimeout)
		defer cancel()
		me, err := v.irdb.Me(ctx)
		if client.StatusOf(err) == http.StatusForbidden {
			v.session.Destroy()
			v.redirectToLogin()
			return
		}
		if err != nil {
			v.fail(err)
			return
		}
		v.me = me
		v.session.UpdateUser(me)
		if !v.hasRole(role) {
			v.fail(&client.Error{Status: http.StatusForbidden})
			return
		}
		handle(v)
	})
}

func (v *visit) redirectToLogin() {
	if v.r.Method == http.MethodGet && v.r.URL.Path != homePath {
		v.redirect("/login?next=" + url.QueryEscape(v.r.URL.RequestURI()))
	} else {
		v.redirect("/login")
	}
}

// pageFunc builds a page. It returns nil if it has already responded, or has set v.err.
type pageFunc func(*visit) *page

// handlePage registers a GET route that needs at least role.
func (c *Console) handlePage(path string, role api.Role, build pageFunc) {
	c.handleSignedIn("GET "+path, role, func(v *visit) { v.buildAndRender(http.StatusOK, build) })
}

// handlePostedPage is handlePage for a form that changes nothing, but is too large for a URL.
func (c *Console) handlePostedPage(path string, role api.Role, build pageFunc) {
	c.handleSignedIn("POST "+path, role, func(v *visit) { v.buildAndRender(http.StatusOK, build) })
}

func (v *visit) buildAndRender(status int, build pageFunc) {
	p := build(v)
	if v.err != nil {
		v.fail(v.err)
	} else if p != nil {
		v.render(status, p)
	}
}

// outcome is the redirect target and the flash message after a successful action.
type outcome struct{ to, message string }

// actionFunc carries out a submitted form. Its outcome is ignored if there is an error.
type actionFunc func(*visit, *input) (outcome, error)

// handleAction registers a POST route that needs at least role. If the input is rejected,
// formPage is shown again with the submitted values.
func (c *Console) handleAction(path string, role api.Role, formPage pageFunc, do actionFunc) {
	c.handleSignedIn("POST "+path, role, func(v *visit) {
		in := &input{values: v.r.PostForm, action: v.r.URL.Path}
		done, err := do(v, in)
		if err == nil {
			v.session.SetFlash(done.message)
			v.redirect(done.to)
			return
		}
		v.reject(in, err, formPage)
	})
}

// reviewFunc builds the page that shows what a submitted form would do, and asks for confirmation.
type reviewFunc func(*visit, *input) (*page, error)

// handleReview is handleAction for the step before an action. It is a POST because it is costly.
func (c *Console) handleReview(path string, role api.Role, formPage pageFunc, review reviewFunc) {
	c.handleSignedIn("POST "+path, role, func(v *visit) {
		in := &input{values: v.r.PostForm, action: v.r.URL.Path}
		p, err := review(v, in)
		if err != nil {
			v.reject(in, err, formPage)
			return
		}
		v.render(http.StatusOK, p)
	})
}

// reject shows formPage again, with the submitted values and what is wrong with them.
func (v *visit) reject(in *input, err error, formPage pageFunc) {
	if status := client.StatusOf(err); status == http.StatusForbidden || status == http.StatusNotFound {
		v.fail(err)
		return
	}
	v.rejected = in
	status := in.recordError(err)
	v.buildAndRender(status, formPage)
}

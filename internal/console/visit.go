package console

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"net/netip"
	"net/url"
	"strconv"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/clientip"
	"github.com/irdb-project/irdb/internal/console/signin"
)

// visit is one request.
type visit struct {
	*Console
	w       http.ResponseWriter
	r       *http.Request
	ctx     context.Context
	addr    netip.Addr
	session *signin.Session
	// irdb acts as the user, once there is one.
	irdb *client.Client
	me   api.Identity
	// err is the first call that failed while a page was being made.
	err error
	// rejected is the form that was just sent and must be shown again.
	rejected *input
}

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

func (v *visit) redirect(to string) { http.Redirect(v.w, v.r, to, http.StatusSeeOther) }

func (v *visit) can(role api.Role) bool { return v.me.Role.Includes(role) }

func (v *visit) id() int64 {
	id, _ := strconv.ParseInt(v.r.PathValue("id"), 10, 64)
	return id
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

// result is the answer of an API call.
type result[T any] struct {
	value T
	err   error
}

// call wraps an API call for [result.in], which keeps a page's code free of error checks.
func call[T any](value T, err error) result[T] { return result[T]{value, err} }

// in returns the value, and has the visit fail in the end if there was an error.
func (r result[T]) in(v *visit) T {
	v.err = cmp.Or(v.err, r.err)
	return r.value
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

// fail answers with a page that says what went wrong.
func (v *visit) fail(err error) {
	status, failed := client.StatusOf(err), &page{Title: "API unreachable"}
	switch refusal, _ := errors.AsType[*client.Error](err); status {
	case http.StatusNotFound:
		failed.Title, failed.Lead = "Not found", "There is nothing at this address. It may have been deleted."
	case http.StatusForbidden:
		failed.Title, failed.Lead = "Not allowed", "Your role does not allow this. An admin can change it."
	case http.StatusBadRequest:
		failed.Title, failed.Lead = "That cannot be shown", refusal.Body.Error()
	default:
		v.Logger.Warn("the console cannot use the API", "error", err)
		status, failed.Warning = http.StatusServiceUnavailable, awayMessage(err)
	}
	failed.Cards = []card{{Actions: []action{{Label: "Go to the dashboard", Href: home}}}}
	v.render(status, failed)
}

func awayMessage(err error) string {
	switch refusal, answered := errors.AsType[*client.Error](err); {
	case answered && refusal.Status == http.StatusUnauthorized:
		return "The API refuses this console. UI_SERVICE_TOKEN must be the same for both."
	case answered && refusal.Body.Message != "":
		return "The API cannot do this now: " + refusal.Body.Message + ". Try again in a moment."
	}
	return "The API is unreachable. Try again in a moment."
}

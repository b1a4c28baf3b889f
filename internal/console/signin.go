package console

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"path"
	"strconv"
	"strings"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/password"
)

// signInView is the content of the sign-in page.
type signInView struct {
	// Provider is empty without single sign-on.
	Provider, ProviderSignOut string
	Local                     bool
	// FixedPassword says that a setting decides the password.
	FixedPassword  bool
	Username, Next string
}

func (c *Console) loginPage(v *visit) {
	if v.me.UserID != 0 {
		v.redirect(localTarget(v.r.FormValue("next")))
		return
	}
	c.renderLogin(v, http.StatusOK, "")
}

func (c *Console) renderLogin(v *visit, status int, problem string) {
	view := &signInView{
		Local: c.LocalAdmin.Enabled, FixedPassword: c.LocalAdmin.PasswordHash != "",
		Username: v.r.PostForm.Get("username"), Next: localTarget(v.r.FormValue("next")),
	}
	if c.Settings.OIDC.Enabled {
		view.Provider = c.providerName()
		if v.r.URL.Query().Has("signed_out") {
			view.ProviderSignOut = c.sso.signOutURL(c.Settings.OIDC.ClientID, c.sessions.PopString(v.ctx, keyIDToken))
		}
	} else if !view.Local {
		problem = "No way of signing in is turned on. Set LOCAL_ADMIN_ENABLED=true or OIDC_ENABLED=true, and restart."
	}
	v.me = api.Identity{}
	v.render(status, &page{Title: "Sign in", Problem: problem, SignIn: view})
}

// localTarget returns a page of the console, whatever it is given.
func localTarget(next string) string {
	target, err := url.Parse(next)
	if err != nil || !strings.HasPrefix(next, "/app/") || !strings.HasPrefix(path.Clean(target.Path), "/app/") || strings.Contains(target.Path, `\`) {
		return home
	}
	return target.RequestURI()
}

func (c *Console) signInLocally(v *visit) {
	attempt := api.PasswordSignIn{Username: v.r.PostForm.Get("username"), Password: v.r.PostForm.Get("password")}
	who := attempterOf(attempt.Username, v.addr)
	if wait := c.throttle.begin(who, c.Now()); wait > 0 {
		seconds := int(wait.Seconds() + 0.999)
		v.w.Header().Set("Retry-After", strconv.Itoa(seconds))
		c.renderLogin(v, http.StatusTooManyRequests, fmt.Sprintf("Too many failed attempts. Try again in %d seconds.", seconds))
		return
	}
	switch me, err := c.checkPassword(v, who, attempt); {
	case err == nil:
		c.throttle.succeeded(who)
		c.startSession(v, signedIn{me: me, next: v.r.PostForm.Get("next")})
	case client.StatusOf(err) == http.StatusForbidden:
		c.Logger.Warn("a sign-in failed", "from", v.addr)
		c.renderLogin(v, http.StatusUnauthorized, "The user name or the password is wrong.")
	default:
		c.throttle.unchecked(who)
		if errors.Is(err, password.ErrBusy) {
			err = &client.Error{Body: api.Error{Message: err.Error()}}
		}
		c.renderLogin(v, http.StatusServiceUnavailable, awayMessage(err))
	}
}

// checkPassword goes by this process's hash if it has one, and else by the API's.
func (c *Console) checkPassword(v *visit, who attempter, attempt api.PasswordSignIn) (api.Identity, error) {
	wrong := &client.Error{Status: http.StatusForbidden}
	if !c.LocalAdmin.Enabled || len(attempt.Username)+len(attempt.Password) > api.MaxTextLength {
		return api.Identity{}, wrong
	}
	if !c.throttle.enter(who.addr) {
		return api.Identity{}, password.ErrBusy
	}
	defer c.throttle.leave(who.addr)
	if c.LocalAdmin.PasswordHash == "" {
		return v.irdb.SignInWithPassword(v.ctx, attempt)
	}
	hash, err := password.Parse(c.LocalAdmin.PasswordHash)
	if err != nil {
		return api.Identity{}, err
	}
	if matches, err := hash.Matches(v.ctx, attempt.Password); !matches || attempt.Username != c.LocalAdmin.Username {
		return api.Identity{}, cmp.Or(err, error(wrong))
	}
	return v.irdb.SignInLocal(v.ctx, api.LocalSignIn{Username: attempt.Username})
}

// signedIn is a sign-in that the API has accepted.
type signedIn struct {
	me api.Identity
	// next is the page to go to, and notice what to say there.
	next, notice string
	// idToken is empty for the local admin.
	idToken string
}

// startSession takes a new id, so that one planted before the sign-in is worthless.
func (c *Console) startSession(v *visit, accepted signedIn) {
	if err := errors.Join(c.sessions.Clear(v.ctx), c.sessions.RenewToken(v.ctx)); err != nil {
		v.fail(err)
		return
	}
	v.become(accepted.me)
	c.sessions.Put(v.ctx, keyGeneration, accepted.me.SessionGeneration)
	c.sessions.Put(v.ctx, keyIDToken, accepted.idToken)
	c.sessions.Put(v.ctx, keyFlash, accepted.notice)
	v.redirect(localTarget(accepted.next))
}

func (c *Console) signOut(v *visit) {
	idToken := c.sessions.GetString(v.ctx, keyIDToken)
	_ = c.sessions.Destroy(v.ctx) // a store in memory does not fail
	if idToken != "" {
		// A new session, with no user, carries it to the next page's link.
		c.sessions.Put(v.ctx, keyIDToken, idToken)
	}
	v.redirect("/login?signed_out")
}

func (c *Console) noAccessPage(v *visit) {
	refused := &page{
		Title: "No access", Lead: "You signed in, but your account has no role here. Ask an admin to map one of your groups to a role.",
		Cards: []card{{Actions: []action{{Label: "Back to sign-in", Href: "/login"}}}},
	}
	if v.r.URL.Query().Has("overage") {
		refused.Warning = overageMessage
	}
	v.me = api.Identity{}
	v.render(http.StatusOK, refused)
}

func identityPage(v *visit) *page {
	return &page{Title: "My identity", Cards: []card{{
		Facts: []fact{
			{"User ID", text(number(v.me.UserID))}, {"Display name", text(v.me.DisplayName)}, {"Email", text(v.me.Email)},
			{"Role", pill(string(v.me.Role))}, {"Source", text(v.me.Source)},
		},
		Actions: []action{{Label: "Sign out", Post: "/logout"}},
	}}}
}

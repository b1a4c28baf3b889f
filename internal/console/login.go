package console

import (
	"errors"
	"net/http"
	"net/url"
	"path"
	"strings"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/console/signin"
)

// signInView is the content of the sign-in page.
type signInView struct {
	// Provider is empty without single sign-on.
	Provider, ProviderSignOut string
	Local                     bool
	// FixedPassword is set if the password's hash is in the settings rather than the database.
	FixedPassword  bool
	Username, Next string
}

func (c *Console) loginPage(v *visit) {
	if v.me.UserID != 0 {
		v.redirect(safeRedirectTarget(v.r.FormValue("next")))
		return
	}
	c.renderLogin(v, http.StatusOK, "")
}

func (c *Console) renderLogin(v *visit, status int, problem string) {
	view := &signInView{
		Local: c.LocalAdmin.Enabled, FixedPassword: c.LocalAdmin.PasswordHash != "",
		Username: v.r.PostForm.Get("username"), Next: safeRedirectTarget(v.r.FormValue("next")),
	}
	if c.Settings.OIDC.Enabled {
		view.Provider = c.auth.ProviderName()
		if v.r.URL.Query().Has("signed_out") {
			view.ProviderSignOut = v.session.PopProviderSignOutURL()
		}
	} else if !view.Local {
		problem = "No way of signing in is turned on. Set LOCAL_ADMIN_ENABLED=true or OIDC_ENABLED=true, and restart."
	}
	// Use the signed-out layout even if there is a session.
	v.me = api.Identity{}
	v.render(status, &page{Title: "Sign in", Problem: problem, SignIn: view})
}

// safeRedirectTarget returns next if it is a page of the console, and otherwise homePath.
// This prevents open redirects.
func safeRedirectTarget(next string) string {
	target, err := url.Parse(next)
	if err != nil || !strings.HasPrefix(next, "/app/") || !strings.HasPrefix(path.Clean(target.Path), "/app/") || strings.Contains(target.Path, `\`) {
		return homePath
	}
	return target.RequestURI()
}

func (c *Console) signInWithPassword(v *visit) {
	credentials := api.PasswordSignIn{Username: v.r.PostForm.Get("username"), Password: v.r.PostForm.Get("password")}
	accepted, err := v.session.CheckPassword(v.ctx, v.irdb, v.clientIP, credentials)
	switch failure, failed := errors.AsType[*signin.Failure](err); {
	case failed:
		c.renderLogin(v, failure.Status, failure.Message)
	case err != nil:
		c.renderLogin(v, http.StatusServiceUnavailable, unavailableMessage(err))
	default:
		c.startSession(v, accepted, v.r.PostForm.Get("next"))
	}
}

func (c *Console) beginOIDC(v *visit) {
	authURL, err := v.session.BeginOIDC(v.ctx, safeRedirectTarget(v.r.FormValue("next")))
	if err != nil {
		c.failOIDC(v, err)
		return
	}
	v.redirect(authURL)
}

func (c *Console) finishOIDC(v *visit) {
	accepted, next, err := v.session.FinishOIDC(v.ctx, v.irdb)
	if err != nil {
		c.failOIDC(v, err)
		return
	}
	c.startSession(v, accepted, next)
}

// failOIDC responds to an error from either half of an OIDC sign-in.
func (c *Console) failOIDC(v *visit, err error) {
	if failure, ok := errors.AsType[*signin.Failure](err); ok {
		c.renderLogin(v, failure.Status, failure.Message)
	} else if noRole, ok := errors.AsType[*signin.NoRoleError](err); ok {
		v.redirect(choose(noRole.GroupOverage, "/no-access?overage", "/no-access"))
	} else if errors.Is(err, signin.ErrOIDCDisabled) {
		v.fail(&client.Error{Status: http.StatusNotFound})
	} else {
		v.fail(err)
	}
}

// startSession signs the user in, and redirects to next if that is a page of the console.
func (c *Console) startSession(v *visit, accepted signin.Result, next string) {
	if err := v.session.Start(accepted); err != nil {
		v.fail(err)
		return
	}
	v.redirect(safeRedirectTarget(next))
}

func (c *Console) signOut(v *visit) {
	v.session.SignOut()
	v.redirect("/login?signed_out")
}

func (c *Console) noAccessPage(v *visit) {
	p := &page{
		Title: "No access", Lead: "You signed in, but your account has no role here. Ask an admin to map one of your groups to a role.",
		Cards: []card{{Actions: []action{{Label: "Back to sign-in", Href: "/login"}}}},
	}
	if v.r.URL.Query().Has("overage") {
		p.Warning = signin.GroupOverageMessage
	}
	// Use the signed-out layout even if there is a session.
	v.me = api.Identity{}
	v.render(http.StatusOK, p)
}

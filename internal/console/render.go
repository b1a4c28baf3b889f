package console

import (
	"bytes"
	"embed"
	"encoding/json"
	"html/template"
	"net/http"
	"strings"
	"sync"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/words"
)

//go:embed templates static
var assets embed.FS

var templates = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("").Funcs(template.FuncMap{
		"static":    staticPath,
		"dateTime":  words.DateTime,
		"relative":  words.Relative,
		"tone":      func(word string) string { return pillTones[word] },
		"spaced":    func(word string) string { return strings.ReplaceAll(word, "_", " ") },
		"isNumeric": func(column string) bool { return strings.HasPrefix(column, ">") },
		"heading":   func(column string) string { return strings.TrimPrefix(column, ">") },
		// withLayout passes a template both its data and the layout's, since it takes one argument.
		"withLayout": func(f *layoutData, part any) templatePart { return templatePart{f, part} },
	}).ParseFS(assets, "templates/*.html"))
})

type templatePart struct {
	Layout *layoutData
	Part   any
}

// layoutData is a page, plus what the layout shows around it.
type layoutData struct {
	*page
	Me      api.Identity
	Menu    []menuGroup
	CSRF    string
	Flash   string
	Held    *heldBanner
	Secret  *secret
	Now     time.Time
	Version string
}

// refreshHeader marks the requests with which live.js renews a live page.
const refreshHeader = "X-Irdb-Refresh"

// render responds with p. The flash message and the secret are kept until a signed-in user gets a 200.
func (v *visit) render(status int, p *page) {
	f := &layoutData{page: p, Me: v.me, Menu: v.menu(), CSRF: v.session.CSRFToken(), Now: v.Now(), Version: v.Version}
	if v.rejected != nil {
		p.Problem = v.rejected.summary()
	}
	// A page that renews itself must not take what is meant for another tab.
	if v.me.UserID != 0 && status == http.StatusOK && v.r.Header.Get(refreshHeader) == "" {
		f.Flash = v.session.PopFlash()
		_ = json.Unmarshal(v.session.PopSecret(), &f.Secret)
	}
	// After an outage, a further call would only delay the page that explains it.
	if v.me.UserID != 0 && status != http.StatusServiceUnavailable {
		v.addVerdicts(p)
		if !p.NamesHeldReporters {
			f.Held = v.heldBanner()
		}
	}
	var html bytes.Buffer
	if err := templates().ExecuteTemplate(&html, "layout", f); err != nil {
		v.Logger.Error("cannot draw a page", "path", v.r.URL.Path, "error", err)
		http.Error(v.w, "This page cannot be drawn. The server's log says why.", http.StatusInternalServerError)
		return
	}
	v.w.Header().Set("Content-Type", "text/html; charset=utf-8")
	v.w.WriteHeader(status)
	_, _ = html.WriteTo(v.w)
}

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
)

//go:embed templates static
var files embed.FS

var templates = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("").Funcs(template.FuncMap{
		"static":   staticPath,
		"dateTime": dateTime,
		"relative": relative,
		"tone":     func(word string) string { return tones[word] },
		"words":    func(word string) string { return strings.ReplaceAll(word, "_", " ") },
		"numeric":  func(column string) bool { return strings.HasPrefix(column, ">") },
		"heading":  func(column string) string { return strings.TrimPrefix(column, ">") },
		// within hands a part of a page to its template, together with the frame.
		"within": func(f *frame, part any) scoped { return scoped{f, part} },
	}).ParseFS(files, "templates/*.html"))
})

type scoped struct {
	Frame *frame
	It    any
}

// frame is a page with what surrounds it.
type frame struct {
	*page
	Me      api.Identity
	Menu    []menuGroup
	CSRF    string
	Flash   string
	Secret  *secret
	Now     time.Time
	Version string
}

func (v *visit) render(status int, p *page) {
	f := &frame{page: p, Me: v.me, Menu: v.menu(), CSRF: v.session.CSRFToken(), Now: v.Now(), Version: v.Version}
	if v.rejected != nil {
		p.Problem = v.rejected.summary()
	}
	if v.me.UserID != 0 && status == http.StatusOK {
		f.Flash = v.session.PopFlash()
		_ = json.Unmarshal(v.session.PopSecret(), &f.Secret)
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

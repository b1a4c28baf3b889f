package console

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"encoding/json"
	"fmt"
	"html/template"
	"io/fs"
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

// secret is shown once, in a dialog.
type secret struct {
	Title, Note, Value string
	Snippets           []snippet
}

func (v *visit) showOnce(s secret) {
	encoded, _ := json.Marshal(s) // has no field that can fail
	v.session.SetSecret(encoded)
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

var staticVersion = sync.OnceValue(func() string {
	hash := sha256.New()
	paths, _ := fs.Glob(files, "static/*")
	for _, path := range paths {
		content, _ := files.ReadFile(path)
		hash.Write(content)
	}
	return fmt.Sprintf("%.6x", hash.Sum(nil))
})

// staticPath changes with the files, so that browsers may keep them for ever.
func staticPath(name string) string { return "/static/" + name + "?" + staticVersion() }

func serveStatic(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Cache-Control", "public, max-age=31536000, immutable")
	http.ServeFileFS(w, r, files, "static/"+r.PathValue("file"))
}

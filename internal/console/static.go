package console

import (
	"crypto/sha256"
	"fmt"
	"io/fs"
	"net/http"
	"sync"
)

var staticVersion = sync.OnceValue(func() string {
	hash := sha256.New()
	paths, _ := fs.Glob(assets, "static/*")
	for _, path := range paths {
		content, _ := assets.ReadFile(path)
		hash.Write(content)
	}
	return fmt.Sprintf("%.6x", hash.Sum(nil))
})

// staticPath adds a hash of the static files to the URL, so that browsers can cache it indefinitely.
func staticPath(name string) string { return "/static/" + name + "?" + staticVersion() }

func serveStatic(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Cache-Control", "public, max-age=31536000, immutable")
	http.ServeFileFS(w, r, assets, "static/"+r.PathValue("file"))
}

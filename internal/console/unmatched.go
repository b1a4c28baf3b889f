package console

import (
	"net/http"
	"strings"

	"github.com/irdb-project/irdb/client"
)

// allowedMethods returns the methods that some route serves for a request's path.
// The catch-all pattern "/" does not count.
func allowedMethods(r *http.Request, routers ...*http.ServeMux) (allowed []string) {
	for _, method := range []string{http.MethodGet, http.MethodHead, http.MethodPost} {
		for _, router := range routers {
			if _, pattern := router.Handler(&http.Request{Method: method, URL: r.URL, Host: r.Host}); pattern != "/" {
				allowed = append(allowed, method)
				break
			}
		}
	}
	return allowed
}

// serveUnmatched responds 405 if the path exists for another method, and otherwise 404.
func (c *Console) serveUnmatched(w http.ResponseWriter, r *http.Request) {
	if allowed := allowedMethods(r, c.rootMux, c.sessionMux); allowed != nil {
		w.Header().Set("Allow", strings.Join(allowed, ", "))
		http.Error(w, "This page does not take that method.", http.StatusMethodNotAllowed)
		return
	}
	c.withVisit(func(v *visit) { v.fail(&client.Error{Status: http.StatusNotFound}) })(w, r)
}

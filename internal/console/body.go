package console

import (
	"errors"
	"net/http"
	"strings"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/words"
)

const (
	csrfField = "csrf_token"
	// maxFormBytes allows for the API's largest body after URL encoding.
	maxFormBytes = 4 * api.MaxBodyBytes
	// uploadSuffix ends the path of every form that takes a file.
	uploadSuffix   = "/upload"
	maxUploadBytes = api.MaxFeedBytes + 1<<20
)

// readForm parses a POST's body and checks its size and CSRF token.
// If it returns false, it has already responded.
func (v *visit) readForm() bool {
	limit := int64(maxFormBytes)
	if v.hasRole(api.RoleViewer) && v.r.URL.Path == checkPath {
		limit = maxCheckBytes
	}
	if v.hasRole(api.RoleAdmin) && strings.HasSuffix(v.r.URL.Path, uploadSuffix) {
		limit = maxUploadBytes
		// The server's own deadline is too short for a large file on a slow connection.
		_ = http.NewResponseController(v.w).SetReadDeadline(time.Now().Add(writeTimeout))
	}
	v.r.Body = http.MaxBytesReader(v.w, v.r.Body, limit)
	err := errors.Join(v.r.ParseForm(), v.r.ParseMultipartForm(maxFormBytes))
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		v.render(http.StatusRequestEntityTooLarge, &page{Title: "Too large", Lead: "What you sent is larger than " + words.Int(limit>>10) + " KiB."})
		return false
	}
	if v.session.ValidCSRFToken(v.r.PostForm.Get(csrfField)) {
		return true
	}
	v.render(http.StatusForbidden, &page{
		Title: "This form has expired", Lead: "Nothing was changed. Your session may have ended; open the page again.",
		Cards: []card{{Actions: []action{{Label: "Continue", Href: homePath}}}},
	})
	return false
}

// removeTempFiles removes the temporary files of an upload. net/http cleans up only
// the original request, and the session middleware passes on a copy.
func (v *visit) removeTempFiles() {
	if v.r.MultipartForm != nil {
		_ = v.r.MultipartForm.RemoveAll()
	}
}

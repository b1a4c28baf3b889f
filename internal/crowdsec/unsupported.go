package crowdsec

import (
	"net/http"
	"strings"

	"github.com/irdb-project/irdb/internal/auth"
)

// cannot tells a user of cscli what to do instead.
func cannot(what string) error {
	return &failure{http.StatusNotImplemented, "this server is IRDB, where cscli cannot " + what}
}

var errManualDecision = cannot(`add decisions; run "irdb block" on the server, or "irdb report" here`)

func unsupported(_ http.ResponseWriter, r *http.Request, _ auth.Caller) error {
	switch resource := resourceOf(r); {
	case r.URL.Path != loginPath && strings.HasSuffix(r.URL.Path, loginPath):
		return &failure{http.StatusNotFound, "the url in the credentials must be IRDB's address without a path, such as https://irdb.example.com/"}
	case resource == "watchers" && r.URL.Path != loginPath:
		return cannot(`register or remove machines; use "irdb join --crowdsec", or "irdb token create --kind reporter" on the server`)
	case resource == "alerts" && (r.Method == http.MethodGet || r.Method == http.MethodHead):
		return cannot(`list alerts or decisions; use "irdb why ADDRESS", "irdb blocklist" or the console`)
	case r.Method == http.MethodDelete && (resource == "alerts" || resource == "decisions"):
		return cannot(`delete alerts or decisions; run "irdb forgive" or "irdb unblock" on the server`)
	}
	return &failure{http.StatusNotFound, "no such route, or not with this method"}
}

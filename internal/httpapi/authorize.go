package httpapi

import (
	"strconv"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/clientip"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/httpkit"
	"github.com/irdb-project/irdb/internal/validate"
)

// extAuthzPath is the route for Envoy, which appends the visitor's path and query to it.
const extAuthzPath = v1 + "/ext-authz"

// authorize returns a forward auth handler that answers an allowed visitor with the
// given status. It takes no address from the query, which some proxies copy from
// the visitor's request.
func (h *Handler) authorize(allowed int) func(*call) error {
	return func(c *call) error {
		visitor := clientip.Forwarded(c.r, h.SkipProxies)
		if !visitor.IsValid() {
			return validate.Invalid("X-Forwarded-For", "must end in the visitor's address")
		}
		lookup := h.Verdicts.LookupAddr(c.caller, visitor)
		header := c.w.Header()
		header["Cache-Control"] = httpkit.NoStore
		header.Set(api.ActionHeader, string(lookup.Action))
		header.Set(api.RateLimitMultiplierHeader, strconv.FormatFloat(lookup.RateLimitMultiplier(), 'f', -1, 64))
		if lookup.Blocked {
			// Some proxies show this answer to the visitor, so it gives no reason.
			return auth.ErrForbidden
		}
		c.begin(allowed)
		return nil
	}
}

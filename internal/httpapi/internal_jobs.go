package httpapi

import (
	"crypto/sha256"
	"crypto/subtle"
	"net/http"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/clientip"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/httpkit"
	"github.com/irdb-project/irdb/internal/validate"
)

// gated puts a route behind the network gate and the job token.
func (h *Handler) gated(rt route) route {
	handle, expected := rt.handle, sha256.Sum256([]byte(h.JobToken))
	rt.undocumented = true
	rt.handle = func(c *call) error {
		if h.JobToken == "" || !fromPrivateNetwork(c.r) {
			return validate.ErrNotFound
		}
		if offered := sha256.Sum256([]byte(httpkit.Bearer(c.r))); subtle.ConstantTimeCompare(offered[:], expected[:]) != 1 {
			return auth.ErrUnauthorized
		}
		c.caller.Addr = h.addressOf(c)
		return handle(c)
	}
	return rt
}

// fromPrivateNetwork looks at every hop, trusted or not. A forged header can
// then only shut the gate, and a proxy that nobody declared does not open it.
func fromPrivateNetwork(r *http.Request) bool {
	for _, hop := range clientip.Hops(r) {
		if !hop.IsLoopback() && !hop.IsPrivate() {
			return false
		}
	}
	return true
}

type tickResult struct {
	Runs []api.JobRun `json:"runs"`
}

func (h *Handler) tick(c *call, _ none) (tickResult, error) {
	runs, err := h.Jobs.Tick(c.ctx())
	return tickResult{runs}, err
}

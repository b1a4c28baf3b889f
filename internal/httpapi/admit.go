package httpapi

import (
	"net/http"
	"net/netip"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/clientip"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/httpkit"
	"github.com/irdb-project/irdb/internal/ipnet"
)

func (h *Handler) admit(rt *route, c *call) (err error) {
	if rt.access.Kind == "" {
		return nil
	}
	offered := auth.Credentials{Token: httpkit.Bearer(c.r)}
	switch rt.access.Kind {
	case api.TokenAdmin:
		offered.ActingUser = c.r.Header.Get(api.ActingUserHeader)
		offered.SessionGeneration = c.r.Header.Get(api.SessionGenerationHeader)
	case api.TokenConsumer:
		offered.Token = consumerToken(c.r, rt)
	}
	if c.caller, err = h.Auth.Authorize(c.r.Context(), offered, rt.access); err != nil {
		return err
	}
	if rt.access.Kind == api.TokenAdmin || rt.access.Kind == api.TokenService {
		c.caller.Addr = h.addressOf(c)
		if acting, err := ipnet.ParseAddr(c.r.Header.Get(api.ActingAddressHeader)); err == nil && c.caller.Token == nil {
			c.caller.Addr = acting
		}
	}
	if rt.limited {
		return h.Limiter.Take(c.caller.Token.ID, h.Now())
	}
	return nil
}

func (h *Handler) addressOf(c *call) netip.Addr { return clientip.Of(c.r, h.TrustedProxies) }

// consumerToken also looks where firewalls that cannot set a header can put it.
func consumerToken(r *http.Request, rt *route) string {
	if rt.tokenHeader != "" {
		return r.Header.Get(rt.tokenHeader)
	}
	if rt.tokenInURL && r.URL.RawQuery != "" {
		if token := r.URL.Query().Get("token"); token != "" {
			return token
		}
	}
	if token := httpkit.Bearer(r); token != "" {
		return token
	}
	_, password, _ := r.BasicAuth()
	return password
}

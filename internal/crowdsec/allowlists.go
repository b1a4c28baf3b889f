package crowdsec

import (
	"net/http"
	"strconv"
	"time"

	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/validate"
)

// allowlistName is that of the one list: IRDB's allowlist, without its notes. The engine's
// firewall for web applications lets these addresses through unchecked.
const allowlistName = "irdb"

type allowlist struct {
	Name        string          `json:"name"`
	Description string          `json:"description"`
	Items       []allowlistItem `json:"items"`
}

type allowlistItem struct {
	Value     string    `json:"value"`
	CreatedAt time.Time `json:"created_at"`
}

func (h *Handler) ownAllowlist(r *http.Request) allowlist {
	list := allowlist{Name: allowlistName, Description: "IRDB's allowlist", Items: []allowlistItem{}}
	if r.URL.Query().Get("with_content") == "true" {
		for _, entry := range h.Verdicts.Allowlist() {
			list.Items = append(list.Items, allowlistItem{ipnet.Format(entry.Prefix), entry.Since})
		}
	}
	return list
}

func (h *Handler) allowlists(w http.ResponseWriter, r *http.Request, _ auth.Caller) error {
	return answer(w, http.StatusOK, []allowlist{h.ownAllowlist(r)})
}

func (h *Handler) allowlist(w http.ResponseWriter, r *http.Request, _ auth.Caller) error {
	if r.PathValue("name") != allowlistName {
		return &failure{http.StatusNotFound, "IRDB has one allowlist, named " + allowlistName}
	}
	return answer(w, http.StatusOK, h.ownAllowlist(r))
}

func (h *Handler) isAllowed(target string) (bool, error) {
	prefix, err := ipnet.ParseHostOrPrefix(target)
	if err != nil {
		return false, validate.Invalid(strconv.Quote(shorten(target)), "must be an address or a CIDR")
	}
	return h.Verdicts.IsOnAllowlist(prefix), nil
}

const allowedReason = "the allowlist of IRDB"

type checked struct {
	Allowlisted bool   `json:"allowlisted"`
	Reason      string `json:"reason,omitempty"`
}

// checkOne answers HEAD by its status alone.
func (h *Handler) checkOne(w http.ResponseWriter, r *http.Request, _ auth.Caller) error {
	allowed, err := h.isAllowed(r.PathValue("target"))
	switch {
	case err != nil:
		return err
	case allowed:
		return answer(w, http.StatusOK, checked{true, allowedReason})
	case r.Method == http.MethodHead:
		w.WriteHeader(http.StatusNoContent)
		return nil
	}
	return answer(w, http.StatusOK, checked{})
}

type allowedTarget struct {
	Target     string   `json:"target"`
	Allowlists []string `json:"allowlists"`
}

func (h *Handler) checkMany(w http.ResponseWriter, r *http.Request, _ auth.Caller) error {
	asked, err := readJSON[struct {
		Targets []string `json:"targets"`
	}](h, r)
	if err != nil {
		return err
	}
	results := []allowedTarget{}
	for _, target := range asked.Targets {
		allowed, err := h.isAllowed(target)
		if err != nil {
			return err
		}
		if allowed {
			results = append(results, allowedTarget{target, []string{allowedReason}})
		}
	}
	return answer(w, http.StatusOK, map[string][]allowedTarget{"results": results})
}

package httpapi

import (
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"net/http"
	"time"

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

// statusPatience is how long an answer that comes from memory waits for the jobs' status.
const statusPatience = time.Second

func (h *Handler) jobStatus(ctx context.Context) ([]api.Job, error) {
	ctx, cancel := context.WithTimeout(ctx, statusPatience)
	defer cancel()
	return h.Jobs.Status(ctx)
}

func (h *Handler) dashboard(c *call, _ none) (api.Dashboard, error) {
	dashboard := h.Explorer.Dashboard()
	// The figures come from memory, and are worth showing without the database.
	statuses, _ := h.jobStatus(c.ctx())
	dashboard.Jobs = c.caller.VisibleJobs(statuses)
	return dashboard, nil
}

func (h *Handler) concerns(c *call, paging api.Paging) (api.Page[api.Concern], error) {
	statuses, _ := h.jobStatus(c.ctx()) // if the database is away, that is the concern
	all, err := h.Overview.Concerns(c.ctx(), c.caller, c.caller.VisibleJobs(statuses))
	if err != nil {
		return api.Page[api.Concern]{}, err
	}
	return validate.PageOf(all, paging)
}

// uploadPatience is for a large file on a slow line.
const uploadPatience = 10 * time.Minute

func (h *Handler) uploadFeed(c *call) error {
	if c.r.ContentLength > api.MaxFeedBytes {
		return validate.TooLarge(api.MaxFeedBytes)
	}
	_ = http.NewResponseController(c.w).SetReadDeadline(time.Now().Add(uploadPatience))
	feed, err := h.Feeds.Upload(c.ctx(), c.caller, c.id(), c.r.Body)
	if err != nil {
		return err
	}
	return writeJSON(c, http.StatusOK, feed)
}

func (h *Handler) config(*call, none) (api.Config, error) {
	config := h.Config
	config.GeoIP = h.Explorer.GeoIP().Status()
	return config, nil
}

func (h *Handler) auditActions(c *call, paging api.Paging) (api.Page[string], error) {
	actions, err := h.Admin.AuditActions(c.ctx())
	if err != nil {
		return api.Page[string]{}, err
	}
	return validate.PageOf(actions, paging)
}

func (h *Handler) health(c *call) error {
	health := h.Health()
	if health.Status != "ok" {
		return writeJSON(c, http.StatusServiceUnavailable, health)
	}
	// A slow query is no outage: the engine's own connection decides that.
	statuses, _ := h.jobStatus(c.ctx())
	for _, job := range statuses {
		if job.Overdue {
			health.OverdueJobs = append(health.OverdueJobs, job.Name)
		}
	}
	return writeJSON(c, http.StatusOK, health)
}

package httpapi

import (
	"context"
	"net/http"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/validate"
)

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

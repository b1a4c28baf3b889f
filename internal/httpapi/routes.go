package httpapi

import (
	"net/http"
	"slices"
	"strings"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/preset"
	"github.com/irdb-project/irdb/internal/validate"
)

const (
	v1      = "/api/v1"
	v1Admin = v1 + "/admin"
)

// routes lists every route of the API.
func (h *Handler) routes() []route {
	return slices.Concat(h.machineRoutes(), h.addressRoutes(), h.threatRoutes(), h.ruleRoutes(), h.accessRoutes(), h.trustRoutes(),
		h.fleetRoutes(), h.upkeepRoutes(), h.serverRoutes())
}

// IsBrief reports whether a request is about one address, and so has a short answer.
func IsBrief(r *http.Request) bool {
	path := r.URL.Path
	return strings.HasPrefix(path, v1+"/lookup/") || strings.HasPrefix(path, extAuthzPath) ||
		path == v1+"/authorize" || path == v1+"/report" || path == v1+"/incidents"
}

func (h *Handler) machineRoutes() []route {
	return []route{
		{
			method: http.MethodPost, path: v1 + "/report", status: http.StatusAccepted, access: reporter, summary: "Report an address",
			body: typeOf[api.Report](), result: typeOf[api.ReportReceipt](), limited: true, keyed: true, handle: h.report,
		},
		{
			method: http.MethodPost, path: v1 + "/reports", status: http.StatusAccepted, access: reporter, summary: "Report many addresses",
			body: typeOf[api.ReportBatch](), result: typeOf[api.BatchReceipt](), limited: true, keyed: true, handle: h.reportBatch,
		},
		{
			method: http.MethodPost, path: v1 + "/incidents", status: http.StatusAccepted, access: reporter, summary: "Record an incident",
			body: typeOf[api.Incident](), result: typeOf[api.AddressThreat](), limited: true, keyed: true, handle: h.incident,
		},
		{
			method: http.MethodGet, path: v1 + "/blocklist", status: http.StatusOK, access: consumer,
			summary: "Pull the blocklist (HEAD, If-None-Match and gzip work too)",
			query:   typeOf[api.BlocklistOptions](), result: typeOf[api.Blocklist](), textResult: "text/plain",
			alsoAnswers: []int{http.StatusNotModified}, limited: true, tokenInURL: true, handle: h.blocklist,
		},
		{
			method: http.MethodGet, path: v1 + "/blocklist/changes", status: http.StatusOK, access: consumer, summary: "Wait for what changes in the blocklist",
			query: typeOf[api.ChangesOptions](), result: typeOf[api.Changes](), limited: true, tokenInURL: true, handle: h.changes,
		},
		{
			method: http.MethodGet, path: v1 + "/lookup/{ip}", status: http.StatusOK, access: consumer, summary: "Ask about one address",
			result: typeOf[api.Lookup](), handle: h.lookup,
		},
		{
			method: http.MethodGet, anyMethod: true, path: v1 + "/authorize", status: http.StatusNoContent, access: consumer,
			summary:     "Forward auth, by any method, for the last address in X-Forwarded-For",
			alsoAnswers: []int{http.StatusForbidden}, tokenInURL: true, forwardAuth: true, handle: h.authorize(http.StatusNoContent),
		},
		{
			method: http.MethodGet, anyMethod: true, path: extAuthzPath, status: http.StatusOK, access: consumer,
			summary:     "Forward auth for Envoy, which allows on 200; any path and query may follow",
			alsoAnswers: []int{http.StatusForbidden}, tokenHeader: api.TokenHeader, forwardAuth: true, handle: h.authorize(http.StatusOK),
		},
	}
}

func (h *Handler) addressRoutes() []route {
	return []route{
		get(v1Admin+"/ips", viewer, "Search the reported addresses",
			func(_ *call, filter api.AddressFilter) (api.Page[api.AddressSummary], error) {
				return h.Explorer.SearchAddresses(filter)
			}),
		{
			method: http.MethodGet, path: v1Admin + "/ips.csv", status: http.StatusOK, access: viewer, summary: "Export every match of a search, in order of address",
			query: typeOf[api.AddressFilter](), textResult: "text/csv", handle: h.exportAddresses,
		},
		send(http.MethodPost, v1Admin+"/ips/summaries", http.StatusOK, viewer, "Say which policies block each of many addresses",
			func(_ *call, in api.Targets) (api.Summaries, error) { return h.Explorer.Summaries(in) }),
		get(v1Admin+"/ips/{ip}", viewer, "Show an address, known or not",
			func(c *call, _ none) (api.AddressDetail, error) {
				return h.Explorer.Address(c.ctx(), c.caller, c.r.PathValue("ip"))
			}),
		get(v1Admin+"/ips/{ip}/curves", viewer, "Show an address's past and projected scores",
			func(c *call, _ none) (api.Curves, error) { return h.Explorer.Curves(c.ctx(), c.r.PathValue("ip")) }),
		get(v1Admin+"/stats/countries", viewer, "Count the known addresses by country",
			func(*call, none) (api.Countries, error) { return h.Explorer.Countries(), nil }),
		send(http.MethodPost, v1Admin+"/ips/{ip}/forgive", http.StatusOK, operator, "Clear an address's scores, threat and reputation",
			func(c *call, in api.ForgiveInput) (api.AddressDetail, error) {
				if err := h.Admin.Forgive(c.ctx(), c.caller, c.r.PathValue("ip"), in); err != nil {
					return api.AddressDetail{}, err
				}
				return h.Explorer.Address(c.ctx(), c.caller, c.r.PathValue("ip"))
			}),
	}
}

func (h *Handler) threatRoutes() []route {
	view := func(name api.ThreatView, summary string) route {
		return get(v1Admin+"/threats/"+string(name), viewer, summary,
			func(_ *call, paging api.Paging) (api.Page[api.AddressThreat], error) {
				return h.Explorer.Threats(name, paging)
			})
	}
	subject := func(c *call) validate.Subject {
		return validate.Subject{Type: api.ObjectType(c.r.PathValue("type")), Object: c.r.PathValue("object")}
	}
	return append([]route{
		send(http.MethodPut, v1Admin+"/ips/{ip}/threat", http.StatusOK, operator, "Set an address's threat score",
			func(c *call, in api.ThreatInput) (api.AddressThreat, error) {
				return h.Admin.SetThreat(c.ctx(), c.caller, c.r.PathValue("ip"), in)
			}),
		view(api.ViewTopMalicious, "List the MALICIOUS addresses, highest score first"),
		view(api.ViewRecentlySuspicious, "List the SUSPICIOUS addresses with an incident in the last day"),
		view(api.ViewDecayCandidates, "List the addresses that are not NORMAL and have been quiet for a day"),
		get(v1Admin+"/threats/statistics", viewer, "Sum up the addresses of each threat status",
			func(_ *call, paging api.Paging) (api.Page[api.ThreatStatistics], error) {
				return validate.PageOf(h.Explorer.ThreatStatistics(), paging)
			}),
		get(v1Admin+"/reputations", viewer, "Search the iprepd entries, worst first",
			func(_ *call, filter api.ReputationFilter) (api.Page[api.ReputationEntry], error) {
				return h.Explorer.SearchReputations(filter)
			}),
		send(http.MethodPut, v1Admin+"/reputations/{type}/{object}", http.StatusOK, operator, "Set an iprepd entry",
			func(c *call, in api.ReputationInput) (api.ReputationEntry, error) {
				return h.Ingest.SetReputation(c.ctx(), c.caller, subject(c), in)
			}),
		send(http.MethodDelete, v1Admin+"/reputations/{type}/{object}", http.StatusNoContent, operator, "Delete an iprepd entry",
			func(c *call, _ none) (none, error) {
				return none{}, h.Ingest.DeleteReputation(c.ctx(), c.caller, subject(c))
			}),
	}, manageAndCreate(resource{path: v1Admin + "/webhooks", one: "a webhook", many: "webhooks", read: administrator, write: administrator}, h.Admin.Webhooks, h.Admin.CreateWebhook)...)
}

func (h *Handler) ruleRoutes() []route {
	return slices.Concat(
		manageAndCreate(resource{path: v1Admin + "/categories", one: "a category", many: "categories", read: viewer, write: administrator, conflicts: true},
			h.Admin.Categories, h.Admin.Categories.Create),
		manageAndCreate(resource{path: v1Admin + "/category-mappings", one: "a category mapping", many: "category mappings", read: viewer, write: administrator},
			h.Admin.CategoryMappings, h.Admin.CategoryMappings.Create),
		[]route{
			get(v1Admin+"/category-mappings/defaults", viewer, "List the rules that apply where no mapping does, in order",
				func(_ *call, paging api.Paging) (api.Page[api.CategoryRule], error) {
					return h.Admin.DefaultCategoryMappings(paging)
				}),
		},
		manageAndCreate(resource{path: v1Admin + "/policies", one: "a policy", many: "policies", read: viewer, write: administrator, conflicts: true},
			h.Admin.Policies, h.Admin.Policies.Create),
		[]route{
			get(v1Admin+"/policies/{id}/preview", viewer, "Preview a policy's list",
				func(c *call, _ none) (api.Preview, error) { return h.Admin.Preview(c.caller, c.id(), nil) }),
			send(http.MethodPost, v1Admin+"/policies/{id}/preview", http.StatusOK, viewer, "Preview unsaved changes to a policy",
				func(c *call, changes api.PolicyInput) (api.Preview, error) {
					return h.Admin.Preview(c.caller, c.id(), &changes)
				}),
			send(http.MethodPost, v1Admin+"/policies/{id}/risks", http.StatusOK, administrator, "Say whom unsaved changes to a policy would lock out",
				func(c *call, changes api.PolicyInput) (api.Risks, error) {
					return h.Admin.PolicyRisks(c.ctx(), c.caller, c.id(), changes)
				}),
			send(http.MethodPost, v1Admin+"/manual-blocks/risks", http.StatusOK, operator, "Say whom blocks of some addresses and CIDRs would lock out",
				func(c *call, in api.Targets) (api.Risks, error) { return h.Admin.BlockRisks(c.ctx(), c.caller, in) }),
		},
		manageAndCreate(resource{path: v1Admin + "/feeds", one: "a feed", many: "feeds", read: administrator, write: administrator}, h.Admin.Feeds, h.Feeds.Create),
		[]route{
			{
				method: http.MethodPut, path: v1Admin + "/feeds/{id}/content", status: http.StatusOK, access: administrator, summary: "Replace a feed's entries with a file",
				takesFile: true, result: typeOf[api.Feed](), handle: h.uploadFeed,
			},
			send(http.MethodPost, v1Admin+"/feeds/{id}/refresh", http.StatusOK, administrator, "Fetch a feed now; last_error says if that failed",
				func(c *call, _ none) (api.Feed, error) { return h.Feeds.Refresh(c.ctx(), c.caller, c.id()) }),
			send(http.MethodPost, v1Admin+"/feeds/{id}/approve", http.StatusOK, administrator, "Put a feed's held update in force",
				func(c *call, in api.FeedApproval) (api.Feed, error) {
					return h.Feeds.Approve(c.ctx(), c.caller, c.id(), in)
				}).answering(http.StatusConflict),
			get(v1Admin+"/feeds/presets", viewer, "List the well-known feeds",
				func(_ *call, paging api.Paging) (api.Page[api.FeedPreset], error) {
					return validate.PageOf(preset.All(), paging)
				}),
			get(v1Admin+"/feeds/coverage", administrator, "Show how the feeds overlap, and how many of our reports each foresaw",
				func(c *call, paging api.Paging) (api.Page[api.FeedCoverage], error) {
					return h.Feeds.Coverage(c.ctx(), paging)
				}),
		},
		manageAndCreate(resource{path: v1Admin + "/manual-blocks", one: "a manual block", many: "manual blocks", read: viewer, write: operator},
			h.Admin.ManualBlocks, h.Admin.ManualBlocks.Create),
		manageAndCreate(resource{path: v1Admin + "/allowlist", one: "an allowlist entry", many: "the allowlist", read: viewer, write: operator},
			h.Admin.Allowlist, h.Admin.Allowlist.Create),
	)
}

func (h *Handler) accessRoutes() []route {
	return slices.Concat(
		manageAndCreate(resource{path: v1Admin + "/reporters", one: "a reporter", many: "reporters", read: viewer, write: administrator, removal: "Deactivate"},
			h.Admin.Reporters, h.Admin.Reporters.Create),
		manageAndCreate(resource{path: v1Admin + "/consumers", one: "a consumer", many: "consumers", read: viewer, write: administrator, removal: "Deactivate"},
			h.Admin.Consumers, h.Admin.Consumers.Create),
		manageAndCreate(resource{path: v1Admin + "/tokens", one: "a token", many: "tokens", read: administrator, write: administrator, removal: "Revoke"},
			h.Admin.Tokens, h.Admin.IssueToken),
		manage(resource{path: v1Admin + "/users", one: "a user", many: "users", read: administrator, write: administrator}, h.Admin.Users),
		manageAndCreate(resource{path: v1Admin + "/oidc-role-mappings", one: "a role mapping", many: "role mappings", read: administrator, write: administrator},
			h.Admin.RoleMappings, h.Admin.RoleMappings.Create),
		[]route{
			get(v1Admin+"/me", viewer, "Show who the request acts as",
				func(c *call, _ none) (api.Identity, error) { return c.caller.Identity(), nil }),
			send(http.MethodPost, v1+"/auth/users/upsert-oidc", http.StatusOK, frontEnd, "Record an OIDC sign-in",
				func(c *call, in api.OIDCSignIn) (api.Identity, error) {
					return h.Auth.SignInOIDC(c.ctx(), c.caller, in)
				}).answering(http.StatusForbidden),
			send(http.MethodPost, v1+"/auth/users/upsert-local", http.StatusOK, frontEnd, "Record a sign-in of the local admin",
				func(c *call, in api.LocalSignIn) (api.Identity, error) {
					return h.Auth.SignInLocal(c.ctx(), c.caller, in)
				}),
			send(http.MethodPost, v1+"/auth/users/check-password", http.StatusOK, frontEnd, "Check the local admin's password, and record the sign-in",
				func(c *call, in api.PasswordSignIn) (api.Identity, error) {
					return h.Auth.SignInWithPassword(c.ctx(), c.caller, in)
				}).answering(http.StatusForbidden),
		},
	)
}

func (h *Handler) trustRoutes() []route {
	return []route{
		send(http.MethodPost, v1Admin+"/reporters/{id}/retract", http.StatusOK, administrator, "Void what a reporter has sent since a time, or what is held",
			func(c *call, in api.RetractInput) (api.Retraction, error) {
				return h.Admin.Retract(c.ctx(), c.caller, c.id(), in)
			}),
		send(http.MethodPost, v1Admin+"/reporters/{id}/retract/preview", http.StatusOK, administrator, "Show what a retraction would do to each list",
			func(c *call, in api.RetractInput) (api.Impact, error) {
				return h.Admin.PreviewRetraction(c.ctx(), c.id(), in)
			}),
		send(http.MethodPost, v1Admin+"/reporters/{id}/release", http.StatusOK, administrator, "Let a held reporter's events count",
			func(c *call, _ none) (api.Release, error) { return h.Admin.Release(c.ctx(), c.caller, c.id()) }),
		send(http.MethodPost, v1Admin+"/reporters/{id}/release/preview", http.StatusOK, administrator, "Show what a release would do to each list",
			func(c *call, _ none) (api.Impact, error) { return h.Admin.PreviewRelease(c.ctx(), c.id()) }),
		get(v1Admin+"/retractions", viewer, "List the retractions, newest first",
			func(c *call, filter api.RetractionFilter) (api.Page[api.Retraction], error) {
				return h.Admin.Retractions(c.ctx(), filter)
			}),
		send(http.MethodPost, v1Admin+"/retractions/{id}/undo", http.StatusOK, administrator, "Undo a retraction",
			func(c *call, _ none) (api.Retraction, error) {
				return h.Admin.UndoRetraction(c.ctx(), c.caller, c.id())
			}),
		send(http.MethodPost, v1Admin+"/retractions/{id}/undo/preview", http.StatusOK, administrator, "Show what undoing a retraction would do to each list",
			func(c *call, _ none) (api.Impact, error) { return h.Admin.PreviewUndo(c.ctx(), c.id()) }),
		send(http.MethodPost, v1Admin+"/policies/{id}/backtest", http.StatusOK, viewer, "Replay the past under a policy, with any unsaved changes",
			func(c *call, in api.BacktestInput) (api.Backtest, error) {
				return h.Admin.Backtest(c.ctx(), c.id(), in)
			}).
			answering(http.StatusConflict),
		send(http.MethodDelete, v1Admin+"/policies/{id}/backtest", http.StatusNoContent, operator, "Cancel a policy's running backtest",
			func(c *call, _ none) (none, error) { return none{}, h.Admin.CancelBacktest(c.ctx(), c.id()) }),
		get(v1Admin+"/stats/networks", viewer, "Rank networks by their listed addresses",
			func(_ *call, options api.NetworkOptions) (api.Page[api.NetworkRank], error) {
				return h.Explorer.Networks(options)
			}),
		get(v1Admin+"/stats/asns", viewer, "Rank autonomous systems by their listed addresses",
			func(_ *call, options api.RankingOptions) (api.Page[api.ASNRank], error) {
				return h.Explorer.ASNs(options)
			}),
	}
}

func (h *Handler) fleetRoutes() []route {
	return append([]route{
		send(http.MethodPost, v1+"/join", http.StatusOK, anyone, "Join with an invite's code; safe to repeat",
			func(c *call, in api.JoinInput) (api.Host, error) { return h.Fleet.Join(c.ctx(), h.addressOf(c), in) }).
			answering(http.StatusForbidden, http.StatusConflict),
		send(http.MethodPost, v1+"/host/check-in", http.StatusOK, consumer, "Say which list is in force here",
			func(c *call, in api.CheckIn) (api.CheckInReceipt, error) {
				return h.Fleet.CheckIn(c.caller, h.addressOf(c), in)
			}),
		get(v1+"/host", consumer, "Show the token's own host",
			func(c *call, _ none) (api.Host, error) { return h.Fleet.OwnHost(c.ctx(), c.caller) }).answering(http.StatusNotFound),
		send(http.MethodDelete, v1+"/host", http.StatusNoContent, consumer, "Leave, as a host that has joined",
			func(c *call, _ none) (none, error) { return none{}, h.Fleet.Leave(c.ctx(), c.caller, h.addressOf(c)) }).answering(http.StatusNotFound),
		get(v1Admin+"/hosts", viewer, "List the hosts, each with its state",
			func(c *call, filter api.HostFilter) (api.Page[api.Host], error) {
				return h.Fleet.HostPage(c.ctx(), c.caller, filter)
			}),
		get(v1Admin+"/hosts/{id}", viewer, "Show a host",
			func(c *call, _ none) (api.Host, error) { return h.Fleet.Host(c.ctx(), c.caller, c.id()) }),
		send(http.MethodDelete, v1Admin+"/hosts/{id}", http.StatusNoContent, administrator, "Remove a host; if it had joined, revoke its tokens and free its name",
			func(c *call, _ none) (none, error) { return none{}, h.Fleet.Remove(c.ctx(), c.caller, c.id()) }),
	}, manageAndCreate(resource{path: v1Admin + "/invites", one: "an invite", many: "invites", read: administrator, write: administrator, removal: "Revoke"},
		h.Admin.Invites, h.Fleet.Invite)...)
}

func (h *Handler) upkeepRoutes() []route {
	listJobs := func(c *call, paging api.Paging) (api.Page[api.Job], error) {
		all, err := h.Jobs.StatusWithTick(c.ctx())
		if err != nil {
			return api.Page[api.Job]{}, err
		}
		return validate.PageOf(all, paging)
	}
	trigger := func(c *call, in api.JobInput) (api.JobRun, error) {
		return h.Jobs.Trigger(c.ctx(), c.caller, c.r.PathValue("name"), in)
	}
	return []route{
		get(v1Admin+"/stats/dashboard", viewer, "Show the headline figures", h.dashboard),
		get(v1Admin+"/stats/activity", viewer, "Show what was reported, listed and dropped in a period",
			func(c *call, options api.ActivityOptions) (api.Activity, error) {
				return h.Overview.Activity(c.ctx(), options)
			}),
		get(v1Admin+"/concerns", viewer, "List all that is wrong, the gravest kinds first", h.concerns),
		get(v1Admin+"/audit-log", viewer, "Search the audit log",
			func(c *call, filter api.AuditFilter) (api.Page[api.AuditEntry], error) {
				return h.Admin.AuditLog(c.ctx(), c.caller, filter)
			}),
		get(v1Admin+"/audit-log/actions", viewer, "List the actions that the audit log holds", h.auditActions),
		get(v1Admin+"/config", administrator, "Show the effective settings", h.config),
		get(v1Admin+"/jobs", administrator, "List the jobs", listJobs),
		send(http.MethodPost, v1Admin+"/jobs/trigger/{name}", http.StatusOK, administrator, "Run a job and wait for it", trigger).
			answering(http.StatusConflict, http.StatusPreconditionFailed),

		h.gated(get("/internal/jobs/status", anyone, "", listJobs)),
		h.gated(send(http.MethodPost, "/internal/jobs/tick", http.StatusOK, anyone, "", h.tick)),
		h.gated(send(http.MethodPost, "/internal/jobs/{name}", http.StatusOK, anyone, "", trigger)),
	}
}

func (h *Handler) serverRoutes() []route {
	return []route{
		{
			method: http.MethodGet, path: "/healthz", status: http.StatusOK, summary: "Check the server, its database and its jobs",
			result: typeOf[api.Health](), alsoAnswers: []int{http.StatusServiceUnavailable}, handle: h.health,
		},
		get("/readyz", anyone, "Check that the server can answer lists and lookups",
			func(*call, none) (api.Health, error) { return api.Health{Status: "ok"}, nil }),
		{
			method: http.MethodGet, path: "/metrics", status: http.StatusOK, access: viewer, summary: "Scrape Prometheus metrics",
			textResult: "text/plain", handle: h.scrape(),
		},
		{
			method: http.MethodGet, path: v1 + "/openapi.yaml", status: http.StatusOK, summary: "Fetch this document",
			textResult: "application/yaml", handle: h.document(),
		},
		{method: http.MethodGet, path: "/api/docs", undocumented: true, handle: viewerFile},
		{method: http.MethodGet, path: "/api/docs/{file}", undocumented: true, handle: viewerFile},
	}
}

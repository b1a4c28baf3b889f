package overview

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/present"
	"github.com/irdb-project/irdb/internal/rules"
	"github.com/irdb-project/irdb/internal/store"
	"github.com/irdb-project/irdb/internal/verdict"
	"github.com/irdb-project/irdb/internal/words"
)

// concerns gathers them, as one caller may see them.
type concerns struct {
	*Service
	caller auth.Caller
	all    []api.Concern
}

// Concerns returns all that is wrong, the gravest kinds first. The jobs must be as the caller
// may see them. While the database is away, it returns what memory knows, which says so.
func (s *Service) Concerns(ctx context.Context, caller auth.Caller, jobs []api.Job) ([]api.Concern, error) {
	c := &concerns{Service: s, caller: caller}
	health := s.opts.Health()
	for _, problem := range slices.Concat(health.Problems, health.Warnings) {
		c.add(api.Concern{Kind: api.ConcernServer, Subject: "The server", State: problem.Code, Message: words.Sentence(problem.Message)})
	}
	err := c.addHosts(ctx)
	c.addReporters()
	if err == nil {
		err = errors.Join(c.addFeeds(ctx), c.addWebhooks(ctx), c.addBackup(ctx))
	}
	c.addJobs(jobs)
	switch {
	case health.Problems != nil:
	case errors.Is(err, store.ErrUnavailable):
		// The health check has not noticed yet.
		away := api.Concern{Kind: api.ConcernServer, Subject: "The server", State: api.ProblemDatabaseAway, Message: words.Sentence(store.PublicText(err))}
		c.all = slices.Insert(c.all, 0, away)
	default:
		return c.all, err
	}
	return c.all, nil
}

func (c *concerns) add(concern api.Concern) { c.all = append(c.all, concern) }

// addRestricted is add for what only an admin may list.
func (c *concerns) addRestricted(concern api.Concern) {
	if !c.caller.IsAdmin() {
		concern.Subject, concern.Message = fmt.Sprintf("#%d", concern.ID), "Only an admin can see the cause."
	}
	c.add(concern)
}

func (c *concerns) addHosts(ctx context.Context) error {
	hosts, err := c.opts.Fleet.Hosts(ctx)
	for _, host := range hosts {
		c.caller.HideErrorsOf(host)
		// A hold is the reporter's concern.
		host.ReporterHeld = false
		concern := api.Concern{Kind: api.ConcernHost, ID: host.ConsumerID, Subject: host.Name, State: string(host.State)}
		trouble := words.SummarizeHost(host).Trouble
		concern.Message = cmp.Or(trouble, "It "+words.HostStateMeaning(host.State)+".")
		switch {
		case host.State == api.HostSilent:
			concern.Since = cmp.Or(host.CheckedInAt, host.JoinedAt)
		case host.State == api.HostInStep && host.ReporterRefused:
			concern.State = "refused"
		case host.State == api.HostInStep && trouble != "":
			concern.State, concern.Since = "stopped", host.CheckedInAt
		case host.State == api.HostInStep:
			continue
		}
		c.add(concern)
	}
	c.addListedHosts(hosts)
	return err
}

// addListedHosts adds each host that checks in from an address which a policy in use lists.
func (c *concerns) addListedHosts(hosts []api.Host) {
	view, now := c.engine.View(), c.engine.Now().Unix()
	followers := followersOf(view.Catalog)
	isListed := func(sync api.Sync) bool {
		addr, unknown := ipnet.ParseAddr(sync.Address)
		return unknown == nil && slices.ContainsFunc(view.Catalog.Policies.All(), func(policy rules.Policy) bool {
			list := verdict.List{View: view, Policy: &policy, Now: now}
			return followers[policy.ID] > 0 && len(list.Judge(addr, nil).Listings) > 0
		})
	}
	for _, host := range hosts {
		if i := slices.IndexFunc(host.Syncs, isListed); i >= 0 {
			c.add(api.Concern{
				Kind: api.ConcernHost, ID: host.ConsumerID, Subject: host.Name, State: "blocked",
				Message: "Its address, " + host.Syncs[i].Address + ", is on a blocklist, so your other hosts may drop its traffic.",
			})
		}
	}
}

func (c *concerns) addReporters() {
	for _, reporter := range c.engine.View().Catalog.Reporters.All() {
		if reporter.IsHeld() {
			c.add(api.Concern{
				Kind: api.ConcernReporter, ID: reporter.ID, Subject: reporter.Name, State: "held", Since: present.TimeOrNil(reporter.HeldAt),
				Message: "It named too many addresses in an hour. What it sends counts nothing until an admin decides.",
			})
		}
	}
}

func (c *concerns) addFeeds(ctx context.Context) error {
	feeds, err := everyPage(ctx, c.opts.Admin.Feeds.List)
	for _, feed := range feeds {
		if trouble := words.FeedTrouble(feed); trouble != "" || feed.Stale {
			c.addRestricted(api.Concern{
				Kind: api.ConcernFeed, ID: feed.ID, Subject: feed.Name, State: words.FeedState(feed), Since: feed.LastSuccessAt,
				Message: cmp.Or(trouble, "It has not been fetched in time. The last good copy stays in force."),
			})
		}
	}
	return err
}

func (c *concerns) addWebhooks(ctx context.Context) error {
	webhooks, err := everyPage(ctx, c.opts.Admin.Webhooks.List)
	for _, webhook := range webhooks {
		if webhook.Active && webhook.LastError != "" {
			c.addRestricted(api.Concern{
				Kind: api.ConcernWebhook, ID: webhook.ID, Subject: cmp.Or(webhook.Name, fmt.Sprintf("#%d", webhook.ID)), State: "failing",
				Since: webhook.LastSuccessAt, Message: "The last delivery failed: " + webhook.LastError + ".",
			})
		}
	}
	return err
}

func everyPage[Item any](ctx context.Context, list func(context.Context, api.Paging) (api.Page[Item], error)) (all []Item, err error) {
	for number := 1; ; number++ {
		page, err := list(ctx, api.Paging{Page: &number, PageSize: new(api.MaxPageSize)})
		all = append(all, page.Items...)
		if err != nil || len(page.Items) < api.MaxPageSize {
			return all, err
		}
	}
}

func (c *concerns) addJobs(jobs []api.Job) {
	for _, job := range jobs {
		concern := api.Concern{Kind: api.ConcernJob, Subject: job.Name, State: "overdue", Message: "It has not succeeded in time."}
		if job.LastRun != nil && job.LastRun.Error != "" {
			concern.Message = "Its last run failed: " + job.LastRun.Error + "."
		}
		if job.Overdue {
			c.add(concern)
		}
	}
}

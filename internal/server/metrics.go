package server

import (
	"context"
	"regexp"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/fleet"
	"github.com/irdb-project/irdb/internal/jobs"
	"github.com/irdb-project/irdb/internal/words"
)

func (a *App) metrics(runner *jobs.Runner) *prometheus.Registry {
	liveHeap := collectors.GoRuntimeMetricsRule{Matcher: regexp.MustCompile("^/gc/heap/live:bytes$")}
	registry := prometheus.NewRegistry()
	registry.MustRegister(
		collectors.NewGoCollector(collectors.WithGoCollectorRuntimeMetrics(liveHeap)),
		collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}),
	)
	registry.MustRegister(prometheus.CollectorFunc(func(out chan<- prometheus.Metric) { a.collect(out, runner) }))
	return registry
}

var (
	buildInfo    = prometheus.NewDesc("irdb_build_info", "Always 1.", []string{"version"}, nil)
	databaseUp   = prometheus.NewDesc("irdb_database_up", "Whether the database answers.", nil, nil)
	logEntries   = prometheus.NewDesc("irdb_log_entries_total", "Log entries that this process has applied.", nil, nil)
	scoresHeld   = prometheus.NewDesc("irdb_scores", "Pairs of address and category in memory.", nil, nil)
	overrides    = prometheus.NewDesc("irdb_overrides", "Manual blocks and allowlist entries.", []string{"list"}, nil)
	listEntries  = prometheus.NewDesc("irdb_list_entries", "Lines of each list that is in use on this process.", []string{"policy"}, nil)
	reports      = prometheus.NewDesc("irdb_reports_total", "Reports received by all processes.", []string{"category"}, nil)
	healthy      = prometheus.NewDesc("irdb_healthy", "Whether /healthz finds no problem.", nil, nil)
	problem      = prometheus.NewDesc("irdb_problem", "1 for each problem that /healthz names.", []string{"code"}, nil)
	panicCount   = prometheus.NewDesc("irdb_panics_total", "Requests and writes that failed by a bug.", nil, nil)
	entriesLost  = prometheus.NewDesc("irdb_log_entries_lost_total", "Log entries that this process had applied and the database has lost.", nil, nil)
	secondsLost  = prometheus.NewDesc("irdb_log_seconds_lost_total", "The time that those entries span.", nil, nil)
	jobOverdue   = prometheus.NewDesc("irdb_job_overdue", "Whether a job is late with a success.", []string{"name"}, nil)
	hostCount    = prometheus.NewDesc("irdb_hosts", "Hosts in each state.", []string{"state"}, nil)
	hostState    = prometheus.NewDesc("irdb_host_state", "1 for the state of each host.", []string{"name", "state"}, nil)
	hostCheckIn  = prometheus.NewDesc("irdb_host_check_in_timestamp_seconds", "When a host last checked in.", []string{"name"}, nil)
	hostDrops    = prometheus.NewDesc("irdb_host_dropped_packets_total", "Packets that a host's list has dropped.", []string{"name"}, nil)
	feedEntries  = prometheus.NewDesc("irdb_feed_entries", "Entries in force, by the id of the feed.", []string{"id"}, nil)
	feedState    = prometheus.NewDesc("irdb_feed_state", "1 for the state of each feed.", []string{"id", "state"}, nil)
	reporterHeld = prometheus.NewDesc("irdb_reporter_held", "Whether a reporter is held, for each that has a limit or a hold.", []string{"name"}, nil)
	heldCount    = prometheus.NewDesc("irdb_reporters_held", "Reporters that are held.", nil, nil)
	lastBackup   = prometheus.NewDesc("irdb_last_backup_timestamp_seconds", `When "irdb backup" last succeeded.`, nil, nil)
	tlsExpiry    = prometheus.NewDesc("irdb_tls_expiry_timestamp_seconds", "When the certificate from ACME or TLS_CERT_FILE ends.", nil, nil)
)

func (a *App) collect(out chan<- prometheus.Metric, runner *jobs.Runner) {
	gauge := func(desc *prometheus.Desc, value float64, labels ...string) {
		out <- prometheus.MustNewConstMetric(desc, prometheus.GaugeValue, value, labels...)
	}
	counter := func(desc *prometheus.Desc, value int64, labels ...string) {
		out <- prometheus.MustNewConstMetric(desc, prometheus.CounterValue, float64(value), labels...)
	}
	oneIf := map[bool]float64{true: 1}
	view := a.Engine.View()
	gauge(buildInfo, 1, a.opts.Version)
	gauge(databaseUp, oneIf[a.Engine.DatabaseOK()])
	health := a.Engine.Health()
	gauge(healthy, oneIf[health.Status == "ok"])
	for _, found := range health.Problems {
		gauge(problem, 1, found.Code)
	}
	var lost int64
	var span time.Duration
	for _, loss := range a.Engine.Losses() {
		lost, span = lost+loss.Entries, span+max(0, loss.To.Sub(loss.From))
	}
	counter(entriesLost, lost)
	counter(secondsLost, int64(span.Seconds()))
	counter(panicCount, a.panics.Load())
	gauge(scoresHeld, float64(view.CellCount()))
	gauge(overrides, float64(view.Blocks.Len()), "manual_blocks")
	gauge(overrides, float64(view.Allowed.Len()), "allowlist")
	counter(logEntries, view.Seq)
	for _, category := range view.Catalog.Categories.All() {
		counter(reports, view.ReportsIn(category.ID), category.Slug)
	}
	for id, lines := range a.Engine.Lists.Sizes() {
		if policy := view.Catalog.Policies.ByID(id); policy != nil {
			gauge(listEntries, float64(lines), policy.Name)
		}
	}
	var held float64
	for _, reporter := range view.Catalog.Reporters.All() {
		if reporter.IsHeld() || reporter.Active && reporter.MaxAddressesPerHour != nil {
			gauge(reporterHeld, oneIf[reporter.IsHeld()], reporter.Name)
			held += oneIf[reporter.IsHeld()]
		}
	}
	gauge(heldCount, held)
	if a.certificates != nil && !a.certificates.Expiry().IsZero() {
		gauge(tlsExpiry, float64(a.certificates.Expiry().Unix()))
	}
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	// Without the database these are missing, and irdb_database_up says why.
	statuses, _ := runner.Status(ctx)
	for _, job := range statuses {
		gauge(jobOverdue, oneIf[job.Overdue], job.Name)
	}
	if at, _ := a.Overview.LastBackup(ctx); !at.IsZero() {
		gauge(lastBackup, float64(at.Unix()))
	}
	// By id, since a viewer may scrape, and only an admin may list the feeds.
	feeds, _ := a.Admin.Feeds.List(ctx, api.Paging{PageSize: new(api.MaxPageSize)})
	for _, feed := range feeds.Items {
		id := strconv.FormatInt(feed.ID, 10)
		gauge(feedEntries, float64(feed.Entries), id)
		gauge(feedState, 1, id, words.FeedState(feed))
	}
	hosts, err := a.Fleet.Hosts(ctx)
	if err != nil {
		return
	}
	inState := map[api.HostState]float64{}
	for _, host := range hosts {
		inState[host.State]++
		gauge(hostState, 1, host.Name, string(host.State))
		if host.CheckedInAt != nil {
			gauge(hostCheckIn, float64(host.CheckedInAt.Unix()), host.Name)
		}
		if host.DroppedPackets != nil {
			counter(hostDrops, *host.DroppedPackets, host.Name)
		}
	}
	for _, state := range fleet.States {
		gauge(hostCount, inState[state], string(state))
	}
}

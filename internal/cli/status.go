package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/words"
)

// status is the result of "irdb status" for an admin.
type status struct {
	// Problems is empty if the server runs and is healthy.
	Problems        []string       `json:"problems"`
	OverdueJobs     []api.Job      `json:"overdue_jobs"`
	TroubledFeeds   []api.Feed     `json:"troubled_feeds"`
	HeldReporters   []api.Reporter `json:"held_reporters"`
	ReferencePolicy string         `json:"reference_policy"`
	ActiveBlocks    int            `json:"active_blocks"`
	Reports24h      int64          `json:"reports_24h"`
	Hosts           []api.Host     `json:"hosts"`
}

// ownStatus is its result on a host.
type ownStatus struct {
	// Hosts has this one, unless Problems says why not.
	Hosts         []api.Host `json:"hosts"`
	Problems      []string   `json:"problems"`
	QueuedReports int        `json:"queued_reports"`
}

func statusCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "status", Short: "Show whether the server is healthy, and each host is in step", Args: cobra.NoArgs,
		Long: "Shows the server's problems, if any, and each host as in step, behind, failing or silent.\n" +
			"With only a consumer token, as on a joined host, it shows that host and its queue of reports.",
	}
	adminCommand(cmd, need{existing: true, scores: true}, serverStatus)
	return orAsConsumer(cmd, hostStatus)
}

func serverStatus(ctx context.Context, s session, _ []string) (none answer[status], err error) {
	dashboard, err := s.Dashboard(ctx)
	if err != nil {
		return none, err
	}
	found := status{Problems: s.serverProblems(ctx), ReferencePolicy: dashboard.ReferencePolicy, ActiveBlocks: dashboard.ActiveBlocks, Reports24h: dashboard.Reports24h}
	hosts, err := s.Hosts().All(ctx)
	if err != nil && client.StatusOf(err) != http.StatusServiceUnavailable {
		return none, err
	} else if err != nil {
		found.Problems = append(found.Problems, "The hosts cannot be listed: "+err.Error())
	}
	found.Hosts = append([]api.Host{}, hosts...)
	text := cmp.Or(strings.Join(found.Problems, "\n"), "The server is healthy.")
	found.OverdueJobs = slices.DeleteFunc(dashboard.Jobs, func(job api.Job) bool { return !job.Overdue })
	text += describeOverdue(found.OverdueJobs)
	feeds, _ := s.Feeds().All(ctx) // only an admin may list them
	found.TroubledFeeds = append([]api.Feed{}, slices.DeleteFunc(feeds, func(feed api.Feed) bool { return words.FeedTrouble(feed) == "" })...)
	for _, feed := range found.TroubledFeeds {
		text += "\nThe feed " + describeFeedTrouble(feed)
	}
	held, _ := s.HeldReporters(ctx, api.Paging{PageSize: new(api.MaxPageSize)}) // if the database is away, the problems say so
	found.HeldReporters = append([]api.Reporter{}, held.Items...)
	for _, reporter := range found.HeldReporters {
		text += "\n" + describeHold(reporter)
	}
	text += fmt.Sprintf("\n%s in the last 24 hours. The list of the policy %s has %s.\n\n",
		words.Count(found.Reports24h, "report", "reports"), found.ReferencePolicy, words.Count(found.ActiveBlocks, "entry", "entries"))
	if err == nil {
		text += describeHosts(hosts)
	}
	return answer[status]{found, text}, nil
}

// describeOverdue starts each line with a break.
func describeOverdue(jobs []api.Job) (text string) {
	var waiting []string
	for _, job := range jobs {
		if job.LastRun != nil && job.LastRun.Error != "" {
			text += "\nThe job " + job.Name + " has failed: " + job.LastRun.Error
		} else {
			waiting = append(waiting, job.Name)
		}
	}
	return text + choose(waiting == nil, "", "\nJobs that are due: "+strings.Join(waiting, ", "))
}

// serverProblems asks the running server, even if the command has opened the database itself.
func (s session) serverProblems(ctx context.Context) []string {
	const patience = 5 * time.Second
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	server := s.Client
	if s.app != nil {
		endpoint, _ := s.app.Endpoint(ctx)
		if endpoint.LocalURL == "" {
			return []string{"The server has not been started."}
		}
		server = client.New(endpoint.LocalURL, "")
	}
	health, err := server.HealthReport(ctx)
	if failure, unanswered := errors.AsType[*url.Error](err); unanswered {
		return []string{"The server does not answer: " + failure.Err.Error()}
	} else if err != nil {
		return []string{"The server's health is unknown: " + err.Error()}
	}
	problems := []string{}
	for _, problem := range slices.Concat(health.Problems, health.Warnings) {
		problems = append(problems, "Problem: "+problem.Message)
	}
	return problems
}

func hostStatus(ctx context.Context, server remote, _ []string) (none answer[ownStatus], err error) {
	found, text := ownStatus{Hosts: []api.Host{}, Problems: []string{}}, ""
	switch host, err := server.OwnHost(ctx); {
	case err == nil:
		found.Hosts = append(found.Hosts, host)
		text = describeHosts(found.Hosts)
	case client.MayPass(err) || client.CodeOf(err) == api.CodeNotFound:
		found.Problems = append(found.Problems, "The server cannot tell how this host is doing: "+err.Error())
		text = found.Problems[0] + "\n"
	default:
		return none, err
	}
	waiting, err := server.queue(slog.New(slog.DiscardHandler))
	if err == nil {
		found.QueuedReports, err = waiting.Len()
	}
	if err != nil {
		return answerf(found, "%s\nThe queue of reports cannot be read: %v", text, err), nil
	}
	return answerf(found, "%s\nThe queue holds %s.", text, words.Count(found.QueuedReports, "report", "reports")), nil
}

func describeHosts(hosts []api.Host) string {
	if len(hosts) == 0 {
		return `No host has joined or checked in. "irdb invite" prints the line to run on one.`
	}
	var rows [][]string
	troubles := ""
	for _, host := range hosts {
		summary := words.SummarizeHost(host)
		if summary.Trouble != "" {
			troubles += host.Name + ": " + summary.Trouble + "\n"
		}
		rows = append(rows, []string{
			host.Name, summary.State, host.Policy, summary.Targets, summary.Versions, relativeOr(host.CheckedInAt, "never"), summary.Dropped,
		})
	}
	return table("HOST STATE POLICY TARGET VERSION CHECKED-IN DROPPED", rows) + choose(troubles == "", "", "\n") + troubles
}

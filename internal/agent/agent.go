// Package agent keeps a [firewall.Target] in step with a server's blocklist,
// without ever cutting the host off. It is the body of "irdb sync".
package agent

import (
	"context"
	"errors"
	"log/slog"
	"net/http"
	"net/netip"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/firewall"
)

// Options describe an agent.
type Options struct {
	Client *client.Client
	// ServerHost is the name or address in the server's URL.
	ServerHost string
	NeverBlock []netip.Prefix

	Target firewall.Target
	// TargetIsFile has the agent hear the server before it touches the target. A
	// file outlasts a reboot, and each change to it may cost a reload.
	TargetIsFile bool
	// Pace is the least time between two changes of the target.
	Pace time.Duration

	// MaxStale is how long a list outlives the server's last answer. Zero is for ever.
	MaxStale time.Duration
	// State is where the list is kept between runs. Nil keeps none.
	State  *StateFile
	Logger *slog.Logger
	// Self has the machine, target and version for the check-ins. With no target, there are none.
	Self api.CheckIn
}

// Agent is good for one call of Run, Once or Offline. All its fields belong to
// the goroutine that makes that call; only the [follower] runs beside it.
type Agent struct {
	options Options
	logger  *slog.Logger
	// wallClock may be wrong, and may jump. Only the age of a saved list rests on it.
	wallClock func() time.Time

	list    list
	spared  *spared
	applier applier
	age     age

	source source
	// saved is the list from the state file, until it is used or the server answers.
	saved *savedList
	// away says that the last request failed.
	away     bool
	nextSave time.Time

	// cursor is that of the server's last answer, and fetchFailure why there has been none since.
	cursor       string
	fetchFailure error
	checkIns     checkIns

	// detailsFailure is why the details of a detailed target are out of date.
	detailsFailure error

	fetchFailures, saveFailures, detailsFailures causeLog
}

// source says where the agent's list has come from.
type source int

const (
	nowhere source = iota
	fromTarget
	fromStateFile
	fromServer
)

const (
	checkInterval = time.Second
	// serverGrace is how long a silent server keeps the saved list waiting.
	serverGrace = 2 * time.Second
)

// New returns an agent that has not started.
func New(options Options) *Agent {
	a := &Agent{options: options, logger: options.Logger, wallClock: time.Now}
	a.spared = newSpared(options.ServerHost, options.NeverBlock, options.Logger)
	a.applier = applier{target: options.Target, list: &a.list, pace: options.Pace, logger: options.Logger}
	return a
}

// Run follows the list until ctx ends, and leaves it in force. It fails only on
// what no waiting would cure: the token or the target is refused from the start.
func (a *Agent) Run(ctx context.Context) error {
	err := a.follow(ctx, false)
	if ctx.Err() != nil {
		return nil //nolint:nilerr // what was cut short is no failure
	}
	return err
}

// Once applies the server's list. If there is none to be had, it does what Run
// does while the server is away, and returns the cause.
func (a *Agent) Once(ctx context.Context) error { return a.follow(ctx, true) }

// Offline applies the saved list, and does not ask the server.
func (a *Agent) Offline(ctx context.Context) error {
	if err := a.start(ctx); err != nil {
		return err
	}
	a.fallBack()
	a.review()
	return a.applier.applyIfDue(ctx)
}

func (a *Agent) follow(ctx context.Context, once bool) (err error) {
	a.checkIns = newCheckIns(a.options, once)
	defer func() { a.checkOut(ctx, err) }()
	if err := a.start(ctx); err != nil {
		return err
	}
	defer a.saveStatus()

	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	replies := make(chan reply)
	go newFollower(a.options, a.spared.server, once).run(ctx, replies)

	checks, grace := time.NewTicker(checkInterval), time.After(serverGrace)
	defer checks.Stop()
	for {
		select {
		case next := <-replies:
			if done, err := a.handle(ctx, next, once); done {
				return err
			}
		case <-a.spared.server.changed:
		case <-grace:
			a.fallBack()
		case <-checks.C:
			a.spared.lookUpLocal()
			a.applier.check(ctx)
		case <-a.applier.wakeUp():
		case outcome := <-a.checkIns.outcomes:
			a.checkIns.settle(outcome)
		case <-ctx.Done():
			return ctx.Err()
		}
		a.review()
		a.applier.report(ctx, a.applier.applyIfDue(ctx))
		if !time.Now().Before(a.nextSave) {
			a.saveStatus()
		}
		a.checkInIfDue(ctx)
	}
}

// handle takes in a reply, and says whether that is the end of the run.
func (a *Agent) handle(ctx context.Context, next reply, once bool) (done bool, err error) {
	first, failure := a.source != fromServer, next.err
	if failure == nil {
		a.acceptDetails(next)
		failure = a.accept(next)
		next.accepted <- failure == nil
	}
	a.fetchFailure = failure
	if failure != nil {
		a.away = true
		a.fallBack()
	}
	a.review()
	err = a.applier.applyIfDue(ctx)

	mayPass := errors.Is(err, firewall.ErrNotRunning) || errors.Is(err, firewall.ErrAltered)
	tokenRefused := client.StatusOf(failure) == http.StatusUnauthorized
	listRefused := failure == nil && err != nil && !mayPass
	if once || first && (tokenRefused || listRefused) {
		return true, errors.Join(failure, err, a.detailsFailure)
	}
	a.logFetch(ctx, failure)
	a.logDetails()
	a.applier.report(ctx, err)
	return false, nil
}

// accept makes the server's answer the agent's list.
func (a *Agent) accept(next reply) error {
	if next.reset {
		a.list.replace(next.added)
		a.applier.announce("loaded the list")
	} else if err := a.list.edit(next.added, next.removed); err != nil {
		return err
	}
	if a.source != fromServer {
		a.spared.remembered = nil
		a.applier.hurry()
		if a.options.TargetIsFile {
			a.applier.replaceNow()
		}
	}
	a.source, a.saved, a.away, a.age = fromServer, nil, false, startAge()
	a.cursor = next.cursor
	a.saveReply(next)
	return nil
}

// review brings the list up to date with what is spared, and with its own age.
func (a *Agent) review() {
	if a.list.setSpared(a.spared.current()) {
		a.applier.hurry()
	}
	a.spared.warnOfListed(a.list.listed)

	// A list that is in force is lifted only once the server has failed to renew it.
	expired := a.isTooOld(a.age) && (a.away || a.list.expired)
	if !a.list.setExpired(expired) {
		return
	}
	a.applier.hurry()
	if expired {
		a.warnOfExpiry()
	}
}

func (a *Agent) isTooOld(listAge age) bool {
	return a.options.MaxStale > 0 && listAge.at(a.wallClock()) > a.options.MaxStale
}

func (a *Agent) warnOfExpiry() {
	if len(a.list.listed) > 0 {
		a.logger.Warn("the list is older than --max-stale; blocking nothing until the server answers",
			"age", a.age.at(a.wallClock()).Round(time.Second))
	}
}

func (a *Agent) logFetch(ctx context.Context, failure error) {
	if failure == nil {
		if a.fetchFailures.recovered() {
			a.logger.Info("following the list again")
		}
		return
	}
	if ctx.Err() != nil || !a.fetchFailures.isNews(failure) {
		return
	}
	meanwhile := "keeping the last one"
	if a.source == nowhere {
		meanwhile = "none has been loaded yet. Is the server running, and is IRDB_URL right?"
	} else if a.list.expired {
		meanwhile = "the last one has expired"
	}
	if client.StatusOf(failure) == http.StatusUnauthorized {
		meanwhile += ". IRDB_TOKEN must be an active consumer token"
	}
	a.logger.Warn("cannot get the list; "+meanwhile, "error", failure)
}

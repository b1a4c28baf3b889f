package agent

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"net/http"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/firewall"
)

// checkIns decides when to tell the server how the agent is doing: at the server's
// interval, and sooner if there is news. The requests never hold up the list.
type checkIns struct {
	self   api.CheckIn
	logger *slog.Logger
	// appliedCursor is that of the list in force.
	appliedCursor string

	// told is the last check-in that the server took.
	told checkInOutcome
	// due is the time of the next, and earliest that of one with news.
	due, earliest time.Time
	inFlight      bool
	outcomes      chan checkInOutcome
	failures      causeLog
}

type checkInOutcome struct {
	// cause is the check-in's error, without what differs from one try to the next.
	cursor, cause string
	receipt       api.CheckInReceipt
	err           error
}

const (
	checkInTimeout  = 10 * time.Second
	checkOutTimeout = 2 * time.Second
	// newsPause is the least time between two check-ins, and failurePause the time after one that failed.
	newsPause    = time.Second
	failurePause = 5 * time.Second
	// oldServerPause is for a server that has no route for them.
	oldServerPause = time.Hour
)

func newCheckIns(options Options, once bool) checkIns {
	c := checkIns{self: options.Self, logger: options.Logger, due: time.Now().Add(checkInTimeout), outcomes: make(chan checkInOutcome, 1)}
	c.self.Once = once
	return c
}

func (c *checkIns) isDue(cause string) bool {
	isNews := cause != c.told.cause || c.told.receipt.State != api.HostInStep && c.appliedCursor != c.told.cursor
	now := time.Now()
	return c.self.Target != "" && !c.self.Once && !c.inFlight && !now.Before(c.earliest) && (isNews || !now.Before(c.due))
}

func (c *checkIns) settle(outcome checkInOutcome) {
	c.inFlight = false
	now := time.Now()
	switch {
	case outcome.err == nil:
		c.failures.recovered()
		c.told, c.earliest, c.due = outcome, now.Add(newsPause), now.Add(time.Duration(outcome.receipt.IntervalSeconds)*time.Second)
	case client.CodeOf(outcome.err) == api.CodeNotFound:
		c.earliest = now.Add(oldServerPause)
	default:
		c.earliest = now.Add(failurePause)
		// The requests for the list tell of a server that is away, and of a refused token.
		if status := client.StatusOf(outcome.err); status != 0 && status != http.StatusUnauthorized && !client.MayPass(outcome.err) && c.failures.isNews(outcome.err) {
			c.logger.Warn("cannot check in, so the server takes this host for silent", "error", outcome.err)
		}
	}
}

// assess notes which list is in force, and returns what is wrong, if anything.
func (a *Agent) assess() (failure error) {
	if _, pending := a.applier.dueAt(); a.list.expired {
		a.checkIns.appliedCursor = ""
	} else if !pending && a.applier.enabled {
		a.checkIns.appliedCursor = a.cursor
	}
	return cmp.Or(a.applier.applyFailure, a.fetchFailure, a.applier.checkFailure, a.detailsFailure)
}

func (a *Agent) newCheckIn(failure error) api.CheckIn {
	checkIn := a.checkIns.self
	checkIn.Cursor = a.checkIns.appliedCursor
	if failure != nil {
		text := failure.Error()
		checkIn.LastError = text[:min(len(text), api.MaxTextLength)]
	}
	if counter, counts := a.options.Target.(firewall.Counter); counts {
		// Without access to the kernel, the list fails too and says why.
		if dropped, err := counter.Dropped(); err == nil {
			checkIn.DroppedPackets = &dropped
		}
	}
	return checkIn
}

func (a *Agent) checkInIfDue(ctx context.Context) {
	failure, cause := a.assess(), ""
	if failure != nil {
		cause = causeOf(failure)
	}
	if !a.checkIns.isDue(cause) {
		return
	}
	a.checkIns.inFlight = true
	checkIn, server, outcomes := a.newCheckIn(failure), a.options.Client, a.checkIns.outcomes
	go func() {
		ctx, cancel := context.WithTimeout(ctx, checkInTimeout)
		defer cancel()
		receipt, err := server.CheckIn(ctx, checkIn)
		outcomes <- checkInOutcome{cursor: checkIn.Cursor, cause: cause, receipt: receipt, err: err}
	}()
}

// checkOut is the last check-in of a run, which has ended with exit.
func (a *Agent) checkOut(ctx context.Context, exit error) {
	if a.checkIns.self.Target == "" || a.away {
		return
	}
	failure := cmp.Or(a.assess(), exit)
	if ctx.Err() != nil && errors.Is(failure, context.Canceled) {
		failure = nil
	}
	checkIn := a.newCheckIn(failure)
	checkIn.Stopped = true
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), checkOutTimeout)
	defer cancel()
	_, _ = a.options.Client.CheckIn(ctx, checkIn) // without it the host only falls silent
}

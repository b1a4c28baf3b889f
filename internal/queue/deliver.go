package queue

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"path"
	"strings"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
)

const (
	requestTimeout = 30 * time.Second
	leastPatience  = 3 * time.Second
	// A report waits a tenth of its age, within these bounds, after a failure that may be about it alone.
	shortestDeferral, longestDeferral = 10 * time.Second, 10 * time.Minute
	// deliveryInterval is how often [Queue.Run] looks.
	deliveryInterval = 2 * time.Second
)

func (q *Queue) clientFor(token, key string) *client.Client {
	return q.Client.With(client.WithToken(token), client.WithIdempotencyKey(key))
}

// isAlreadyStored is true if the server has stored another request under the key, which can only be this report with or without its time.
func isAlreadyStored(err error) bool { return client.CodeOf(err) == api.CodeKeyReused }

// isRefused is true of what IRDB itself will never take.
func isRefused(err error) bool {
	code := client.CodeOf(err)
	return code == api.CodeValidationFailed || code == api.CodePayloadTooLarge
}

// Deliver sends the waiting reports that are due, oldest first, and returns how many the
// server now has. It stops when the server is away or ctx ends, and returns that cause.
func (q *Queue) Deliver(ctx context.Context) (delivered int, err error) {
	return q.deliver(ctx, stateDir.isDue)
}

// Flush is Deliver for all of them, due or not.
func (q *Queue) Flush(ctx context.Context) (delivered int, err error) {
	return q.deliver(ctx, func(stateDir, string) bool { return true })
}

var errTokenRefused = errors.New("the server refuses the token of queued reports")

func (q *Queue) deliver(ctx context.Context, isDue func(state stateDir, name string) bool) (delivered int, err error) {
	var refused error
	err = q.eachDir(func(state stateDir, _, token string, reports []string) error {
		for _, name := range reports {
			if !isDue(state, name) {
				continue
			}
			switch err := q.deliverFile(ctx, state, name, token); {
			case err == nil:
				delivered++
			case errors.Is(err, errSkipped):
			case client.CodeOf(err) == api.CodeUnauthorized:
				// The token's other reports would fare the same. All stay, since the host may get a new one.
				refused = errTokenRefused
				return nil
			default:
				return err
			}
		}
		return nil
	})
	return delivered, cmp.Or(err, refused)
}

func (state stateDir) isDue(name string) bool {
	queuedAt, _ := parseName(name)
	return path.Ext(name) != deferredSuffix || state.isOlder(name, min(max(time.Since(queuedAt)/10, shortestDeferral), longestDeferral))
}

// errSkipped says that a report was not delivered, and that the next one may be.
var errSkipped = errors.New("skipped")

func (q *Queue) deliverFile(ctx context.Context, state stateDir, name, token string) error {
	file, err := state.OpenFile(name, readFlags, 0)
	if errors.Is(err, fs.ErrNotExist) {
		return errSkipped
	} else if err != nil {
		q.Logger.Warn("cannot read a queued report; it waits", "error", err)
		return state.postpone(name)
	}
	defer func() { _ = file.Close() }()
	if !tryLock(file) {
		return errSkipped
	}
	if _, err := state.Lstat(name); err != nil {
		return errSkipped // whoever had the lock has delivered it
	}
	report, err := decode[saved](file)
	if err != nil {
		q.Logger.Warn("dropped a queued report that is damaged", "file", name, "error", err)
		return cmp.Or(state.Remove(name), errSkipped)
	}
	_, key := parseName(name)
	err = q.sendSaved(ctx, report, token, key)
	if client.CodeOf(err) == api.CodeUnauthorized && q.Token != "" && q.Token != token {
		// The token has been replaced since.
		err = q.sendSaved(ctx, report, q.Token, key)
	}
	switch {
	case err == nil:
		return state.Remove(name)
	case isRefused(err):
		q.Logger.Warn("dropped a queued report that the server refuses", "ip", report.IP, "category", report.Category, "error", err)
		return cmp.Or(state.Remove(name), errSkipped)
	case client.CodeOf(err) == api.CodeUnauthorized || q.isServerAway(ctx, err):
		return err
	}
	q.Logger.Warn("a queued report was not taken; it waits", "ip", report.IP, "error", err)
	return state.postpone(name)
}

// isServerAway tells an outage from a firewall on the way, which may cut off one report for the log line in it.
func (q *Queue) isServerAway(ctx context.Context, failure error) bool {
	if client.StatusOf(failure) != 0 {
		return client.MayPass(failure)
	}
	ctx, cancel := context.WithTimeout(ctx, leastPatience)
	defer cancel()
	_, err := q.Client.Health(ctx)
	return err != nil
}

// sendSaved returns nil once the server has the report, from this try or an earlier one.
func (q *Queue) sendSaved(ctx context.Context, report saved, token, key string) error {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	dated := report.Report
	dated.ObservedAt = cmp.Or(dated.ObservedAt, &report.QueuedAt)
	_, err := q.clientFor(token, key).Report(ctx, dated)
	if refusal, found := errors.AsType[*client.Error](err); found && refusal.Body.Details["observed_at"] != "" && report.ObservedAt == nil {
		// This machine's clock was wrong, which is no reason to lose the report.
		_, err = q.clientFor(token, key).Report(ctx, report.Report)
	}
	if isAlreadyStored(err) {
		return nil
	}
	return err
}

// postpone returns errSkipped, unless it fails.
func (state stateDir) postpone(name string) error {
	deferred := strings.TrimSuffix(name, path.Ext(name)) + deferredSuffix
	return cmp.Or(state.Rename(name, deferred), state.Chtimes(deferred, time.Now(), time.Now()), errSkipped)
}

// DeliverAndLog is Deliver for an agent. It returns what went wrong, unless that is a server that is away.
func (q *Queue) DeliverAndLog(ctx context.Context) error {
	delivered, err := q.Deliver(ctx)
	if delivered > 0 {
		q.Logger.Info("delivered queued reports", "reports", delivered)
	}
	if _, local := errors.AsType[*fs.PathError](err); local || errors.Is(err, errTokenRefused) {
		return err
	}
	return nil // the agent tells of a server that is away
}

// Run delivers reports as they come, until ctx ends.
func (q *Queue) Run(ctx context.Context) {
	for failing := false; ; {
		err := q.DeliverAndLog(ctx)
		if err != nil && !failing {
			q.Logger.Warn("cannot deliver the queued reports", "error", err)
		}
		failing = err != nil
		select {
		case <-time.After(deliveryInterval):
		case <-ctx.Done():
			return
		}
	}
}

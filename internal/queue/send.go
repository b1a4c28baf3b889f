package queue

import (
	"context"
	"fmt"
	"os"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
)

// Outcome is what became of a report: it has a receipt, or else the reason why it waits.
type Outcome struct {
	Receipt api.ReportReceipt
	Delay   error
}

// Send saves a report and tries it once. key is of letters and digits, and stands for this
// report alone. Send fails if the server refuses the report or the token,
// or if the report can be neither delivered nor saved.
func (q *Queue) Send(ctx context.Context, report api.Report, key string) (Outcome, error) {
	_ = os.MkdirAll(q.StateDir, 0o700) // openStateDir says why it is missing
	state, notSaved := openStateDir(q.StateDir)
	var name string
	if notSaved == nil {
		defer func() { _ = state.Close() }()
		var held *os.File
		if name, held, notSaved = q.save(state, key, saved{Report: report, QueuedAt: time.Now()}); notSaved == nil {
			defer func() { _ = held.Close() }()
		}
	}
	if notSaved != nil {
		// This is the report's only chance, however little time the caller has given it.
		var cancel context.CancelFunc
		deadline, _ := ctx.Deadline()
		ctx, cancel = context.WithTimeout(context.WithoutCancel(ctx), max(time.Until(deadline), leastPatience))
		defer cancel()
	}
	// Without its time, so that this machine's clock matters only to a report that is late.
	receipt, err := q.clientFor(q.Token, key).With(client.WithRetries(0)).Report(ctx, report)
	if isAlreadyStored(err) {
		err = nil
	}
	switch settled := err == nil || isRefused(err) || client.CodeOf(err) == api.CodeUnauthorized; {
	case settled && notSaved == nil:
		_ = state.Remove(name) // a repeat would count nothing
	case !settled && notSaved == nil:
		return Outcome{Delay: err}, nil
	case notSaved != nil && !settled:
		err = fmt.Errorf("%w; nor can it be queued in IRDB_STATE_DIR: %w", err, notSaved)
	default:
		q.Logger.Warn("cannot use the queue, so a report would be lost if the server were away; set IRDB_STATE_DIR to a writable directory", "error", notSaved)
	}
	return Outcome{Receipt: receipt}, err
}

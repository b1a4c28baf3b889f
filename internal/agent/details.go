package agent

import (
	"context"
	"fmt"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/firewall"
	"github.com/irdb-project/irdb/internal/listformat"
)

// detailSource fetches the reasons and scores for a [firewall.Detailed] target, from
// the JSON list, which every release serves. The changes alone decide what is
// blocked, so a failure here holds back no line.
type detailSource struct {
	client *client.Client
	// rest is the pause after a change, so that the whole list is not pulled more often than the target takes it.
	rest time.Duration

	etag string
	// due is when to pull even if no line has come.
	due time.Time
}

const (
	// detailsInterval is how often the details of unchanged lines are renewed. Each time may cost a reload.
	detailsInterval = 5 * time.Minute
	longestRest     = time.Minute
)

func newDetailSource(options Options) *detailSource {
	rest := min(options.Pace, longestRest)
	if options.MaxStale > 0 {
		rest = min(rest, options.MaxStale/4)
	}
	return &detailSource{client: options.Client, rest: rest}
}

// addTo gives an answer its details, if any are due. It returns how long to wait before the next request.
func (d *detailSource) addTo(ctx context.Context, next *reply) (rest time.Duration) {
	if next.reset || len(next.added) > 0 || !time.Now().Before(d.due) {
		explained, err := d.pull(ctx)
		next.explained, d.due = explained, time.Now().Add(detailsInterval)
		if err != nil {
			next.detailsErr, d.due = fmt.Errorf("cannot get the reasons and scores: %w", err), time.Time{}
		}
	}
	// Resting whenever the target does keeps the two in step, so that their waits do not add up.
	if changed := len(next.added)+len(next.removed) > 0 || next.explained != nil; changed && !next.reset {
		return d.rest
	}
	return 0
}

// pull returns nil if nothing has changed since the last.
func (d *detailSource) pull(ctx context.Context) (*listformat.Explanations, error) {
	ctx, cancel := context.WithTimeout(ctx, mostPatience)
	defer cancel()
	list, err := d.client.Blocklist(ctx, api.BlocklistOptions{Format: "json"}, d.etag)
	if err != nil || list.NotModified {
		return nil, err
	}
	explained, err := listformat.ParseJSON(list.Body)
	if err != nil {
		return nil, err
	}
	d.etag = list.ETag
	return &explained, nil
}

// acceptDetails takes the details of an answer, even if its lines turn out not to fit: they are not sent twice.
func (a *Agent) acceptDetails(next reply) {
	a.detailsFailure = next.detailsErr
	if target, detailed := a.options.Target.(firewall.Detailed); detailed && next.explained != nil {
		target.Explain(*next.explained)
		a.list.newDetails = true
	}
}

func (a *Agent) logDetails() {
	if a.detailsFailure == nil {
		if a.detailsFailures.recovered() {
			a.logger.Info("the reasons and scores are up to date again")
		}
	} else if a.detailsFailures.isNews(a.detailsFailure) {
		a.logger.Warn(`new lines are blocked with the reason "unknown" for now`, "error", a.detailsFailure)
	}
}

package client

import (
	"context"
	"net/http"

	"github.com/irdb-project/irdb/api"
)

// The methods in this file need an admin token, or the service token with [WithActingUser].

// HeldReporters returns a page of the reporters that are held, oldest first.
func (c *Client) HeldReporters(ctx context.Context, paging api.Paging) (api.Page[api.Reporter], error) {
	return get[api.Page[api.Reporter]](ctx, c, c.Reporters().path+query(api.ReporterFilter{Paging: paging, Held: true}))
}

// Retract voids what a reporter has sent since a time.
func (c *Client) Retract(ctx context.Context, reporterID int64, input api.RetractInput) (api.Retraction, error) {
	return send[api.Retraction](ctx, c, http.MethodPost, c.Reporters().item(reporterID)+"/retract", input)
}

// PreviewRetraction says what [Client.Retract] would do to each list.
func (c *Client) PreviewRetraction(ctx context.Context, reporterID int64, input api.RetractInput) (api.Impact, error) {
	return send[api.Impact](ctx, c, http.MethodPost, c.Reporters().item(reporterID)+"/retract/preview", input)
}

func (c *Client) retractions() Collection[api.RetractionFilter, struct{}, api.Retraction] {
	return Collection[api.RetractionFilter, struct{}, api.Retraction]{c, v1Admin + "/retractions"}
}

// Retractions returns a page of them, newest first.
func (c *Client) Retractions(ctx context.Context, filter api.RetractionFilter) (api.Page[api.Retraction], error) {
	return c.retractions().List(ctx, filter)
}

// UndoRetraction lets what a retraction voided count again, and brings back any hold that it ended.
func (c *Client) UndoRetraction(ctx context.Context, id int64) (api.Retraction, error) {
	return fetch[api.Retraction](ctx, c, http.MethodPost, c.retractions().item(id)+"/undo", nil)
}

// PreviewUndo says what [Client.UndoRetraction] would do to each list.
func (c *Client) PreviewUndo(ctx context.Context, id int64) (api.Impact, error) {
	return fetch[api.Impact](ctx, c, http.MethodPost, c.retractions().item(id)+"/undo/preview", nil)
}

// Release lets a held reporter's events count.
func (c *Client) Release(ctx context.Context, reporterID int64) (api.Release, error) {
	return fetch[api.Release](ctx, c, http.MethodPost, c.Reporters().item(reporterID)+"/release", nil)
}

// PreviewRelease says what [Client.Release] would do to each list.
func (c *Client) PreviewRelease(ctx context.Context, reporterID int64) (api.Impact, error) {
	return fetch[api.Impact](ctx, c, http.MethodPost, c.Reporters().item(reporterID)+"/release/preview", nil)
}

// Backtest says what a policy would have stopped. Ending ctx cancels it.
func (c *Client) Backtest(ctx context.Context, policyID int64, input api.BacktestInput) (api.Backtest, error) {
	return send[api.Backtest](ctx, c, http.MethodPost, c.Policies().item(policyID)+"/backtest", input)
}

// CancelBacktest stops a running backtest of a policy, whoever started it.
func (c *Client) CancelBacktest(ctx context.Context, policyID int64) error {
	return remove(ctx, c, c.Policies().item(policyID)+"/backtest")
}

// Networks ranks networks by their listed addresses.
func (c *Client) Networks(ctx context.Context, options api.NetworkOptions) (api.Page[api.NetworkRank], error) {
	return get[api.Page[api.NetworkRank]](ctx, c, v1Admin+"/stats/networks"+query(options))
}

// ASNs ranks autonomous systems by their listed addresses.
func (c *Client) ASNs(ctx context.Context, options api.RankingOptions) (api.Page[api.ASNRank], error) {
	return get[api.Page[api.ASNRank]](ctx, c, v1Admin+"/stats/asns"+query(options))
}

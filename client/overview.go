package client

import (
	"context"
	"io"
	"net/http"

	"github.com/irdb-project/irdb/api"
)

// Activity says what was reported, listed and dropped in a period.
func (c *Client) Activity(ctx context.Context, options api.ActivityOptions) (api.Activity, error) {
	return get[api.Activity](ctx, c, v1Admin+"/stats/activity"+query(options))
}

// Concerns returns a page of all that is wrong, the gravest kinds first.
func (c *Client) Concerns(ctx context.Context, paging api.Paging) (api.Page[api.Concern], error) {
	return get[api.Page[api.Concern]](ctx, c, v1Admin+"/concerns"+query(paging))
}

// Summaries says of up to [api.MaxTargets] addresses, known or not, which policies block each.
func (c *Client) Summaries(ctx context.Context, ips []string) ([]api.AddressSummary, error) {
	found, err := send[api.Summaries](ctx, c, http.MethodPost, v1Admin+"/ips/summaries", api.Targets{Targets: ips})
	return found.Items, err
}

// ExportAddresses returns every match of a search as CSV, in order of address. It takes no paging. The caller closes it.
func (c *Client) ExportAddresses(ctx context.Context, filter api.AddressFilter) (io.ReadCloser, error) {
	response, err := c.do(ctx, http.MethodGet, v1Admin+"/ips.csv"+query(filter), nil)
	if err != nil {
		return nil, err
	}
	return response.Body, nil
}

// BlockRisks says whom manual blocks of some addresses and CIDRs would lock out.
func (c *Client) BlockRisks(ctx context.Context, targets ...string) ([]api.Risk, error) {
	found, err := send[api.Risks](ctx, c, http.MethodPost, v1Admin+"/manual-blocks/risks", api.Targets{Targets: targets})
	return found.Risks, err
}

// PolicyRisks says whom unsaved changes to a policy would newly lock out.
func (c *Client) PolicyRisks(ctx context.Context, id int64, changes api.PolicyInput) ([]api.Risk, error) {
	found, err := send[api.Risks](ctx, c, http.MethodPost, c.Policies().item(id)+"/risks", changes)
	return found.Risks, err
}

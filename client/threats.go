package client

import (
	"context"
	"net/http"

	"github.com/irdb-project/irdb/api"
)

// Incident records an alert, with a reporter token, and returns the threat that results.
func (c *Client) Incident(ctx context.Context, incident api.Incident) (api.AddressThreat, error) {
	return sendOnce[api.AddressThreat](ctx, c, v1+"/incidents", incident)
}

// SetThreat sets an address's threat score, as an operator.
func (c *Client) SetThreat(ctx context.Context, ip string, score int) (api.AddressThreat, error) {
	return send[api.AddressThreat](ctx, c, http.MethodPut, v1Admin+"/ips/"+segment(ip)+"/threat", api.ThreatInput{Score: &score})
}

// Threats returns a page of a monitoring view, as a viewer.
func (c *Client) Threats(ctx context.Context, view api.ThreatView, paging api.Paging) (api.Page[api.AddressThreat], error) {
	return get[api.Page[api.AddressThreat]](ctx, c, v1Admin+"/threats/"+segment(string(view))+query(paging))
}

// ThreatStatistics sums up the addresses of each status, as a viewer.
func (c *Client) ThreatStatistics(ctx context.Context) ([]api.ThreatStatistics, error) {
	page, err := get[api.Page[api.ThreatStatistics]](ctx, c, v1Admin+"/threats/statistics")
	return page.Items, err
}

// Reputations returns a page of the iprepd entries, worst first, as a viewer.
func (c *Client) Reputations(ctx context.Context, filter api.ReputationFilter) (api.Page[api.ReputationEntry], error) {
	return get[api.Page[api.ReputationEntry]](ctx, c, v1Admin+"/reputations"+query(filter))
}

func reputationPath(kind api.ObjectType, object string) string {
	return v1Admin + "/reputations/" + segment(string(kind)) + "/" + segment(object)
}

// SetReputation creates or replaces an iprepd entry, as an operator.
func (c *Client) SetReputation(ctx context.Context, kind api.ObjectType, object string, input api.ReputationInput) (api.ReputationEntry, error) {
	return send[api.ReputationEntry](ctx, c, http.MethodPut, reputationPath(kind, object), input)
}

// DeleteReputation removes an iprepd entry, as an operator.
func (c *Client) DeleteReputation(ctx context.Context, kind api.ObjectType, object string) error {
	return remove(ctx, c, reputationPath(kind, object))
}

// Webhooks are told of escalations, and of silent hosts. They need the role admin.
func (c *Client) Webhooks() Creatable[api.Paging, api.WebhookInput, api.WebhookInput, api.Webhook] {
	return creatable[api.Paging, api.WebhookInput, api.WebhookInput, api.Webhook](c, "webhooks")
}

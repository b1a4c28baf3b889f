package client

import (
	"context"
	"net/http"

	"github.com/irdb-project/irdb/api"
)

// Join redeems an invite. It needs no token, and is safe to repeat.
func (c *Client) Join(ctx context.Context, input api.JoinInput) (api.Host, error) {
	return send[api.Host](ctx, c, http.MethodPost, v1+"/join", input)
}

// CheckIn tells the server which list is in force, with a consumer token.
func (c *Client) CheckIn(ctx context.Context, checkIn api.CheckIn) (api.CheckInReceipt, error) {
	return send[api.CheckInReceipt](ctx, c, http.MethodPost, v1+"/host/check-in", checkIn)
}

// OwnHost returns the host of a consumer token.
func (c *Client) OwnHost(ctx context.Context) (api.Host, error) {
	return get[api.Host](ctx, c, v1+"/host")
}

// Leave gives up a joined host's tokens and name, with its consumer token.
func (c *Client) Leave(ctx context.Context) error {
	return remove(ctx, c, v1+"/host")
}

// Invites let hosts join. They need the role admin.
func (c *Client) Invites() Creatable[api.Paging, api.InviteInput, api.InviteUpdate, api.Invite] {
	return creatable[api.Paging, api.InviteInput, api.InviteUpdate, api.Invite](c, "invites")
}

// HostCollection is a [Collection] that only the hosts themselves add to or change.
type HostCollection struct {
	hosts Collection[api.Paging, struct{}, api.Host]
}

// Hosts are the consumers that have joined or checked in.
func (c *Client) Hosts() HostCollection {
	return HostCollection{Collection[api.Paging, struct{}, api.Host]{c, v1Admin + "/hosts"}}
}

// List returns one page.
func (c HostCollection) List(ctx context.Context, paging api.Paging) (api.Page[api.Host], error) {
	return c.hosts.List(ctx, paging)
}

// All returns the hosts of every page.
func (c HostCollection) All(ctx context.Context) ([]api.Host, error) { return c.hosts.All(ctx) }

// Get returns one host.
func (c HostCollection) Get(ctx context.Context, id int64) (api.Host, error) {
	return c.hosts.Get(ctx, id)
}

// Delete removes a host. If it had joined, its tokens are revoked and its name is free.
func (c HostCollection) Delete(ctx context.Context, id int64) error { return c.hosts.Delete(ctx, id) }

// HostOf returns the host of a consumer, or nil if that has neither joined nor checked in.
func (c *Client) HostOf(ctx context.Context, consumerID int64) (*api.Host, error) {
	page, err := get[api.Page[api.Host]](ctx, c, v1Admin+"/hosts"+query(api.HostFilter{ConsumerID: &consumerID}))
	if len(page.Items) == 0 {
		return nil, err
	}
	return &page.Items[0], err
}

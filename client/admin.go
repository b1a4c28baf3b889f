package client

import (
	"context"
	"io"
	"net/http"

	"github.com/irdb-project/irdb/api"
)

// The methods in this file need an admin token, or the service token with [WithActingUser].

const v1Admin = v1 + "/admin"

// Categories are the kinds of abuse.
func (c *Client) Categories() Creatable[api.Paging, api.CategoryInput, api.CategoryInput, api.Category] {
	return creatable[api.Paging, api.CategoryInput, api.CategoryInput, api.Category](c, "categories")
}

// Policies turn scores into lists.
func (c *Client) Policies() Creatable[api.Paging, api.PolicyInput, api.PolicyInput, api.Policy] {
	return creatable[api.Paging, api.PolicyInput, api.PolicyInput, api.Policy](c, "policies")
}

// ManualBlocks are listed whatever their score.
func (c *Client) ManualBlocks() Creatable[api.OverrideFilter, api.OverrideInput, api.OverrideInput, api.Override] {
	return creatable[api.OverrideFilter, api.OverrideInput, api.OverrideInput, api.Override](c, "manual-blocks")
}

// Allowlist is never listed.
func (c *Client) Allowlist() Creatable[api.OverrideFilter, api.OverrideInput, api.OverrideInput, api.Override] {
	return creatable[api.OverrideFilter, api.OverrideInput, api.OverrideInput, api.Override](c, "allowlist")
}

// Feeds are the lists that come from elsewhere.
func (c *Client) Feeds() Creatable[api.Paging, api.FeedInput, api.FeedInput, api.Feed] {
	return creatable[api.Paging, api.FeedInput, api.FeedInput, api.Feed](c, "feeds")
}

// UploadFeed replaces a feed's entries with those in a file.
func (c *Client) UploadFeed(ctx context.Context, id int64, file io.Reader) (api.Feed, error) {
	return fetch[api.Feed](ctx, c.With(WithHeader("Content-Type", "application/octet-stream")), http.MethodPut, c.Feeds().item(id)+"/content", file)
}

// RefreshFeed fetches a feed now. A failure to fetch is no error: see the feed's LastError.
func (c *Client) RefreshFeed(ctx context.Context, id int64) (api.Feed, error) {
	return fetch[api.Feed](ctx, c, http.MethodPost, c.Feeds().item(id)+"/refresh", nil)
}

// ApproveFeed puts a feed's held update in force.
func (c *Client) ApproveFeed(ctx context.Context, id int64, approval api.FeedApproval) (api.Feed, error) {
	return send[api.Feed](ctx, c, http.MethodPost, c.Feeds().item(id)+"/approve", approval)
}

// FeedPresets returns the well-known feeds.
func (c *Client) FeedPresets(ctx context.Context) ([]api.FeedPreset, error) {
	return Collection[api.Paging, struct{}, api.FeedPreset]{c, v1Admin + "/feeds/presets"}.All(ctx)
}

// FeedCoverage says of each feed what it adds to the others, and how well it foresees reports.
func (c *Client) FeedCoverage(ctx context.Context) ([]api.FeedCoverage, error) {
	return Collection[api.Paging, struct{}, api.FeedCoverage]{c, v1Admin + "/feeds/coverage"}.All(ctx)
}

// Reporters are the sources of reports.
func (c *Client) Reporters() Creatable[api.Paging, api.ReporterInput, api.ReporterInput, api.Reporter] {
	return creatable[api.Paging, api.ReporterInput, api.ReporterInput, api.Reporter](c, "reporters")
}

// Consumers are the followers of policies.
func (c *Client) Consumers() Creatable[api.Paging, api.ConsumerInput, api.ConsumerInput, api.Consumer] {
	return creatable[api.Paging, api.ConsumerInput, api.ConsumerInput, api.Consumer](c, "consumers")
}

// Tokens are the credentials of reporters, consumers and automation.
func (c *Client) Tokens() Creatable[api.Paging, api.TokenInput, api.TokenUpdate, api.Token] {
	return creatable[api.Paging, api.TokenInput, api.TokenUpdate, api.Token](c, "tokens")
}

// CategoryMappings say in which categories CrowdSec's scenarios and AbuseIPDB's categories count.
func (c *Client) CategoryMappings() Creatable[api.Paging, api.CategoryMappingInput, api.CategoryMappingInput, api.CategoryMapping] {
	return creatable[api.Paging, api.CategoryMappingInput, api.CategoryMappingInput, api.CategoryMapping](c, "category-mappings")
}

// DefaultCategoryMappings returns the rules that apply where no mapping does, in the order in which they are tried.
func (c *Client) DefaultCategoryMappings(ctx context.Context) ([]api.CategoryRule, error) {
	return Collection[api.Paging, struct{}, api.CategoryRule]{c, v1Admin + "/category-mappings/defaults"}.All(ctx)
}

// RoleMappings give OIDC groups their roles.
func (c *Client) RoleMappings() Creatable[api.Paging, api.RoleMappingInput, api.RoleMappingInput, api.RoleMapping] {
	return creatable[api.Paging, api.RoleMappingInput, api.RoleMappingInput, api.RoleMapping](c, "oidc-role-mappings")
}

// Users are the people who have signed in.
func (c *Client) Users() Collection[api.Paging, api.UserInput, api.User] {
	return Collection[api.Paging, api.UserInput, api.User]{c, v1Admin + "/users"}
}

// Preview describes a policy's list.
func (c *Client) Preview(ctx context.Context, policyID int64) (api.Preview, error) {
	return get[api.Preview](ctx, c, c.Policies().item(policyID)+"/preview")
}

// PreviewChanges describes the list that saving changes would make.
func (c *Client) PreviewChanges(ctx context.Context, policyID int64, changes api.PolicyInput) (api.Preview, error) {
	return send[api.Preview](ctx, c, http.MethodPost, c.Policies().item(policyID)+"/preview", changes)
}

// SearchAddresses returns a page of the reported addresses.
func (c *Client) SearchAddresses(ctx context.Context, filter api.AddressFilter) (api.Page[api.AddressSummary], error) {
	return get[api.Page[api.AddressSummary]](ctx, c, v1Admin+"/ips"+query(filter))
}

// Address returns all that is known of an address.
func (c *Client) Address(ctx context.Context, ip string) (api.AddressDetail, error) {
	return get[api.AddressDetail](ctx, c, v1Admin+"/ips/"+segment(ip))
}

// Curves returns the past and projected scores of an address.
func (c *Client) Curves(ctx context.Context, ip string) (api.Curves, error) {
	return get[api.Curves](ctx, c, v1Admin+"/ips/"+segment(ip)+"/curves")
}

// Countries counts the known addresses by country.
func (c *Client) Countries(ctx context.Context) (api.Countries, error) {
	return get[api.Countries](ctx, c, v1Admin+"/stats/countries")
}

// AuditActions returns the actions that the audit log holds.
func (c *Client) AuditActions(ctx context.Context) ([]string, error) {
	page, err := get[api.Page[string]](ctx, c, v1Admin+"/audit-log/actions"+query(api.Paging{PageSize: new(api.MaxPageSize)}))
	return page.Items, err
}

// Forgive clears the scores of an address.
func (c *Client) Forgive(ctx context.Context, ip string, input api.ForgiveInput) (api.AddressDetail, error) {
	return send[api.AddressDetail](ctx, c, http.MethodPost, v1Admin+"/ips/"+segment(ip)+"/forgive", input)
}

// Dashboard returns the headline figures.
func (c *Client) Dashboard(ctx context.Context) (api.Dashboard, error) {
	return get[api.Dashboard](ctx, c, v1Admin+"/stats/dashboard")
}

// AuditLog returns a page of the audit log, newest first.
func (c *Client) AuditLog(ctx context.Context, filter api.AuditFilter) (api.Page[api.AuditEntry], error) {
	return get[api.Page[api.AuditEntry]](ctx, c, v1Admin+"/audit-log"+query(filter))
}

// Jobs describes every job.
func (c *Client) Jobs(ctx context.Context) ([]api.Job, error) {
	page, err := get[api.Page[api.Job]](ctx, c, v1Admin+"/jobs")
	return page.Items, err
}

// TriggerJob runs a job and waits for it. A job that fails is no error: see the run's status.
func (c *Client) TriggerJob(ctx context.Context, name string, input api.JobInput) (api.JobRun, error) {
	return send[api.JobRun](ctx, c, http.MethodPost, v1Admin+"/jobs/trigger/"+segment(name), input)
}

// Config returns the server's effective settings.
func (c *Client) Config(ctx context.Context) (api.Config, error) {
	return get[api.Config](ctx, c, v1Admin+"/config")
}

// Me returns who the client acts as.
func (c *Client) Me(ctx context.Context) (api.Identity, error) {
	return get[api.Identity](ctx, c, v1Admin+"/me")
}

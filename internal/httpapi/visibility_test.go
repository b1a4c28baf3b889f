package httpapi_test

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/admin"
	"github.com/irdb-project/irdb/internal/servertest"
	"github.com/irdb-project/irdb/internal/store"
)

// plantSecrets puts a marked value in each thing that only an admin may list, and returns the marks.
func plantSecrets(t *testing.T, s *servertest.Server) []string {
	ctx := t.Context()
	user := must(s.Client(servertest.ServiceToken).SignInOIDC(ctx, api.OIDCSignIn{
		Subject: "secret-subject", Email: "secret-email@example.com", DisplayName: "secret-name", Groups: []string{"secret-group"},
	}))
	must(s.Admin.Users().Update(ctx, user.UserID, api.UserInput{Active: new(false)}))
	must(s.Admin.RoleMappings().Create(ctx, api.RoleMappingInput{GroupID: new("secret-mapping"), Role: new(api.RoleAdmin)}))
	hook := must(s.Admin.Webhooks().Create(ctx, api.WebhookInput{URL: new("https://secret-receiver.invalid/secret-path"), Active: new(false)}))
	must(s.Admin.Webhooks().Update(ctx, hook.ID, api.WebhookInput{Name: new("secret-webhook")}))
	token := must(s.Admin.Tokens().Create(ctx, api.TokenInput{Kind: api.TokenAdmin, Role: api.RoleAdmin}))

	feed := func(in api.FeedInput, entries string) int64 {
		id := must(s.Admin.Feeds().Create(ctx, in)).ID
		must(s.Admin.UploadFeed(ctx, id, strings.NewReader(entries)))
		return id
	}
	used := feed(api.FeedInput{Name: new("partner"), URL: api.Set("https://secret-source.invalid/list")}, "45.1.2.0/23\n45.9.9.9\n")
	feed(api.FeedInput{Name: new("unused")}, "46.7.7.7\n")
	feed(api.FeedInput{Name: new("customers"), Use: new(api.FeedAllow)}, "47.0.0.2\n")
	editPolicy(t, s, api.PolicyInput{FeedIDs: []int64{used}})
	block(t, s, "47.0.0.0/30", 0)
	s.Report("203.0.113.5", "spam")

	must(0, s.Store.Write(ctx, func(tx *store.Tx) error {
		run := store.JobRun{Job: "refresh-feeds", Status: api.JobFailure, TriggeredBy: "schedule", StartedAt: s.Now(), FinishedAt: s.Now(), Error: "secret-cause"}
		must(0, store.JobRuns.Insert(tx, &run))
		// Details of a shape that this version never writes.
		return store.AuditLog.Insert(tx, &store.AuditEntry{
			OccurredAt: s.Now(), ActorKind: api.ActorSystem, Action: "gadget.updated", EntityType: "gadget", Details: `{"a":[{"b":"secret-unknown"}]}`,
		})
	}))
	return []string{
		"secret-subject", "secret-email", "secret-name", "secret-group", "secret-mapping", "secret-receiver", "secret-path", "secret-webhook",
		"secret-source", "secret-cause", "secret-unknown", token.Prefix, "45.1.2.0/23", "45.9.9.9", "46.7.7.7", "47.0.0.3",
	}
}

// probes are requests that aim at the planted secrets, beside those of routeCases.
var probes = []routeCase{
	{pattern: "GET /api/v1/admin/audit-log?page_size=200"},
	{pattern: "GET /api/v1/admin/audit-log?entity_type=user&entity_id=1"},
	{pattern: "GET /api/v1/admin/audit-log?action=feed.created"},
	{pattern: "GET /api/v1/admin/ips/45.1.3.4"},
	{pattern: "GET /api/v1/admin/ips?q=45.0.0.0/8"},
	{pattern: "POST /api/v1/admin/ips/45.1.3.4/forgive"},
	{pattern: "GET /api/v1/admin/policies/2/preview"},
	{pattern: "POST /api/v1/admin/policies/1/preview", body: `{"feed_ids":[1,2,3]}`},
	{pattern: "POST /api/v1/admin/policies/1/preview", body: `{"feed_ids":[2],"max_entries":100}`},
	{pattern: "POST /api/v1/admin/policies/1/preview", body: `{"feed_ids":[2,99]}`},
}

func TestOnlyAnAdminSeesPlantedSecrets(t *testing.T) {
	for _, role := range []api.Role{api.RoleViewer, api.RoleOperator, api.RoleAdmin} {
		s := servertest.Start(t, nil)
		secrets, token := plantSecrets(t, s), s.Token(admin.NamedToken{Kind: api.TokenAdmin, Role: role})
		seenAt := map[string]string{}
		for _, c := range slices.Concat(probes, routeCases) {
			// An admin would fetch the planted URL, and shows only that each secret can be found.
			if role == api.RoleAdmin && c.needs != "" && !strings.HasPrefix(c.pattern, "GET ") {
				continue
			}
			body := s.Do(c.request(), token, c.body).Body
			for _, secret := range secrets {
				if strings.Contains(body, secret) {
					seenAt[secret] = c.request()
				}
			}
		}
		for _, secret := range secrets {
			if where, seen := seenAt[secret]; seen != (role == api.RoleAdmin) {
				t.Errorf("the %s sees %s: %t %s", role, secret, seen, where)
			}
		}
	}
}

func TestAViewerStillGetsEveryFieldAndTotal(t *testing.T) {
	s := servertest.Start(t, nil)
	plantSecrets(t, s)
	viewer := s.Client(s.Token(admin.NamedToken{Kind: api.TokenAdmin, Role: api.RoleViewer}))

	whole, shown := must(s.Admin.Preview(t.Context(), 2)), must(viewer.Preview(t.Context(), 2))
	if shown.Count != whole.Count || !slices.Equal(shown.Sample, []string{"203.0.113.5"}) {
		t.Errorf("the preview is %+v, and an admin's %+v", shown, whole)
	}
	verdict := must(viewer.Address(t.Context(), "45.1.3.4")).Verdicts[1]
	if !verdict.Blocked || verdict.Reasons[0].Feed != "partner" || verdict.Reasons[0].IPOrCIDR != "45.1.3.4" {
		t.Errorf("the verdict is %+v", verdict)
	}

	fieldsOf := func(entry api.AuditEntry) []string {
		var details map[string]json.RawMessage
		must(0, json.Unmarshal(entry.Details, &details))
		return slices.Sorted(maps.Keys(details))
	}
	entries := must(viewer.AuditLog(t.Context(), api.AuditFilter{})).Items
	for i, entry := range must(s.Admin.AuditLog(t.Context(), api.AuditFilter{})).Items {
		open := slices.Contains([]string{"policy", "manual_block", "reporter", "consumer"}, entry.EntityType)
		if !slices.Equal(fieldsOf(entries[i]), fieldsOf(entry)) || open && string(entries[i].Details) != string(entry.Details) {
			t.Errorf("%s has the details %s, and for an admin %s", entry.Action, entries[i].Details, entry.Details)
		}
	}
}

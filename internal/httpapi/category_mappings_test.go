package httpapi_test

import (
	"strings"
	"testing"

	"github.com/irdb-project/irdb/internal/servertest"
)

func TestCategoryMappingsNameWhatIsWrong(t *testing.T) {
	s := servertest.Start(t, nil)
	const mappings = "/api/v1/admin/category-mappings"
	for _, step := range []struct {
		request, body string
		status        int
		says          string
	}{
		{"POST /api/v1/admin/categories", `{"slug":"phishing","name":"Phishing"}`, 201, ""},
		{"POST " + mappings, `{"protocol":"crowdsec","pattern":"Acme/*","category":"phishing"}`, 201, `"pattern":"acme/*"`},
		{"POST " + mappings, `{"protocol":"crowdsec","pattern":"ACME/*","category":"spam"}`, 400, "already in use"},
		{"POST " + mappings, `{"protocol":"snort","pattern":"a","category":"spam"}`, 400, "must be crowdsec or abuseipdb"},
		{"POST " + mappings, `{"protocol":"crowdsec","pattern":"b"}`, 400, "send null to count nothing"},
		{"POST " + mappings, `{"protocol":"crowdsec","pattern":"b","category":"none"}`, 400, "slug of an active category"},
		{"POST " + mappings, `{"protocol":"abuseipdb","pattern":"24","category":"spam"}`, 400, "from 1 to 23"},
		{"POST " + mappings, `{"protocol":"abuseipdb","pattern":"07","category":"spam"}`, 400, "from 1 to 23"},
		{"DELETE /api/v1/admin/categories/6", "", 409, "category_in_use"},
		{"PATCH " + mappings + "/1", `{"pattern":"acme/a*"}`, 200, `"category":"phishing"`},
		{"PATCH " + mappings + "/1", `{"category":null}`, 200, `"category":null`},
		{"DELETE /api/v1/admin/categories/6", "", 204, ""},
	} {
		if got := s.Do(step.request, s.AdminToken, step.body); got.Status != step.status || !strings.Contains(got.Body, step.says) {
			t.Errorf("%s %s: %d %s; want %d and %s", step.request, step.body, got.Status, got.Body, step.status, step.says)
		}
	}
}

package httpapi

import (
	"encoding/json"
	"net/http/httptest"
	"reflect"
	"strings"
	"testing"

	"github.com/irdb-project/irdb/api"
)

func FuzzDecodeBatch(f *testing.F) {
	f.Add([]byte(`{"a":1,"reports":[{"ip":"192.0.2.1","category":"spam","metadata":{}},7,null,{"observed_at":"x"}]}`))
	f.Add([]byte(`{"reports":[{"ip":"1","category":"a"},]}`))
	f.Fuzz(func(t *testing.T, body []byte) {
		var reports []api.Report
		var readable []bool
		if decodeBatch(body, func(report *api.Report, unreadable api.Details) {
			reports, readable = append(reports, *report), append(readable, unreadable == nil)
		}) != nil {
			return
		}
		var members map[string]json.RawMessage
		var items []json.RawMessage
		if json.Unmarshal(body, &members) != nil || json.Unmarshal(members["reports"], &items) != nil || len(items) != len(reports) {
			t.Fatalf("took %d reports from %q", len(reports), body)
		}
		for i, item := range items {
			requireAsEncodingJSON(t, item, reports[i], readable[i])
		}
	})
}

func FuzzDecodeReport(f *testing.F) {
	for _, seed := range []string{
		`{"ip":"192.0.2.1","category":"spam"}`, `{"IP":"\u0031","ip":null,"Category":"a` + "\xff" + `","metadata":null,"x":[]}`,
		`{"observed_at":"2026-04-29T10:00:00+02:00","metadata":{"a": "\ud800"}}`, `{"ip":1}`, `null`, `{} x`, `[]`, ` `,
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		var got api.Report
		if err := decodeReport(body, &got); len(body) > 0 {
			requireAsEncodingJSON(t, body, got, err == nil)
		}
	})
}

func requireAsEncodingJSON(t *testing.T, data []byte, got api.Report, readable bool) {
	var want api.Report
	if err := json.Unmarshal(data, &want); readable != (err == nil) || readable && !reflect.DeepEqual(got, want) {
		t.Fatalf("%q gives %+v (readable: %v), want %+v: %v", data, got, readable, want, err)
	}
}

func FuzzDecodeFields(f *testing.F) {
	f.Add([]byte(`{"ip":"192.0.2.1","expires_at":null,"force":1}`), "page=2&from=2026-01-01T00:00:00+01:00&actor_id=x")
	f.Fuzz(func(t *testing.T, body []byte, query string) {
		if decodeFields(body, new(api.OverrideInput), true) == nil && !json.Valid(body) {
			t.Fatalf("took %q", body)
		}
		_ = decodeQuery(query, new(api.AuditFilter), true)
	})
}

func TestNoTokenIsLoggable(t *testing.T) {
	for _, target := range []string{"/a?token=irdb_con_HUSH", "/a&token=irdb_con_HUSH"} {
		if got := loggable(httptest.NewRequestWithContext(t.Context(), "GET", target, nil)); strings.Contains(got, "HUSH") || !strings.HasPrefix(got, "/a") {
			t.Errorf("%s is logged as %s", target, got)
		}
	}
}

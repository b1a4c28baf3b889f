package crowdsec

import (
	"bytes"
	"encoding/json"
	"testing"
	"testing/iotest"

	"github.com/irdb-project/irdb/api"
)

// FuzzDecodeAlerts holds the decoder to encoding/json.
func FuzzDecodeAlerts(f *testing.F) {
	f.Add([]byte(`[{"scenario":"a/b","simulated":true,"remediation":true,"source":{"scope":"Ip","value":"192.0.2.1"},"events":[{"meta":[{"key":"service","value":"ssh"}]},{}]}]`))
	f.Add([]byte(`[null,7,{"simulated":"true","scenario":["x"]},{"decisions":[{"origin":"cscli"}],"meta":[{"key":"\ud800","value":"<"}]}]`))
	f.Add([]byte(`[{"scenario":"a"},`))
	f.Fuzz(func(t *testing.T, body []byte) {
		var got []*alert
		err := decodeAlerts(iotest.OneByteReader(bytes.NewReader(body)), func(a *alert) error {
			got = append(got, a)
			return nil
		})
		var items []json.RawMessage
		if unreadable := json.NewDecoder(bytes.NewReader(body)).Decode(&items); (err == nil) != (unreadable == nil) || err == nil && len(got) != len(items) {
			t.Fatalf("%d alerts and %v; want %d and %v", len(got), err, len(items), unreadable)
		}
		for i, item := range items {
			a := got[i]
			if metadata := a.metadata(); len(metadata) > api.MaxMetadataBytes || !json.Valid(metadata) {
				t.Errorf("the metadata is %s", metadata)
			}
			var fields map[string]any
			if json.Unmarshal(item, &fields) != nil || a.malformed {
				continue
			}
			scenario, _ := fields["scenario"].(string)
			if a.scenario != shorten(scenario) || a.simulated != (fields["simulated"] == true) || a.remediation != (fields["remediation"] == true) {
				t.Errorf("%s gives %+v", item, a)
			}
		}
	})
}

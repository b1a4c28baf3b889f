package csengine

import (
	"encoding/json"
	"fmt"
	"slices"
	"testing"

	"github.com/irdb-project/irdb/internal/ipnet"
)

const export = `[
 {"decisions": [
  {"origin":"crowdsec","type":"ban","scope":"Ip","value":"192.0.2.1","duration":"1h0m0.5s","scenario":"a/short"},
  {"origin":"cscli","type":"ban","scope":"ip","value":"192.0.2.1","duration":"3h","scenario":"by hand"},
  {"origin":"cscli-import","type":"ban","scope":"Range","value":"2001:DB8::/48","duration":"2h","scenario":"b"},
  {"origin":"CAPI","type":"ban","scope":"Ip","value":"192.0.2.2","duration":"1h"},
  {"origin":"cscli","type":"captcha","scope":"Ip","value":"192.0.2.3","duration":"1h"},
  {"origin":"cscli","type":"ban","scope":"Country","value":"FR","duration":"1h"},
  {"origin":"cscli","type":"ban","scope":"Range","value":"0.0.0.0/0","duration":"1h"},
  {"origin":"cscli","type":"ban","scope":"Ip","value":"192.0.2.4","duration":"-5m"},
  {"origin":"cscli","type":"ban","scope":"Ip","value":"192.0.2","duration":"5m"},
  {"origin":"crowdsec","type":"ban","scope":"Ip","value":"192.0.2.5","duration":"1h","simulated":true}]},
 {"decisions": null},
 {"simulated": true, "decisions": [{"origin":"crowdsec","type":"ban","scope":"Ip","value":"192.0.2.6","duration":"1h"}]}]`

func TestReadDecisions(t *testing.T) {
	bans, skipped, err := ReadDecisions([]byte(export))
	const want = "[{192.0.2.1/32 3h0m0s by hand} {2001:db8::/48 2h0m0s b}] map[about no address or range:1 from CrowdSec's shared blocklists:1 " +
		"other than a ban:1 over, or within a minute of that:1 simulated:2 unreadable:1 wider than /8 (IPv6: /16):1] <nil>"
	if got := fmt.Sprint(bans, skipped, err); got != want {
		t.Errorf("got %s", got)
	}
	for text, isExport := range map[string]bool{"null": true, "[]\n": true, "": false, "id,source,ip\n": false, `{"new":[]}`: false, `[{"value":"192.0.2.1"}]`: false} {
		if bans, _, err := ReadDecisions([]byte(text)); len(bans) > 0 || (err == nil) != isExport {
			t.Errorf("%q gives %v, %v", text, bans, err)
		}
	}
}

func FuzzReadDecisions(f *testing.F) {
	f.Add([]byte(export))
	f.Fuzz(func(t *testing.T, text []byte) {
		bans, _, _ := ReadDecisions(text)
		written := []decision{}
		for _, ban := range bans {
			written = append(written, decision{Type: "ban", Scope: "range", Value: ipnet.Format(ban.Target), Duration: ban.Left.String(), Scenario: ban.Scenario})
		}
		again, _ := json.Marshal([]map[string][]decision{{"decisions": written}})
		if back, skipped, err := ReadDecisions(again); err != nil || len(skipped) > 0 || !slices.Equal(back, bans) {
			t.Errorf("%v comes back as %v, %v, %v", bans, back, skipped, err)
		}
	})
}

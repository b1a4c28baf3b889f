package listformat

import (
	"encoding/json"
	"net/netip"
	"testing"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/score"
)

func TestJSONLineIsWhatEncodingJSONGives(t *testing.T) {
	for _, c := range []struct {
		details Details
		want    api.BlocklistEntry
	}{
		{Details{Reason: api.ReasonFeed, Until: score.Never}, api.BlocklistEntry{Reason: api.ReasonFeed, Categories: []string{}}},
		{
			Details{Reason: api.ReasonScored, Categories: []string{"a", "b_2"}, Score: 1230, Until: 2e9},
			api.BlocklistEntry{Reason: api.ReasonScored, Categories: []string{"a", "b_2"}, Score: new(12.3), ExpiresAt: new(time.Unix(2e9, 0).UTC())},
		},
	} {
		c.want.IPOrCIDR = "2001:db8::/48"
		want, _ := json.Marshal(c.want)
		if got := appendJSONLine(nil, netip.MustParsePrefix(c.want.IPOrCIDR), &c.details); string(got) != string(want)+"\n" {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

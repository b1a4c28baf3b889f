package console_test

import (
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/servertest"
)

const everyScreen = `dashboard dashboard?period=30d concerns hosts ips ips?q=%2513.%25 ips?blocked_by=moderate ips?category=spam&page=20 ips?status=scored
	networks networks/asns threats threats?view=decay-candidates reputations manual-blocks allowlist feeds feeds/1 presets policies policies/2 categories
	categories/1 category-mappings invites reporters reporters/1 consumers consumers/1 tokens webhooks users role-mappings audit settings me`

func BenchmarkPagesAtMillion(b *testing.B) {
	s, v := start(b)
	addrs := s.LoadRandom(1_000_000)
	s.AddFeed("45.0.0.0/16")
	servertest.Must(s.Consumer.CheckIn(b.Context(), api.CheckIn{Target: "nftables"}))
	v.signIn("admin", "password", "")
	paths := append(strings.Fields(everyScreen), "ips/"+addrs[0], "check?text="+url.QueryEscape(strings.Join(addrs[:100], " ")))
	for _, path := range paths {
		b.Run(path[:min(len(path), 30)], func(b *testing.B) {
			for b.Loop() {
				// Write first, and let time pass, so that no page comes from a cache.
				s.Advance(11 * time.Second)
				s.Report(addrs[0], "spam")
				if got := v.get("/app/" + path); got.Code != 200 {
					b.Fatal(got.Code)
				}
			}
		})
	}
}

package httpapi_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/servertest"
)

func TestHistoryKeepsOverridesThatHaveEnded(t *testing.T) {
	s := servertest.Start(t, nil)
	ctx, start, blocks, allowlist := t.Context(), s.Now(), s.Admin.ManualBlocks(), s.Admin.Allowlist()
	require := func(ip string, want ...string) {
		t.Helper()
		var got []string
		for _, e := range must(s.Admin.Address(ctx, ip)).History {
			got = append(got, strings.TrimSpace(fmt.Sprintf("%.0fh %s #%d %s %s", e.At.Sub(start).Hours(), e.Kind, e.ID, e.IPOrCIDR, e.Reason)))
		}
		if !slices.Equal(got, want) {
			t.Errorf("the history of %s is %q, want %q", ip, got, want)
		}
	}

	first := must(blocks.Create(ctx, api.OverrideInput{IP: new("192.0.2.1"), Reason: new("scanning")}))
	subnet := must(blocks.Create(ctx, api.OverrideInput{CIDR: new("192.0.2.0/29")}))
	s.Advance(time.Hour)
	must(blocks.Update(ctx, first.ID, api.OverrideInput{Reason: new(`like "ip":"192.0.2.10"`)}))
	must(0, blocks.Delete(ctx, first.ID))
	s.Advance(time.Hour)
	must(0, blocks.Delete(ctx, subnet.ID))
	require("192.0.2.1", "2h manual_block_removed #2 192.0.2.0/29", "1h manual_block_removed #1 192.0.2.1",
		"0h manual_block #2 192.0.2.0/29", `0h manual_block #1 192.0.2.1 like "ip":"192.0.2.10"`)
	require("192.0.2.10")

	must(blocks.Create(ctx, api.OverrideInput{IP: new("2001:DB8::1"), ExpiresAt: api.Set(s.Now().Add(time.Hour))}))
	require("2001:db8::1", "2h manual_block #3 2001:db8::1")
	s.Advance(2 * time.Hour)
	expired := []string{"3h manual_block_expired #3 2001:db8::1", "2h manual_block #3 2001:db8::1"}
	require("2001:db8::1", expired...)
	if run := must(s.Admin.TriggerJob(ctx, "cleanup-expired-manual-blocks", api.JobInput{})); run.ItemsProcessed != 1 {
		t.Errorf("%+v", run)
	}
	require("2001:db8::1", expired...)

	moved := must(blocks.Create(ctx, api.OverrideInput{IP: new("198.51.100.1")}))
	must(blocks.Update(ctx, moved.ID, api.OverrideInput{IP: new("198.51.100.2")}))
	require("198.51.100.1", "4h manual_block_removed #4 198.51.100.1", "4h manual_block #4 198.51.100.1")
	require("198.51.100.2", "4h manual_block #4 198.51.100.2")

	allowed := must(allowlist.Create(ctx, api.OverrideInput{IP: new("45.0.0.1"), Reason: new("office")}))
	must(0, allowlist.Delete(ctx, allowed.ID))
	for _, ip := range []string{"45.0.0.1", "64:ff9b::45.0.0.1"} {
		require(ip, "4h allowlist_removed #1 45.0.0.1", "4h allowlist #1 45.0.0.1 office")
	}
	if list := s.List(); list != "198.51.100.2" {
		t.Errorf("the list is %s", list)
	}
}

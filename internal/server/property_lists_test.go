package server_test

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/oschwald/maxminddb-golang/v2"
	"go4.org/netipx"
	"pgregory.net/rapid"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/admin"
	"github.com/irdb-project/irdb/internal/ipnet"
)

// The steps and checks of the machine that concern feeds, changes, formats and the cap.

func (m *machine) addFeeds(t *rapid.T) {
	m.feeds = map[int64]modelFeed{}
	for i, use := range []api.FeedUse{api.FeedBlock, api.FeedBlock, api.FeedAllow} {
		feed := must(m.server.Admin.Feeds().Create(t.Context(), api.FeedInput{Name: new("abc"[i : i+1]), Use: &use, KeepSpecialUse: new(true)}))
		m.feeds[feed.ID] = modelFeed{use: use}
	}
}

func (m *machine) UploadFeed(t *rapid.T) {
	id, file := rapid.Int64Range(1, 3).Draw(t, "feed"), "# a feed\n"
	feed := modelFeed{use: m.feeds[id].use}
	for range rapid.IntRange(0, 2).Draw(t, "entries") {
		addr := anyAddr.Draw(t, "addr")
		entry := netip.PrefixFrom(addr, addr.BitLen()-rapid.SampledFrom([]int{0, 1, 3}).Draw(t, "host bits"))
		feed.entries, file = append(feed.entries, entry.Masked()), file+entry.String()+"\n"
	}
	must(m.server.Admin.UploadFeed(t.Context(), id, strings.NewReader(file)))
	m.feeds[id] = feed
}

// follower is a client that knows its list by the changes alone.
type follower struct {
	cursor string
	lines  map[string]bool
}

// check applies the changes as strictly as nftables does, and compares the result.
func (f *follower) check(t *rapid.T, consumer *client.Client, want []string) {
	changes := must(consumer.Changes(t.Context(), api.ChangesOptions{Cursor: f.cursor}))
	if f.cursor = changes.Cursor; changes.Reset {
		f.lines = map[string]bool{}
	}
	for _, line := range changes.Removed {
		if !f.lines[line] {
			t.Fatalf("%+v removes %s, which is not there", changes, line)
		}
		delete(f.lines, line)
	}
	for _, line := range changes.Added {
		if f.lines[line] {
			t.Fatalf("%+v adds %s twice", changes, line)
		}
		f.lines[line] = true
	}
	if got := slices.Sorted(maps.Keys(f.lines)); !slices.Equal(got, slices.Sorted(slices.Values(want))) {
		t.Fatalf("%+v leads to %v, want %v", changes, got, want)
	}
}

func (m *machine) CatchUp(t *rapid.T) {
	m.laggard.check(t, m.server.Consumer, m.list(m.policy, m.server.Now().Unix()))
}

// cappedList is the consumer of a second policy, which differs only in its cap.
type cappedList struct {
	follower
	policy int64
	token  string
	limit  int
}

func (m *machine) addCappedList(t *rapid.T) {
	m.capped.limit = 2
	m.capped.policy = must(m.server.Admin.Policies().Create(t.Context(), api.PolicyInput{
		Name: new("capped"), Thresholds: m.policy.Thresholds, MaxEntries: api.Set(m.capped.limit),
		IncludeManualBlocks: &m.policy.IncludeManualBlocks, IncludeEscalationBlocks: &m.policy.IncludeEscalationBlocks,
		MaxReputation: api.Nullable[int]{Present: true, Value: m.policy.MaxReputation},
	})).ID
	m.capped.token = m.server.Token(admin.NamedToken{Kind: api.TokenConsumer, Name: "small", Policy: "capped"})
}

func (m *machine) EditCap(t *rapid.T) {
	m.capped.limit = rapid.IntRange(1, 6).Draw(t, "cap")
	must(m.server.Admin.Policies().Update(t.Context(), m.capped.policy, api.PolicyInput{MaxEntries: api.Set(m.capped.limit)}))
}

// class orders lines as the cap must, by the best that each stands for.
func (m *machine) class(line netip.Prefix, now int64) (best int) {
	for _, block := range m.manualBlocks(m.policy, now) {
		if block.Overlaps(line) {
			return 5
		}
	}
	for _, addr := range universe {
		network, counted := m.listedNetwork(m.policy, addr, now)
		switch {
		case line.Contains(addr) && m.escalated(m.policy, addr, now):
			best = max(best, 4)
		case counted != nil && line.Overlaps(network):
			best = max(best, 3)
		case line.Overlaps(widened(m.policy, addr)) && m.metCategories(m.policy, addr, now) != nil:
			best = max(best, 2)
		case line.Overlaps(objectOf(addr)) && m.disreputable(m.policy, addr, now):
			best = max(best, 1)
		}
	}
	return best
}

func (m *machine) checkCap(t *rapid.T, uncapped []string, now int64) {
	consumer := m.server.Client(m.capped.token)
	kept := strings.Fields(m.server.Do("GET /api/v1/blocklist", m.capped.token, "").Body)
	m.capped.check(t, consumer, kept)
	var keptLines []netip.Prefix
	worstKept, bestCut := 5, 0
	for _, text := range uncapped {
		if line := must(ipnet.ParseHostOrPrefix(text)); slices.Contains(kept, text) {
			keptLines, worstKept = append(keptLines, line), min(worstKept, m.class(line, now))
		} else {
			bestCut = max(bestCut, m.class(line, now))
		}
	}
	if len(kept) != min(len(uncapped), m.capped.limit) || len(keptLines) != len(kept) || bestCut > worstKept {
		t.Fatalf("a cap of %d keeps %v of %v", m.capped.limit, kept, uncapped)
	}
	addr := universe[(int(now)+len(m.reports)+len(uncapped))%len(universe)]
	blocked := covers(keptLines, addr)
	if got := must(consumer.Lookup(t.Context(), addr.String())); got.Blocked != blocked || got.Cut != (!blocked && m.kinds(m.policy, addr, now) != nil) {
		t.Fatalf("lookup %+v with the list %v", got, kept)
	}
}

// checkDetailedFormats holds the CSV and MMDB lists to the model's lines and to the JSON list's details.
func (m *machine) checkDetailedFormats(t *rapid.T, want []string) {
	pull := func(format string) []byte {
		return must(m.server.Consumer.Blocklist(t.Context(), api.BlocklistOptions{Format: format}, "")).Body
	}
	entries := must(m.server.Consumer.BlocklistEntries(t.Context())).Entries
	rows := must(csv.NewReader(bytes.NewReader(pull("csv"))).ReadAll())[1:]
	database := must(maxminddb.OpenBytes(pull("mmdb")))
	if err := database.Verify(); err != nil || len(rows) != len(want) || len(entries) != len(want) {
		t.Fatalf("CSV list %v, want %v; the MMDB list: %v", rows, want, err)
	}
	var lines []netip.Prefix
	for i, entry := range entries {
		line := must(ipnet.ParseHostOrPrefix(want[i]))
		lines = append(lines, line)
		row := []string{line.String(), string(entry.Reason), strings.Join(entry.Categories, " "), "", ""}
		record := map[string]any{"reason": row[1]}
		if entry.Score != nil {
			row[3], record["score"] = fmt.Sprint(*entry.Score), *entry.Score
		}
		if row[2] != "" {
			record["categories"] = row[2]
		}
		if entry.ExpiresAt != nil {
			row[4], record["expires_at"] = entry.ExpiresAt.Format(time.RFC3339), uint64(entry.ExpiresAt.Unix())
		}
		var found map[string]any
		last := netipx.PrefixLastIP(line)
		must(0, database.Lookup(last).Decode(&found))
		if !slices.Equal(rows[i], row) || placeInMMDB(last) == last && !maps.Equal(found, record) {
			t.Fatalf("the entry %+v has the row %q and the record %v", entry, rows[i], found)
		}
	}
	for _, addr := range universe {
		if database.Lookup(addr).Found() != covers(lines, placeInMMDB(addr)) {
			t.Fatalf("the MMDB list differs from %v at %s", want, addr)
		}
	}
}

// placeInMMDB returns the address for which an MMDB list answers, or none. It keeps IPv4 at ::/96, and leaves out 0.0.0.1.
func placeInMMDB(addr netip.Addr) netip.Addr {
	if netip.MustParsePrefix("::/96").Contains(addr) {
		addr, _ = netip.AddrFromSlice(addr.AsSlice()[12:])
	}
	if addr == netip.MustParseAddr("0.0.0.1") {
		return netip.Addr{}
	}
	return addr
}

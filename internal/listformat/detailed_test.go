package listformat

import (
	"bytes"
	"encoding/csv"
	"math/rand/v2"
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/oschwald/maxminddb-golang/v2"
	"go4.org/netipx"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/listfile"
	"github.com/irdb-project/irdb/internal/score"
)

const sampleJSON = `{"entries":[
{"ip_or_cidr":"192.0.2.1","reason":"scored","categories":["brute_force","spam"],"score":12.3,"expires_at":"2033-05-18T03:33:20Z"},
{"ip_or_cidr":"198.51.100.0/24","reason":"feed","categories":[],"score":null,"expires_at":null},
{"ip_or_cidr":"2001:db8::1","reason":"manual","categories":[],"score":null,"expires_at":"2033-05-18T03:33:20Z"}]}`

func sample(t testing.TB) Explanations {
	explained, err := ParseJSON([]byte(sampleJSON))
	if err != nil {
		t.Fatal(err)
	}
	return explained
}

func render(format string, explained Explanations) []byte {
	return Lookup(format).RenderExplained(explained.lines, explained)
}

func TestCSVIsReadByOurListReader(t *testing.T) {
	for _, explained := range []Explanations{sample(t), {}} {
		var lines []netip.Prefix
		_, err := listfile.Reader{
			OnEntry: func(entry listfile.Entry) { lines = entry.AppendPrefixes(lines) },
			OnSkip:  func(skipped listfile.Skip) { t.Errorf("skipped %s", skipped) },
		}.Read(bytes.NewReader(render("csv", explained)))
		if err != nil || !slices.Equal(lines, explained.lines) {
			t.Errorf("%v comes back as %v, %v", explained.lines, lines, err)
		}
	}
}

func TestParseJSONRefusesWhatNoFormatCanHold(t *testing.T) {
	for _, c := range []struct{ good, bad, says string }{
		{`"feed"`, `"=1+1"`, "not all slugs"},
		{`"feed"`, `""`, "not all slugs"},
		{`"spam"`, `"a,b"`, "not all slugs"},
		{`"spam"`, `"a\u0000"`, "not all slugs"},
		{`"192.0.2.1"`, `"example.com"`, "no address"},
		{`"192.0.2.1"`, `"203.0.113.1"`, "out of order"},
		{`"192.0.2.1"`, `"198.51.0.0/16"`, "overlaps"},
		{`12.3`, `-1`, "impossible score"},
		{`"2033-`, `"1933-`, "impossible end"},
		{`"entries"`, `"error"`, "not a list"},
		{`]}`, `]`, "EOF"},
	} {
		before, after, _ := strings.Cut(sampleJSON, c.good)
		if _, err := ParseJSON([]byte(before + c.bad + after)); err == nil || !strings.Contains(err.Error(), c.says) {
			t.Errorf("%s gives %v, want %q", c.bad, err, c.says)
		}
	}
}

// requireSafeAndStable requires that what a parser has let through makes a CSV file with
// no formula, and comes back whole from both formats.
func requireSafeAndStable(t *testing.T, explained Explanations) {
	text := render("csv", explained)
	rows, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
	if err != nil || len(rows) != len(explained.lines)+1 {
		t.Fatalf("%d rows for %d lines: %v", len(rows), len(explained.lines), err)
	}
	for _, cell := range slices.Concat(rows...) {
		if strings.ContainsAny(cell, "=+@;,\"\t\r\n") || strings.HasPrefix(cell, "-") {
			t.Fatalf("the cell %q is not safe", cell)
		}
	}
	if again := render("csv", readCSV(text)); !bytes.Equal(again, text) {
		t.Fatalf("%q comes back as %q", text, again)
	}
	requireMMDBAgrees(t, explained)
}

func FuzzParseJSON(f *testing.F) {
	f.Add([]byte(sampleJSON))
	f.Fuzz(func(t *testing.T, content []byte) {
		if explained, err := ParseJSON(content); err == nil {
			requireSafeAndStable(t, explained)
		}
	})
}

func FuzzReadExplained(f *testing.F) {
	f.Add(render("csv", sample(f)))
	f.Add(render("mmdb", sample(f)))
	f.Fuzz(func(t *testing.T, content []byte) {
		requireSafeAndStable(t, readCSV(content))
		requireSafeAndStable(t, readMMDB(content))
	})
}

// requireMMDBAgrees asks an independent reader about the edges of every line.
func requireMMDBAgrees(t *testing.T, explained Explanations) {
	t.Helper()
	content := render("mmdb", explained)
	reader, err := maxminddb.OpenBytes(content)
	if err == nil {
		err = reader.Verify()
	}
	if err != nil {
		t.Fatalf("%v: %v", explained.lines, err)
	}
	probes := []netip.Addr{netip.IPv6Loopback(), netip.MustParseAddr("192.0.2.1"), netip.MustParseAddr("2002:c000:201::"), netip.MustParseAddr("2001:0:c000:201::")}
	for _, line := range explained.lines {
		last := netipx.PrefixLastIP(line)
		probes = append(probes, line.Addr().Prev(), line.Addr(), last, last.Next())
	}
	for _, addr := range probes {
		if !addr.IsValid() {
			continue
		}
		// The format gives ::192.0.2.1 the place of 192.0.2.1.
		client := addr.Unmap()
		if netip.MustParsePrefix("::/96").Contains(client) {
			client = netip.AddrFrom4([4]byte(client.AsSlice()[12:]))
		}
		var want map[string]any
		if line, listed := explained.lines.Covering(ipnet.Host(client)); listed && client.String() != "0.0.0.1" {
			want = recordOf(explained.Of(line))
		}
		for _, spelling := range []netip.Addr{addr, netip.AddrFrom16(addr.As16())} {
			var got map[string]any
			if err := reader.Lookup(spelling).Decode(&got); err != nil || !reflect.DeepEqual(got, want) {
				t.Fatalf("%s has %.200v, want %.200v: %v", spelling, got, want, err)
			}
		}
	}
	if !bytes.Equal(render("mmdb", readMMDB(content)), content) {
		t.Fatalf("%v comes back as another file", explained.lines)
	}
}

func recordOf(details Details) map[string]any {
	record := map[string]any{"reason": string(details.Reason)}
	if len(details.Categories) > 0 {
		record["categories"] = strings.Join(details.Categories, " ")
	}
	if details.Score > 0 {
		record["score"] = details.Score.Float()
	}
	if details.Until != score.Never {
		record["expires_at"] = uint64(details.Until)
	}
	return record
}

// explainAtRandom has categories of every length at which their size is written differently.
func explainAtRandom(t *testing.T, lines ipnet.Set, seed uint64) (explained Explanations) {
	rng := rand.New(rand.NewPCG(seed, 0))
	for _, line := range lines {
		why, points, until := cause{reason: api.ReasonFeed}, 0.0, int64(score.Never)
		if rng.IntN(3) > 0 {
			length := []int{1, 28, 29, 284, 285, 2100, 65820, 65821}[rng.IntN(min(8, 4+40/len(lines)))]
			why = cause{api.ReasonScored, []string{strings.Repeat("a", length)}}
			points, until = float64(rng.IntN(1000))/100, rng.Int64N(1<<rng.IntN(36))
		}
		if err := explained.add(line, why, points, until); err != nil {
			t.Fatal(err)
		}
	}
	return explained
}

func FuzzMMDB(f *testing.F) {
	for i, list := range []string{
		"", "0.0.0.0/0", "::/0", "0.0.0.0/0 ::/0", "0.0.0.0/8", "0.0.0.0 0.0.0.1", "::1 ::c000:201", "::/8 192.0.2.9", "::/64", "192.0.2.1",
		"::1:0:0 ::fffe:ffff:ffff ::1:0:0:0 255.255.255.255", "8000::/1", "ffff:ffff:ffff:ffff:ffff:ffff:ffff:ffff",
		"10.0.0.0/8 127.0.0.1 192.0.2.0 192.0.2.1 224.0.0.0/3 2001::/32 2002::/16 2001:db8::/64 2001:db8:0:1::/65 fc00::/7",
	} {
		var packed []byte
		for text := range strings.FieldsSeq(list) {
			line, _ := ipnet.ParseHostOrPrefix(text)
			packed = ipnet.AppendBinary(packed, line)
		}
		f.Add(packed, uint64(i))
	}
	f.Fuzz(func(t *testing.T, packed []byte, seed uint64) {
		var lines []netip.Prefix
		_ = ipnet.ReadBinary(packed, func(prefix netip.Prefix) { // any lines before the damage will do
			if line, err := ipnet.ParsePrefix(prefix.String()); err == nil {
				lines = append(lines, line)
			}
		})
		requireMMDBAgrees(t, explainAtRandom(t, ipnet.NewSet(lines), seed))
	})
}

func TestMMDBWithMoreRecordsThanItRemembers(t *testing.T) {
	var lines []netip.Prefix
	for i := range uint32(2 * mostRecentRecords) {
		n := i * 2654435761
		lines = append(lines, ipnet.Host(netip.AddrFrom4([4]byte{byte(n >> 24), byte(n >> 16), byte(n >> 8), byte(n)})))
	}
	requireMMDBAgrees(t, explainAtRandom(t, ipnet.NewSet(lines), 1))
}

func TestReadMMDBTakesOnlyOurTrees(t *testing.T) {
	foreign := bytes.Replace(render("mmdb", sample(t)), []byte(mmdbType), []byte("GeoLite2-City2"), 1)
	// Both sides of each node lead to the next, which makes 2^100 empty leaves.
	var endless []byte
	for next := range byte(100) {
		endless = append(endless, 0, 0, 0, next+1, 0, 0, 0, next+1)
	}
	endless = slices.Concat(endless, make([]byte, mmdbSeparatorSize), mmdbMetadata(100))
	for _, content := range [][]byte{foreign, endless} {
		if _, err := maxminddb.OpenBytes(content); err != nil {
			t.Fatal(err)
		}
		if lines := readMMDB(content).Lines(); len(lines) > 0 {
			t.Errorf("got %v", lines)
		}
	}
}

func TestAPieceHasTheDetailsOfItsLine(t *testing.T) {
	for text, want := range map[string]api.ReasonKind{
		"198.51.100.0/25": "feed", "198.51.100.255": "feed", "192.0.2.1": "scored",
		"192.0.2.0": "unknown", "192.0.2.2": "unknown", "198.51.100.0/23": "unknown",
	} {
		if line, _ := ipnet.ParseHostOrPrefix(text); sample(t).Of(line).Reason != want {
			t.Errorf("%s has %+v, want %s", text, sample(t).Of(line), want)
		}
	}
}

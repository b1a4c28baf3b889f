package lists_test

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/listformat"
	"github.com/irdb-project/irdb/internal/lists"
	"github.com/irdb-project/irdb/internal/servertest"
)

func contentOf(t *testing.T, file *lists.File) []byte {
	t.Helper()
	var plain bytes.Buffer
	must(0, file.Send(&plain))
	pieces, size := file.Gzipped()
	packed := bytes.Join(pieces, nil)
	unpacked := must(io.ReadAll(must(gzip.NewReader(bytes.NewReader(packed)))))
	if !bytes.Equal(unpacked, plain.Bytes()) || size != int64(len(packed)) || file.Size != int64(plain.Len()) {
		t.Fatalf("%s: %d bytes, %d unpacked, and a stated size of %d", file.Format.Name, plain.Len(), len(unpacked), file.Size)
	}
	return plain.Bytes()
}

// spread leaves gaps between the addresses, and puts every fourth in IPv6.
func spread(i int) netip.Addr {
	if i%4 == 0 {
		return servertest.IPv6(i)
	}
	return servertest.IPv4(2 * i)
}

func TestChunksAddUpToTheFileThatAFreshListHas(t *testing.T) {
	const addresses = 4 * lists.ChunkLines
	variants := []lists.Variant{
		{Format: listformat.Lookup("text")}, {Format: listformat.Lookup("nftables")}, {Format: listformat.Lookup("json")},
		{Format: listformat.Lookup("text"), Family: 6}, {Format: listformat.Lookup("nginx"), Family: 4, Aggregate: true},
		{Format: listformat.Lookup("csv")}, {Format: listformat.Lookup("mmdb"), Family: 4},
	}
	s, rng := servertest.Start(t, nil), rand.New(rand.NewPCG(1, 2))
	block := func(cidr string) {
		must(s.Admin.ManualBlocks().Create(t.Context(), api.OverrideInput{CIDR: &cidr, Force: true, ExpiresAt: api.Set(s.Now().Add(time.Minute))}))
	}
	for step, change := range []func(){
		func() {},
		func() { s.FileReports(addresses, 1, spread) },
		func() { s.FileReports(3, 1, func(int) netip.Addr { return spread(rng.IntN(addresses)) }) },
		func() {
			s.FileReports(lists.ChunkLines+1, 1.5, func(i int) netip.Addr { return servertest.IPv4(2*i + 1) })
		},
		func() { must(s.Admin.Forgive(t.Context(), spread(1).String(), api.ForgiveInput{})) },
		func() { block("45.0.0.0/18"); block("::/0") },
		func() { must(s.Admin.Allowlist().Create(t.Context(), api.OverrideInput{IP: new(spread(5).String())})) },
		func() { s.Advance(time.Minute) },
		func() { s.Advance(3 * time.Hour) },
		func() { s.Advance(3 * time.Hour) },
	} {
		change()
		for _, variant := range variants {
			file := s.Engine.Lists.File(servertest.Moderate, variant)
			list := s.Engine.Lists.Current(servertest.Moderate)
			if want := lists.RenderAfresh(lists.Take(list.List), variant); file.ETag != want.ETag {
				t.Fatalf("step %d: %s %+v has %d bytes, want %d", step, variant.Format.Name, variant, file.Size, want.Size)
			}
			content := contentOf(t, file)
			switch {
			case variant.Format.Name == "json":
				var parsed api.Blocklist
				if err := json.Unmarshal(content, &parsed); err != nil || len(parsed.Entries) != list.Len() {
					t.Fatalf("step %d: %d entries of %d: %v", step, len(parsed.Entries), list.Len(), err)
				}
			case variant.Format.Detailed:
				lines := variant.Format.ReadExplained(content).Lines()
				want := slices.DeleteFunc(slices.Collect(list.Prefixes), func(line netip.Prefix) bool { return variant.Family == 4 && line.Addr().Is6() })
				if !slices.Equal(lines, want) || file.ETag != fmt.Sprintf(`"%x"`, sha256.Sum256(content)) {
					t.Fatalf("step %d: %s has %d lines of %d, or a wrong ETag", step, variant.Format.Name, len(lines), len(want))
				}
			case variant == lists.Variant{Format: variant.Format}:
				whole := variant.Format.Render(slices.Collect(list.Prefixes))
				if !bytes.Equal(content, whole) || file.ETag != fmt.Sprintf(`"%x"`, sha256.Sum256(whole)) {
					t.Fatalf("step %d: %s differs from the list written in one piece", step, variant.Format.Name)
				}
			}
		}
	}
}

func TestOneChangeRedoesOneChunk(t *testing.T) {
	s := servertest.Start(t, nil)
	s.FileReports(6*lists.ChunkLines, 1, spread)
	for i, format := range listformat.Formats {
		if format.IsBinary() {
			continue // it is compiled whole
		}
		variant := lists.Variant{Format: format}
		before := s.Engine.Lists.File(servertest.Moderate, variant)
		s.Report(servertest.IPv4(20_001+2*i).String(), "spam")
		if redone := s.Engine.Lists.File(servertest.Moderate, variant).NewLines(before); redone == 0 || redone > 2*lists.ChunkLines {
			t.Errorf("%s: %d lines were written anew", format.Name, redone)
		}
	}
}

func TestIdleFileIsDropped(t *testing.T) {
	s := servertest.Start(t, nil)
	s.Report("192.0.2.1", "spam")
	pullAfter := func(idle time.Duration) *lists.File {
		s.Advance(idle)
		s.Engine.Lists.DropIdleFiles(servertest.Moderate)
		return s.Engine.Lists.File(servertest.Moderate, lists.Variant{Format: listformat.Formats[0]})
	}
	first := pullAfter(0)
	if pullAfter(9*time.Minute) != first || pullAfter(8*time.Minute) != first {
		t.Error("a file in use was dropped")
	}
	if again := pullAfter(11 * time.Minute); again == first || again.ETag != first.ETag {
		t.Error("an idle file was kept, or came back different")
	}
}

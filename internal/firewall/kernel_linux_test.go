package firewall

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/nftables"
	"go4.org/netipx"
	"golang.org/x/sys/unix"

	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/listformat"
)

func succeed(t fataler, err error) {
	t.Helper()
	if err != nil {
		t.Fatalf("%v", err)
	}
}

// checkNow does not let a target put off any comparison.
func checkNow(target Target) error {
	switch target := target.(type) {
	case *nft:
		target.elementChecks = Budget{}
	case *ipset:
		target.checks = Budget{}
	}
	return target.Check(context.Background())
}

var nftElements = regexp.MustCompile(`elements = \{([^}]*)\}`)

// shownByNft returns the lines as the nft program sees them.
func shownByNft(t fataler) (words []string) {
	for _, match := range nftElements.FindAllStringSubmatch(shell(t, "nft list ruleset"), -1) {
		words = append(words, strings.Fields(strings.ReplaceAll(match[1], ",", " "))...)
	}
	return words
}

func shownByIpset(t fataler) (words []string) {
	for line := range strings.Lines(shell(t, "ipset save")) {
		if fields := strings.Fields(line); fields[0] == "add" {
			words = append(words, strings.Join(fields[2:], " "))
		}
	}
	return words
}

type kernelCase struct {
	make  func() Target
	shown func(fataler) []string
	// entries returns what stands for a line.
	entries func([]netip.Prefix, netip.Prefix) []netip.Prefix
}

var kernelCases = map[string]kernelCase{
	"nftables": {func() Target { return NewNftables(Scope{}) }, shownByNft, func(to []netip.Prefix, line netip.Prefix) []netip.Prefix { return append(to, line) }},
	"ipset":    {NewIpset, shownByIpset, listformat.AppendIpsetEntries},
}

func (c kernelCase) requireShown(t fataler, lines ipnet.Set) {
	t.Helper()
	var want, got []netip.Prefix
	for _, line := range lines {
		want = c.entries(want, line)
	}
	for _, word := range c.shown(t) {
		line, err := ipnet.ParseHostOrPrefix(word)
		if err != nil {
			t.Fatalf("the kernel holds %q", word)
		}
		got = append(got, line)
	}
	slices.SortFunc(got, netip.Prefix.Compare)
	if !slices.Equal(got, want) {
		t.Fatalf("the kernel holds %.2000s\nwant %.2000s", fmt.Sprint(got), fmt.Sprint(want))
	}
}

// randomLine crowds a few places, among them both ends of each address space.
func randomLine(random *rand.Rand) netip.Prefix {
	places := []string{"0.0.0.0", "127.255.255.224", "128.0.0.0", "255.255.255.224", "::", "2001:db8::", "ffff:ffff:ffff:ffff:ffff:ffff:ffff:ffe0"}
	bytes := netip.MustParseAddr(places[random.IntN(len(places))]).AsSlice()
	bytes[len(bytes)-1] += byte(random.IntN(32))
	addr, _ := netip.AddrFromSlice(bytes)
	if random.IntN(40) == 0 {
		return netip.PrefixFrom(addr, random.IntN(3)).Masked()
	}
	return netip.PrefixFrom(addr, addr.BitLen()-random.IntN(5)).Masked()
}

// randomNext drops some lines, splits some in two, and adds some that may swallow others.
func randomNext(random *rand.Rand, lines ipnet.Set) ipnet.Set {
	var next []netip.Prefix
	for _, line := range lines {
		switch choice := random.IntN(10); {
		case choice == 0 || line.Bits() < 8 && choice < 5:
		case choice == 9 && !line.IsSingleIP():
			lower := netip.PrefixFrom(line.Addr(), line.Bits()+1)
			next = append(next, lower, netip.PrefixFrom(netipx.PrefixLastIP(line), line.Bits()+1).Masked())
		default:
			next = append(next, line)
		}
	}
	for range random.IntN(8) {
		next = append(next, randomLine(random))
	}
	return ipnet.NewSet(next)
}

func TestKernelFollowsRandomChanges(t *testing.T) {
	for name, c := range kernelCases {
		t.Run(name, func(t *testing.T) {
			emptyKernel(t)
			saved := filepath.Join(t.TempDir(), "saved")
			random, target := rand.New(rand.NewPCG(1, 2)), c.make()
			var lines ipnet.Set
			succeed(t, target.Replace(t.Context(), nil))
			for step := range 150 {
				next := randomNext(random, lines)
				if step%10 == 9 {
					// A restart finds what the nft program has made of a saved ruleset.
					shell(t, fmt.Sprintf("(echo flush ruleset; nft list ruleset) > %[1]s; nft -f %[1]s", saved))
					target = c.make()
					held, found, err := target.Held(t.Context())
					if err != nil || !found {
						t.Fatalf("held: %v, %v", found, err)
					}
					c.requireShown(t, held)
					succeed(t, target.Replace(t.Context(), next))
				} else if err := target.Change(t.Context(), Between(lines, next)); err != nil {
					t.Fatalf("from %v to %v: %v", lines, next, err)
				}
				lines = next
				c.requireShown(t, lines)
				if target, isNft := target.(*nft); isNft {
					target.layoutInDoubt, target.elementsInDoubt = true, true
				}
				succeed(t, checkNow(target))
			}
		})
	}
}

func TestTamperingIsNoticedAndRepaired(t *testing.T) {
	const table = "inet irdb"
	lines := linesOf("192.0.2.1 192.0.2.2 198.51.100.0/25 198.51.100.128/25 2001:db8::1 2001:db8:1::/64")
	for name, scripts := range map[string][]string{
		"nftables": {
			"nft flush ruleset",
			"nft flush table " + table,
			"nft 'add table " + table + " { flags dormant; }'",
			"nft 'add chain " + table + " block { policy drop; }'",
			"nft insert rule " + table + " block accept",
			"nft add rule " + table + " block tcp dport '{ 22, 80 }' drop",
			"nft replace rule " + table + " block handle $(nft -a list chain " + table + " block | sed -n 's/.*@hosts4.*handle //p') ip saddr @hosts4 counter accept",
			"nft 'add chain " + table + " more { type filter hook input priority 0; policy drop; }'",
			"nft 'flush table " + table + "; delete chain " + table + " block; add chain " + table + " block { type filter hook output priority 0; }'",
			"nft 'add set " + table + " more { type ipv4_addr; }'",
			"nft add counter " + table + " more",
			"nft 'flush table " + table + "; delete set " + table + " hosts4; add set " + table + " hosts4 { type ipv4_addr; size 1; }'",
			"nft add table inet irdb_staging",
			"nft flush set " + table + " hosts6",
			"nft add element " + table + " hosts4 '{ 192.0.2.3 }'",
			"nft add element " + table + " hosts4 '{ * }'",
			"nft add element " + table + " ranges4 '{ 203.0.113.1-203.0.113.5 }'",
			"nft add element " + table + " ranges4 '{ 203.0.113.1 }'",
			"nft delete element " + table + " ranges6 '{ 2001:db8:1::/64 }'",
			"nft 'delete element " + table + " hosts4 { 192.0.2.1 }; add element " + table + " hosts4 { 192.0.2.3 }'",
			"nft 'flush set " + table + " ranges4; add element " + table + " ranges4 { 198.51.100.0/25, 198.51.100.128/26 }'",
		},
		"ipset": {
			"ipset destroy irdb6",
			"ipset flush irdb4",
			"ipset add irdb6 2001:db8::2",
			"ipset del irdb4 198.51.100.0/25",
			"ipset del irdb4 192.0.2.1; ipset add irdb4 192.0.2.3",
			"ipset del irdb4 192.0.2.1; ipset add irdb4 192.0.2.1 nomatch",
			"ipset add irdb4 198.51.100.7 nomatch",
			"ipset create other hash:net; ipset swap other irdb4; ipset destroy other",
			"ipset destroy irdb4; ipset create irdb4 hash:ip",
			"ipset save | sed 's/^create.*/& timeout 600/' > $SAVED; ipset destroy; ipset restore < $SAVED",
		},
	} {
		t.Run(name, func(t *testing.T) {
			emptyKernel(t)
			t.Setenv("SAVED", filepath.Join(t.TempDir(), "saved"))
			const show = "nft --stateless list ruleset | sed -e /elements/d -e '/^\t\t\t/d'; ipset list -terse | grep -e Name -e Type | sort"
			c := kernelCases[name]
			target := c.make()
			succeed(t, target.Replace(t.Context(), lines))
			intact := shell(t, show)
			shell(t, "nft add table ip other; nft delete table ip other")
			succeed(t, checkNow(target))
			for _, script := range scripts {
				shell(t, script)
				if err := checkNow(target); !errors.Is(err, ErrAltered) {
					t.Errorf("after %s: %v", script, err)
				}
				if err := target.Replace(t.Context(), lines); err != nil {
					t.Fatalf("after %s: %v", script, err)
				}
				c.requireShown(t, lines)
				if got := shell(t, show); got != intact || checkNow(target) != nil {
					t.Fatalf("after %s, the repair leaves\n%s", script, got)
				}
			}
		})
	}
}

func TestOwnChangeDoesNotHideAnothers(t *testing.T) {
	emptyKernel(t)
	target, before, after := NewNftables(Scope{}), linesOf("192.0.2.1"), linesOf("192.0.2.1 192.0.2.2")
	succeed(t, target.Replace(t.Context(), before))
	succeed(t, checkNow(target))
	// Our transaction then changes nothing, and the generation moves by one all the same.
	shell(t, "nft 'delete element inet irdb hosts4 { 192.0.2.1 }; add element inet irdb hosts4 { 192.0.2.2, 192.0.2.3 }'")
	succeed(t, target.Change(t.Context(), Between(before, after)))
	if err := checkNow(target); !errors.Is(err, ErrAltered) {
		t.Errorf("got %v", err)
	}
}

func TestOwnChangesCauseNoComparison(t *testing.T) {
	emptyKernel(t)
	target := NewNftables(Scope{}).(*nft)
	succeed(t, target.Replace(t.Context(), nil))
	succeed(t, checkNow(target))
	succeed(t, target.Change(t.Context(), Between(nil, piecesOf(28, 3000))))
	succeed(t, target.noticeOthers())
	if target.layoutInDoubt || target.elementsInDoubt {
		t.Error("the next check would read the table")
	}
}

// isBlocked asks the kernel whether any of our tables holds an address.
func isBlocked(t *testing.T, kernel *netfilter, addr string) bool {
	for _, table := range []*nftables.Table{liveTable, stagingTable} {
		for _, set := range nftSets[:2] {
			key, element := newAttributes(), newAttributes()
			key.Bytes(unix.NFTA_DATA_VALUE, netip.MustParseAddr(addr).AsSlice())
			element.Do(unix.NFTA_SET_ELEM_KEY|unix.NLA_F_NESTED, key.Encode)
			list := newAttributes()
			list.Do(unix.NFTA_LIST_ELEM|unix.NLA_F_NESTED, element.Encode)
			r := nftRequest(unix.NFT_MSG_GETSETELEM, false)
			r.attributes.String(unix.NFTA_SET_ELEM_LIST_TABLE, table.Name)
			r.attributes.String(unix.NFTA_SET_ELEM_LIST_SET, set.name)
			r.attributes.Do(unix.NFTA_SET_ELEM_LIST_ELEMENTS|unix.NLA_F_NESTED, list.Encode)
			if err := kernel.ask(r, nil); err == nil {
				return true
			} else if !errors.Is(err, unix.ENOENT) {
				t.Fatal(err)
			}
		}
	}
	return false
}

// withSmallTransactions returns a target for which a few thousand lines are a large change.
func withSmallTransactions(t *testing.T) *nft {
	target := NewNftables(Scope{}).(*nft)
	succeed(t, target.writer.begin())
	target.writer.capacity = 1024
	return target
}

func TestTransactionsFitAnySocketBuffer(t *testing.T) {
	// These are the longest lines.
	var lines ipnet.Set
	for i := range 20_000 {
		lines = append(lines, netip.MustParsePrefix(fmt.Sprintf("2001:db8:%x::/64", i)))
	}
	const linuxDefault = 212_992
	for _, size := range []int{linuxDefault / 2, linuxDefault, largestBuffer} {
		emptyKernel(t)
		target := NewNftables(Scope{Both, slices.Repeat([]PortRange{{8000, 8100}}, maxPortRanges)}).(*nft)
		target.writer.bufferSize = size
		succeed(t, target.Replace(t.Context(), lines))
		if target.writer.capacity >= len(lines) {
			t.Errorf("with %d bytes, one transaction took all", size)
		}
		succeed(t, checkNow(target))
	}
}

func TestLargeChangesLeaveNoGap(t *testing.T) {
	emptyKernel(t)
	target := withSmallTransactions(t)
	lines := linesOf("10.0.0.0/8")
	succeed(t, target.Replace(t.Context(), lines))
	var observer netfilter
	if isBlocked(t, &observer, "11.0.0.0") || isBlocked(t, &observer, "9.0.0.0") {
		t.Fatal("the probe finds anything")
	}
	commits := 0
	target.writer.aroundCommit = func(send func() error) error {
		err := target.countOwnCommit(send)
		commits++
		for _, addr := range []string{"10.0.0.0", "10.0.8.1", "10.0.15.255"} {
			if !isBlocked(t, &observer, addr) {
				t.Fatalf("%s gets through after transaction %d", addr, commits)
			}
		}
		return err
	}
	for _, next := range []ipnet.Set{
		piecesOf(31, 3000), piecesOf(30, 2000), piecesOf(32, 5000),
		piecesOf(31, 3000), linesOf("10.0.0.0/9"), piecesOf(31, 2500),
	} {
		succeed(t, target.Change(t.Context(), Between(lines, next)))
		lines = next
		kernelCases["nftables"].requireShown(t, lines)
	}
	// This takes a new table.
	shell(t, "nft add counter inet irdb foreign")
	succeed(t, target.Replace(t.Context(), lines))
	kernelCases["nftables"].requireShown(t, lines)
	if commits < 20 {
		t.Errorf("%d transactions are too few to show anything", commits)
	}
}

func TestRestartAfterAKillInTheMiddleOfAChange(t *testing.T) {
	before, after := linesOf("10.0.0.0/8"), piecesOf(31, 3000)
	errKilled := errors.New("killed")
	for survives := 0; ; survives++ {
		emptyKernel(t)
		killed := withSmallTransactions(t)
		succeed(t, killed.Replace(t.Context(), before))
		commits := 0
		killed.writer.aroundCommit = func(send func() error) error {
			if commits == survives {
				return errKilled
			}
			commits++
			return send()
		}
		if err := killed.Change(t.Context(), Between(before, after)); !errors.Is(err, errKilled) {
			if err != nil || survives < 4 {
				t.Fatalf("after %d transactions: %v", survives, err)
			}
			return
		}
		restarted := NewNftables(Scope{})
		held, _, err := restarted.Held(t.Context())
		succeed(t, err)
		if !slices.Equal(held, before) && !slices.Equal(held, after) {
			t.Fatalf("after %d transactions, a restart finds %d lines", survives, len(held))
		}
		succeed(t, restarted.Replace(t.Context(), held))
		kernelCases["nftables"].requireShown(t, held)
	}
}

func loadScript(t *testing.T, command string, script []byte) {
	path := filepath.Join(t.TempDir(), "script")
	succeed(t, os.WriteFile(path, script, 0o600))
	shell(t, command+" "+path)
}

func TestScriptMakesTheSameTable(t *testing.T) {
	emptyKernel(t)
	lines := linesOf("192.0.2.1 198.51.100.0/24 2001:db8::1 2001:db8:1::/64")
	most := slices.Repeat([]PortRange{{8000, 8100}}, maxPortRanges)
	for _, scope := range []Scope{{}, {Direction: Inbound}, {Direction: Both}, {Ports: []PortRange{{22, 22}}}, {Both, most}} {
		// Each takes over the table that the last one's script made.
		succeed(t, NewNftables(scope).Replace(t.Context(), lines))
		direct := shell(t, "nft list ruleset")
		loadScript(t, "nft -f", []byte("flush ruleset\n"+direct))
		reloaded := shell(t, "nft list ruleset")
		loadScript(t, "nft -f", scope.NftScript(lines))
		scripted := shell(t, "nft list ruleset")
		if direct != scripted || direct != reloaded {
			t.Errorf("%+v makes\n%s\nwhich loads again as\n%s\nand its script makes\n%s", scope, direct, reloaded, scripted)
		}
	}
}

func TestListFormatHasTheSameRules(t *testing.T) {
	format := string(Render("nftables", nil))
	for _, r := range (Scope{}).chains()[0].rules {
		if !strings.Contains(format, "\t"+r.text+"\n") {
			t.Errorf("the nftables format lacks %q", r.text)
		}
	}
}

func TestTargetsAndListFormatsTakeOverFromEachOther(t *testing.T) {
	before, after := linesOf("0.0.0.0/8 192.0.2.1 2001:db8::/64"), linesOf("0.0.0.0/9 192.0.2.2 2001:db8::/64")
	for name, command := range map[string]string{"nftables": "nft -f", "ipset": "ipset restore -f"} {
		t.Run(name, func(t *testing.T) {
			emptyKernel(t)
			c := kernelCases[name]
			const tableHandle = "nft -a list ruleset | head -n 1"
			loadScript(t, command, Render(name, before))
			handle := shell(t, tableHandle)
			succeed(t, c.make().Replace(t.Context(), after))
			c.requireShown(t, after)
			if shell(t, tableHandle) != handle {
				t.Error("the table was replaced, and not amended")
			}
			loadScript(t, command, Render(name, before))
			c.requireShown(t, before)
		})
	}
}

func TestIpsetOfAnotherTypeInUse(t *testing.T) {
	emptyKernel(t)
	shell(t, "ipset create irdb4 hash:ip; ipset create user list:set; ipset add user irdb4")
	t.Cleanup(func() { shell(t, "ipset destroy user") })
	if err := NewIpset().Replace(t.Context(), nil); err == nil || !strings.Contains(err.Error(), "irdb4 has another type") {
		t.Errorf("got %v", err)
	}
}

func TestIpsetWaitsForAProgramThatListsIt(t *testing.T) {
	emptyKernel(t)
	succeed(t, NewIpset().Replace(t.Context(), piecesOf(32, 20_000)))
	listing := make(chan struct{})
	var slowReader sync.WaitGroup
	slowReader.Go(func() {
		pause := sync.OnceFunc(func() {
			close(listing)
			time.Sleep(500 * time.Millisecond)
		})
		if _, err := new(ipset).list(ipsets[0], func(netip.Prefix) { pause() }); err != nil {
			t.Error(err)
		}
	})
	defer slowReader.Wait()
	<-listing
	succeed(t, NewIpset().Replace(t.Context(), linesOf("192.0.2.1")))
}

func FuzzAttributes(f *testing.F) {
	f.Add([]byte{5, 0, 1, 0, 7, 0, 0, 0, 8, 0, 2, 0x80, 1, 2, 3, 4})
	f.Fuzz(func(t *testing.T, data []byte) {
		total := 0
		for _, value := range attributes(data) {
			total += unix.NLA_HDRLEN + len(value)
		}
		if total > len(data) {
			t.Errorf("%d bytes came out of %d", total, len(data))
		}
		if entry, blocks := decodeIpsetEntry(data); blocks && entry != entry.Masked() {
			t.Errorf("the entry %v", entry)
		}
	})
}

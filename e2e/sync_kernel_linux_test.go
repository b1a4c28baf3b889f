package e2e

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/mdlayher/netlink"
	"golang.org/x/sys/unix"

	"github.com/irdb-project/irdb/internal/servertest"
)

func TestSyncUndoesTheLoadOfAnOldList(t *testing.T) {
	t.Parallel()
	for target, commands := range map[string]struct{ save, load string }{
		"nftables": {"(echo flush ruleset; nft list ruleset) > saved", "nft -f saved"},
		"ipset":    {"ipset save irdb4 | sed s/irdb4/old/ > saved", "ipset restore < saved; ipset swap old irdb4"},
	} {
		t.Run(target, func(t *testing.T) {
			t.Parallel()
			l := newLAN(t, "ipset", "iptables")
			blockFile(l.admin(), l.outside.writeMixedList(2000))
			l.report(bystander4)
			agent := l.defender.startSync("--to " + target)
			agent.awaitLine("loaded the list")
			l.addRulesFor(target)
			l.defender.shell(commands.save)
			l.admin().api("POST", "/allowlist", `{"ip":"`+bystander4+`"}`)
			l.report(visitor4)
			l.awaitBlocked(visitor4)
			l.awaitOpen(bystander4)
			if strings.Contains(agent.output(), "does not hold") {
				t.Error("a false alarm")
			}

			l.defender.shell(commands.load)
			l.awaitOpen(bystander4)
			l.awaitBlocked(visitor4)
		})
	}
}

// unprivilegedNamespace is like [host.namespace], but has a user namespace too, as a
// container does. enter starts a command line that runs as its root.
func (h *host) unprivilegedNamespace() (inside *host, enter []string) {
	ip := servertest.Program(h.t, "ip")
	servertest.Program(h.t, "nsenter")
	if _, stderr, err := h.try(servertest.Program(h.t, "unshare"), "-Urn", "true"); err != nil {
		servertest.Lacks(h.t, "the right to make user namespaces: "+stderr)
	}
	holder := start(h.t, h.command("unshare", "-Urn", "sh", "-c", "echo ready; exec sleep 1200"))
	holder.awaitLine("ready")
	pid := fmt.Sprint(holder.cmd.Process.Pid)
	inside = h.namespace("nft", "curl")
	must(0, exec.CommandContext(h.t.Context(), ip, "netns", "delete", inside.netns).Run())
	h.exec(ip, "netns", "attach", inside.netns, pid)
	inside.shell("ip link set lo up")
	return inside, []string{"--target", pid, "--user", "--preserve-credentials"}
}

// flood sends UDP to the defender from each address, until the function that it
// returns is called. That gives the number of packets that arrived from each.
func (l *lan) flood(addrs ...string) (stop func() map[string]int) {
	receiver := l.defender.listenPackets("udp", defender4+":9")
	arrived, stopped := map[string]int{}, make(chan struct{})
	var running sync.WaitGroup
	running.Go(func() {
		for packet := make([]byte, 10); ; {
			_, from, err := receiver.ReadFrom(packet)
			if err != nil {
				return
			}
			arrived[from.(*net.UDPAddr).IP.String()]++
		}
	})
	for _, addr := range addrs {
		sender := l.outside.listenPackets("udp", addr+":0")
		running.Go(func() {
			for {
				select {
				case <-stopped:
					return
				case <-l.t.Context().Done():
					return
				case <-time.After(time.Millisecond):
					_, _ = sender.WriteTo([]byte("x"), receiver.LocalAddr())
				}
			}
		})
	}
	return func() map[string]int {
		close(stopped)
		_ = receiver.Close()
		running.Wait()
		return arrived
	}
}

// releasedTable is what "irdb sync" of release 0.1.0 leaves in the kernel.
const releasedTable = `table inet irdb {
	set hosts4 { type ipv4_addr; elements = { 48.13.62.16, 198.51.100.66 } }
	set ranges4 { type ipv4_addr; flags interval; elements = { 47.0.0.0/8 } }
	set hosts6 { type ipv6_addr; }
	set ranges6 { type ipv6_addr; flags interval; }
	chain block {
		type filter hook prerouting priority raw; policy accept;
		iifname "lo" accept
		ip saddr @hosts4 counter drop
		ip saddr @ranges4 counter drop
		ip6 saddr @hosts6 counter drop
		ip6 saddr @ranges6 counter drop
	}
}
`

func TestSyncLoadsALargeListInAContainerWithNoGap(t *testing.T) {
	h := newHost(t, "API_LISTEN=0.0.0.0:8081")
	container, enter := h.unprivilegedNamespace()
	l := newLANAround(h, container)
	// The list's last IPv4 host, and one of its last ranges, which lies in the old table's range.
	const lastHost, inLateRange = "48.13.62.16", "47.255.248.17"
	l.outside.addAddresses(lastHost+"/32", inLateRange+"/32")
	l.defender.shell("ip route add default dev cable; nft -f " + h.write("released.nft", releasedTable))
	blockFile(l.admin(), h.writeMixedList(200_000))
	stopFlood := l.flood(lastHost, inLateRange, bystander4)
	startAgent := func() *process {
		agent := start(t, l.defender.command("nsenter", append(enter, binary, "sync", "--to", "nftables")...))
		agent.awaitLine(`"loaded the list" entries=200000`)
		return agent
	}

	startAgent().kill()
	l.awaitOpen(visitor4)
	agent := startAgent()
	// Only a new table is rid of this.
	l.defender.shell("nft add counter inet irdb foreign")
	agent.awaitLine(`"loaded the list again" entries=200000`)

	if arrived := stopFlood(); len(arrived) != 1 || arrived[bystander4] == 0 {
		t.Errorf("packets arrived from %v; want only %s", arrived, bystander4)
	}
	listed := l.defender.shell("nft list ruleset")
	if count := len(regexp.MustCompile(`\s(4[5-8]\.|2a00:)`).FindAllString(listed, -1)); count != 200_000 {
		t.Errorf("the ruleset has %d entries", count)
	}
}

func TestSyncChangesARangeInPlace(t *testing.T) {
	t.Parallel()
	l := newLAN(t)
	l.defender.startSync("--to nftables").awaitLine("loaded the list")
	const handle = "nft --handle list ruleset | head -n 1"
	before := l.defender.shell(handle)
	l.block("198.51.100.64/27")
	l.awaitBlocked(visitor4, bystander4)
	l.admin().api("POST", "/allowlist", `{"ip":"`+bystander4+`"}`)
	l.awaitOpen(bystander4)
	l.awaitBlocked(visitor4)
	if after := l.defender.shell(handle); after != before {
		t.Errorf("the table was loaded again: %q, then %q", before, after)
	}
}

func TestSyncDirectionsAndPorts(t *testing.T) {
	t.Parallel()
	// Each gives the ports that a listed address can connect to, those that the host can
	// connect to there, and whether the host's UDP reaches its port 22.
	// Without a direction, a connection out fails because its replies are dropped.
	for flags, want := range map[string]string{
		"":                               "in: [], out: [], sends: true",
		"--direction inbound":            "in: [], out: [22 80 8050], sends: true",
		"--direction both":               "in: [], out: [], sends: false",
		"--ports 22,8000-8100":           "in: [80], out: [22 80 8050], sends: true",
		"--direction inbound --ports 22": "in: [80 8050], out: [22 80 8050], sends: true",
		"--direction both --ports 22":    "in: [80 8050], out: [80 8050], sends: false",
	} {
		t.Run(flags, func(t *testing.T) {
			t.Parallel()
			l := newLAN(t)
			l.report(visitor4)
			l.block(visitor6 + "/127")
			l.defender.run("sync --to nftables --once " + flags)
			l.awaitOpen(bystander4)
			for visitor, defender := range map[string]string{visitor4: defender4, visitor6: defender6} {
				sender, receiver := l.defender.listenPackets("udp", net.JoinHostPort(defender, "0")), l.outside.listenPackets("udp", net.JoinHostPort(visitor, "22"))
				eventually(t, visitor+" to give "+want, func() bool {
					ports := []string{"22", "80", "8050"}
					in := slices.DeleteFunc(slices.Clone(ports), func(port string) bool { return !l.outside.connects(visitor, defender, port) })
					out := slices.DeleteFunc(ports, func(port string) bool { return !l.defender.connects(defender, visitor, port) })
					sends := arrives(sender, receiver, receiver.LocalAddr(), []byte("a datagram"))
					return want == fmt.Sprintf("in: %v, out: %v, sends: %v", in, out, sends)
				})
			}
		})
	}
}

func TestSyncDirectionsCoverForwardedTraffic(t *testing.T) {
	t.Parallel()
	l := newLAN(t)
	const guest4 = "203.0.113.2"
	guest := newHost(t).namespace()
	l.defender.shell("ip link add name guests type veth peer name cable netns " + guest.netns +
		"; ip addr add 203.0.113.1/24 dev guests; ip link set guests up; echo 1 > /proc/sys/net/ipv4/ip_forward")
	guest.shell("ip addr add " + guest4 + "/24 dev cable; ip link set cable up; ip route add default via 203.0.113.1")
	l.outside.shell("ip route add 203.0.113.0/24 via " + defender4)
	guest.acceptOn("80")
	sender, receiver := guest.listenPackets("udp", guest4+":0"), l.outside.listenPackets("udp", visitor4+":22")
	l.report(visitor4)
	for _, c := range []struct{ flags, want string }{
		{"--direction inbound", "in: false, out: true, sends: true"},
		{"--direction both", "in: false, out: false, sends: false"},
		{"", "in: false, out: false, sends: true"},
	} {
		l.defender.run("sync --to nftables --once " + c.flags)
		eventually(t, "a bystander's connection", func() bool { return l.outside.connects(bystander4, guest4, "80") })
		eventually(t, c.flags+" to give "+c.want, func() bool {
			return c.want == fmt.Sprintf("in: %v, out: %v, sends: %v", l.outside.connects(visitor4, guest4, "80"),
				guest.connects(guest4, visitor4, "80"), arrives(sender, receiver, receiver.LocalAddr(), []byte("a datagram")))
		})
	}
}

// BenchmarkReportToKernel times from before a command starts until the kernel has
// committed its entry, with 200,000 mixed entries loaded.
func BenchmarkReportToKernel(b *testing.B) {
	l := newLAN(b)
	blockFile(l.admin(), l.outside.writeMixedList(200_000))
	l.defender.startSync("--to nftables").awaitLine("loaded the list")
	namespace := must(os.Open("/run/netns/" + l.defender.netns))
	commits := must(netlink.Dial(unix.NETLINK_NETFILTER, &netlink.Config{NetNS: int(namespace.Fd()), Groups: 1 << (unix.NFNLGRP_NFTABLES - 1)}))
	defer func() { _, _ = commits.Close(), namespace.Close() }()
	isCommit := func(message netlink.Message) bool { return message.Header.Type&0xff == unix.NFT_MSG_NEWGEN }
	time.Sleep(3 * time.Second) // the agent's own first check

	made := 0
	for _, c := range []struct {
		name, set string
		list      func(addr string)
	}{
		{"report", hosts4, l.report},
		{"blocked host", hosts4, func(addr string) { l.block(addr + "/32") }},
		{"blocked range", ranges4, func(addr string) { l.block(addr + "/28") }},
	} {
		b.Run(c.name, func(b *testing.B) {
			var times []time.Duration
			var addr string
			for b.Loop() {
				made++
				addr = fmt.Sprintf("100.%d.%d.0", 64+made>>8, made&255)
				time.Sleep(50 * time.Millisecond) // longer than the agent's pace
				sent, listed := time.Now(), make(chan struct{})
				go func() {
					defer close(listed)
					c.list(addr)
				}()
				must(0, commits.SetReadDeadline(sent.Add(time.Minute)))
				for committed := false; !committed; {
					committed = slices.ContainsFunc(must(commits.Receive()), isCommit)
				}
				times = append(times, time.Since(sent))
				<-listed
			}
			if !l.defender.nftHolds(c.set, addr) {
				b.Fatalf("%s is not in the set", addr)
			}
			slices.Sort(times)
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(times[len(times)/2].Seconds()*1000, "p50-ms")
			b.ReportMetric(times[len(times)*99/100].Seconds()*1000, "p99-ms")
		})
	}
}

package e2e

import (
	"fmt"
	"net"
	"net/netip"
	"os"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"golang.org/x/net/dns/dnsmessage"
	"golang.org/x/sys/unix"

	"github.com/irdb-project/irdb/internal/recipe"
)

// The addresses of a [lan]. All but the defender's belong to the outside.
const (
	defender4, defender6 = "198.51.100.200", "2001:db8::200"
	visitor4, visitor6   = "198.51.100.66", "2001:db8::66"
	bystander4           = "198.51.100.77"
	server4              = "198.51.100.1"
)

// lan is two namespaces on one cable: a host that runs the agent, and the outside
// with the server and all visitors. Both accept TCP connections on ports 22, 80 and 8050.
type lan struct {
	t                 testing.TB
	defender, outside *host
	server            *server
	keys              tokens
}

func newLAN(t testing.TB, programs ...string) *lan {
	h := newHost(t, "API_LISTEN=0.0.0.0:8081")
	return newLANAround(h, h.namespace(append(programs, "nft", "curl")...))
}

func newLANAround(h, defender *host) *lan {
	l := &lan{t: h.t, outside: h.namespace(), keys: h.tokens("moderate")}
	l.defender = defender.with("IRDB_URL=http://"+server4+":8081", "IRDB_TOKEN="+l.keys.consumer)
	connect(l.defender, defender4, l.outside, server4)
	l.defender.addAddresses(defender6 + "/64")
	l.outside.addAddresses(visitor4+"/24", bystander4+"/24", visitor6+"/64")
	for _, port := range []string{"22", "80", "8050"} {
		l.defender.acceptOn(port)
		l.outside.acceptOn(port)
	}
	l.serve()
	return l
}

func (l *lan) serve() {
	l.server = l.outside.serve()
	l.server.URL = "http://127.0.0.1:8081"
}

func (l *lan) admin() *host { return l.server.as(l.keys.admin) }

func (l *lan) report(addr string) { l.server.as(l.keys.reporter).run("report " + addr + " spam") }

func (l *lan) block(cidrs ...string) {
	for _, cidr := range cidrs {
		l.admin().api("POST", "/manual-blocks", fmt.Sprintf(`{"cidr":%q,"force":true}`, cidr))
	}
}

// startSync starts the agent on a host, with flags that hold no spaces.
func (h *host) startSync(flags string) *process {
	return start(h.t, h.command(binary, append([]string{"sync"}, strings.Fields(flags)...)...))
}

// getsIn reports whether an address of the outside can connect to the defender.
func (l *lan) getsIn(from string) bool {
	if strings.Contains(from, ":") {
		return l.outside.connects(from, defender6, "80")
	}
	return l.outside.connects(from, defender4, "80")
}

func (l *lan) awaitBlocked(addrs ...string) {
	l.t.Helper()
	for _, addr := range addrs {
		// One failed try may only mean that the machine is busy.
		for range 2 {
			eventually(l.t, addr+" to be blocked", func() bool { return !l.getsIn(addr) })
		}
	}
}

func (l *lan) awaitOpen(addrs ...string) {
	l.t.Helper()
	for _, addr := range addrs {
		eventually(l.t, addr+" to get in", func() bool { return l.getsIn(addr) })
	}
}

// ipsetRules returns the iptables commands of the documented recipe.
func ipsetRules() string {
	var rules strings.Builder
	for line := range strings.Lines(recipe.Get("ipset", "", "").Steps[0].Code) {
		if !strings.HasPrefix(line, "irdb ") {
			rules.WriteString(line)
		}
	}
	return rules.String()
}

// addRulesFor makes what the operator must add to a target.
func (l *lan) addRulesFor(target string) {
	if target == "ipset" {
		l.defender.shell(ipsetRules())
	}
}

func (h *host) addAddresses(cidrs ...string) {
	for _, cidr := range cidrs {
		if strings.Contains(cidr, ":") {
			cidr += " nodad"
		}
		h.shell("ip addr add " + cidr + " dev cable")
	}
}

// within runs a function in the host's namespace. The sockets that it opens stay there.
func within[T any](h *host, open func() (T, error)) (result T, err error) {
	namespace := must(os.Open("/run/netns/" + h.netns))
	defer func() { _ = namespace.Close() }()
	var done sync.WaitGroup
	done.Go(func() {
		runtime.LockOSThread() // for good, so that the thread ends with the goroutine
		if err = unix.Setns(int(namespace.Fd()), unix.CLONE_NEWNET); err == nil {
			result, err = open()
		}
	})
	done.Wait()
	return result, err
}

func (h *host) dial(from, to, port string) (net.Conn, error) {
	dialer := net.Dialer{LocalAddr: net.TCPAddrFromAddrPort(netip.AddrPortFrom(netip.MustParseAddr(from), 0)), Timeout: 300 * time.Millisecond}
	return within(h, func() (net.Conn, error) { return dialer.DialContext(h.t.Context(), "tcp", net.JoinHostPort(to, port)) })
}

func (h *host) connects(from, to, port string) bool {
	conn, err := h.dial(from, to, port)
	return err == nil && conn.Close() == nil
}

func (h *host) acceptOn(port string) {
	listener := must(within(h, func() (net.Listener, error) { return new(net.ListenConfig).Listen(h.t.Context(), "tcp", ":"+port) }))
	h.t.Cleanup(func() { _ = listener.Close() })
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			_ = conn.Close()
		}
	}()
}

func (h *host) listenPackets(network, address string) net.PacketConn {
	conn := must(within(h, func() (net.PacketConn, error) {
		return new(net.ListenConfig).ListenPacket(h.t.Context(), network, address)
	}))
	h.t.Cleanup(func() { _ = conn.Close() })
	return conn
}

// serveDNS answers every query for an IPv4 address with what answer returns.
func (h *host) serveDNS(addr string, answer func() string) {
	conn := h.listenPackets("udp", addr+":53")
	go func() {
		for packet := make([]byte, 1500); ; {
			size, from, err := conn.ReadFrom(packet)
			if err != nil {
				return
			}
			var message dnsmessage.Message
			must(0, message.Unpack(packet[:size]))
			message.Response, message.RecursionAvailable, message.Additionals = true, true, nil
			if question := message.Questions[0]; question.Type == dnsmessage.TypeA {
				message.Answers = []dnsmessage.Resource{{
					Header: dnsmessage.ResourceHeader{Name: question.Name, Class: question.Class},
					Body:   &dnsmessage.AResource{A: netip.MustParseAddr(answer()).As4()},
				}}
			}
			_, _ = conn.WriteTo(must(message.Pack()), from)
		}
	}()
}

// withOwnDNS returns a command line for a program that sees resolv.conf and run, from
// the host's directory, as /etc/resolv.conf and /run.
func (h *host) withOwnDNS(resolver, commandLine string) (program string, args []string) {
	h.write("resolv.conf", "nameserver "+resolver+"\noptions timeout:1 attempts:1\n")
	h.write("run/systemd/resolve/resolv.conf", "")
	return "unshare", []string{"--mount", "sh", "-ec", "mount --bind resolv.conf /etc/resolv.conf; mount -n --bind run /run; exec " + commandLine}
}

func (h *host) startSyncWithOwnDNS(resolver string) *process {
	program, args := h.withOwnDNS(resolver, binary+" sync --to nftables")
	return start(h.t, h.command(program, args...))
}

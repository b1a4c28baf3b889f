package dnsbl_test

import (
	"context"
	"errors"
	"io"
	"net"
	"net/netip"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/miekg/dns"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/dnsbl"
	"github.com/irdb-project/irdb/internal/query"
	"github.com/irdb-project/irdb/internal/servertest"
)

func testQuery() *dns.Msg { return new(dns.Msg).SetQuestion(nameOf("127.0.0.2"), dns.TypeA) }

func dial(t *testing.T, network, addr string) *dns.Conn {
	conn := must(dns.Dial(network, addr))
	must(0, conn.SetDeadline(time.Now().Add(time.Minute)))
	t.Cleanup(func() { _ = conn.Close() })
	return conn
}

// ask returns the summary of the reply, or "closed".
func ask(conn *dns.Conn, query *dns.Msg) string {
	_ = conn.WriteMsg(query)
	return next(conn)
}

func next(conn *dns.Conn) string {
	reply, err := conn.ReadMsg()
	if failure, isNet := errors.AsType[net.Error](err); errors.Is(err, io.EOF) || isNet && !failure.Timeout() {
		return "closed"
	}
	return summary(must(reply, err))
}

// verdicts stands in for the state, with one function for every address.
type verdicts func() query.Block

func (v verdicts) BlockUnder(string, netip.Addr) (query.Block, error) { return v(), nil }
func (verdicts) PreparePolicy(string) error                           { return nil }

func TestWhoMayAskByDefault(t *testing.T) {
	_, d := start(t, nil)
	for want, clients := range map[string]string{
		listed:    "127.0.0.9 ::1 10.1.2.3 172.31.0.1 192.168.0.1 ::ffff:192.168.0.1 fd00::1 fd00::1%eth0",
		"REFUSED": "192.0.2.1 ::ffff:192.0.2.1 172.32.0.1 100.64.0.1 2001:db8::1 64:ff9b::10.0.0.1",
	} {
		for client := range strings.FieldsSeq(clients) {
			var reply dns.Msg
			if must(0, reply.Unpack(d.Respond(nil, must(testQuery().Pack()), netip.MustParseAddr(client)))); summary(&reply) != want {
				t.Errorf("%s gets %s", client, summary(&reply))
			}
		}
	}
}

func TestABurstIsAnsweredAroundPacketsThatGetNoReply(t *testing.T) {
	const count = 50
	_, d := start(t, nil)
	for _, network := range []string{"udp", "tcp"} {
		conn, waiting := dial(t, network, d.Addr()), map[uint16]bool{}
		for id := range uint16(count) {
			if network == "udp" {
				must(conn.Write([]byte("short")))
				must(0, conn.WriteMsg(new(dns.Msg).SetReply(testQuery())))
			}
			query := testQuery()
			query.Id, waiting[id] = id, true
			must(0, conn.WriteMsg(query))
		}
		for range count {
			reply := must(conn.ReadMsg())
			if !waiting[reply.Id] || summary(reply) != listed {
				t.Fatalf("over %s: %v", network, reply)
			}
			delete(waiting, reply.Id)
		}
	}
}

func TestALongReplyNeedsEDNSOrTCP(t *testing.T) {
	long := strings.Repeat(strings.Repeat("x", 61)+".", 3) + "com"
	_, d := listen(t, servertest.Settings{"DNSBL_ZONES": long + "=moderate"})
	d.Open(dnsbl.Backend{Verdicts: verdicts(func() query.Block {
		return query.Block{Kind: api.ReasonScored, Category: strings.Repeat("c", 300), Until: 1}
	})})
	query := new(dns.Msg).SetQuestion(servertest.DNSBLName("2001:db8::1", long), dns.TypeTXT)
	if got := summary(must(servertest.Exchange("udp", d.Addr(), query))); got != "NOERROR aa tc" {
		t.Errorf("over plain UDP: %s", got)
	}
	whole := summary(must(servertest.Exchange("tcp", d.Addr(), query)))
	if !strings.HasPrefix(whole, `NOERROR aa 0 TXT "Listed`) {
		t.Errorf("over TCP: %s", whole)
	}
	expectReply(t, d, query.SetEdns0(1232, false), whole)
}

func TestAPanicFailsOneQuery(t *testing.T) {
	_, d := listen(t, nil)
	var panics atomic.Int32
	d.Open(dnsbl.Backend{Verdicts: verdicts(func() query.Block { panic("a bug") }), OnPanic: func() { panics.Add(1) }})
	expect(t, d, nameOf("192.0.2.1"), dns.TypeA, "SERVFAIL")
	expect(t, d, "192."+zone, dns.TypeA, noData)
	if panics.Load() != 2 {
		t.Errorf("%d panics were counted", panics.Load())
	}
}

func TestConnectionsAreBounded(t *testing.T) {
	_, d := start(t, nil)
	var last *dns.Conn
	for range dnsbl.MaxConnections {
		last = dial(t, "tcp", d.Addr())
	}
	if extra, within := ask(dial(t, "tcp", d.Addr()), testQuery()), ask(last, testQuery()); extra != "closed" || within != listed {
		t.Fatalf("over the limit: %s; within it: %s", extra, within)
	}
	if got := summary(d.Ask(nameOf("127.0.0.2"), dns.TypeA)); got != listed {
		t.Errorf("over UDP: %s", got)
	}
	// What is no query ends a connection, and that makes room.
	if got := ask(last, new(dns.Msg).SetReply(testQuery())); got != "closed" {
		t.Fatalf("a response gets %s", got)
	}
	expect(t, d, nameOf("127.0.0.2"), dns.TypeA, listed)
}

func TestShutdownAnswersWhatIsInHand(t *testing.T) {
	_, d := listen(t, nil)
	inHand, finish := make(chan struct{}), make(chan struct{})
	d.Open(dnsbl.Backend{Verdicts: verdicts(func() query.Block {
		inHand <- struct{}{}
		<-finish
		return query.Block{}
	})})
	idle, busy := dial(t, "tcp", d.Addr()), []*dns.Conn{dial(t, "udp", d.Addr()), dial(t, "tcp", d.Addr())}
	for _, conn := range busy {
		must(0, conn.WriteMsg(testQuery()))
		<-inHand
	}
	impatient, cancel := context.WithCancel(t.Context())
	cancel()
	if err, got := d.Shutdown(impatient), next(idle); !errors.Is(err, context.Canceled) || got != "closed" {
		t.Errorf("Shutdown gives %v, and an idle client gets %s", err, got)
	}
	close(finish)
	must(0, d.Shutdown(t.Context()))
	for _, conn := range busy {
		if got := next(conn); got != listed {
			t.Errorf("over %s: %s", conn.LocalAddr().Network(), got)
		}
	}
}

package e2e

import (
	"encoding/json"
	"fmt"
	"net"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/gomodule/redigo/redis"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/servertest"
)

func TestIprepdClientFromNPM(t *testing.T) {
	node, script := servertest.Program(t, "node"), filepath.Join(servertest.NodePackages(t), "hawk-client.js")
	statsd := must(new(net.ListenConfig).ListenPacket(t.Context(), "udp", "127.0.0.1:0"))
	defer func() { _ = statsd.Close() }()
	h := newHost(t)
	h.write("iprepd.yaml", servertest.IprepdConfig+fmt.Sprintf("listen: 127.0.0.1:0\nstatsd: {addr: %q}\nsync: {}\n", statsd.LocalAddr()))
	s := h.serve("-c", "iprepd.yaml")
	const want = `{"unknown":404,"update":200,"violation":200,"reputation":60,"email":70,"readerWrites":401,"wrongKey":401,` +
		`"remove":200,"removed":404,"relayed":200,"replayed":401,"altered":401,"afterAttacks":70}`
	if got := h.exec(node, script, s.IprepdURL); got != want {
		t.Errorf("the client saw %s", got)
	}
	s.awaitLine("max_reputation")
	if err := client.New(s.IprepdURL, "").Ready(t.Context()); client.StatusOf(err) != 404 {
		t.Errorf("iprepd's port serves IRDB's own routes: %v", err)
	}
	datagram := make([]byte, 2000)
	must(0, statsd.SetReadDeadline(time.Now().Add(time.Minute)))
	if _, _, err := statsd.ReadFrom(datagram); err != nil || !strings.HasPrefix(string(datagram), "iprepd_server.http.get_reputation.timing:") {
		t.Errorf("statsd got %.80q, %v", datagram, err)
	}
}

func TestImportFromRedis(t *testing.T) {
	program, port, h := servertest.Program(t, "redis-server"), servertest.FreePort(t), newHost(t)
	start(t, h.command(program, "--bind", "127.0.0.1", "--port", port, "--save", "")).awaitLine("Ready to accept")
	conn := must(redis.Dial("tcp", "127.0.0.1:"+port))
	defer func() { _ = conn.Close() }()
	set := func(key string, reputation int, age, suppressed time.Duration) {
		entry := api.ReputationEntry{Reputation: reputation, LastUpdated: time.Now().Add(-age), DecayAfter: &time.Time{}}
		if suppressed > 0 {
			entry.DecayAfter = new(time.Now().Add(suppressed))
		}
		must(conn.Do("SET", key, must(json.Marshal(entry)), "EX", 86400))
	}
	set("ip 192.0.2.1", 40, 330*time.Minute, 0)
	set("ip 2001:db8::#64", 30, 330*time.Minute, time.Hour)
	set("email a@example.com", 20, 0, 0)
	set("192.0.2.8", 99, 0, 0)
	set("ip 2001:db8:1::#48", 5, 0, 0)
	must(conn.Do("LPUSH", "ip 192.0.2.9", "x"))
	for i := range 5000 {
		set(fmt.Sprintf("ip 10.0.%d.%d", i/256, i%256), 99, 0, 0)
	}
	h.write("iprepd.yaml", servertest.IprepdConfig+"redis: {addr: '127.0.0.1:"+port+"'}")
	s := h.serve("-c", "iprepd.yaml")
	for _, want := range []string{"Imported 5004 entries; 0 already here, 2 skipped.", "Imported 0 entries; 5004 already here, 2 skipped."} {
		if got := h.run("iprepd import -c iprepd.yaml"); got != want {
			t.Errorf("%s; want %s", got, want)
		}
	}
	var got []string
	for _, entry := range must(s.client(h.tokens("moderate").admin).Reputations(t.Context(), api.ReputationFilter{})).Items[:3] {
		got = append(got, fmt.Sprint(entry.Object, "=", entry.Reputation))
	}
	if strings.Join(got, " ") != "a@example.com=20 2001:db8::=30 192.0.2.1=50" {
		t.Error(got)
	}
}

func TestImportFromRedisOnAUnixSocket(t *testing.T) {
	program, h := servertest.Program(t, "redis-server"), newHost(t)
	socket := filepath.Join(h.dir, "r.sock")
	start(t, h.command(program, "--port", "0", "--unixsocket", socket, "--save", "")).awaitLine("to accept connections")
	conn := must(redis.Dial("unix", socket))
	defer func() { _ = conn.Close() }()
	must(conn.Do("SET", "ip 192.0.2.1", must(json.Marshal(api.ReputationEntry{Reputation: 40, LastUpdated: time.Now()})), "EX", 86400))
	h.write("iprepd.yaml", servertest.IprepdConfig+"redis: {addr: "+socket+"}")
	if got := h.run("iprepd import -c iprepd.yaml"); !strings.HasPrefix(got, "Imported 1 entry;") {
		t.Error(got)
	}
}

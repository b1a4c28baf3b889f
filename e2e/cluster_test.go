package e2e

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/servertest"
)

// sharedAddresses is few enough that all replicas write to each, and many
// enough that no score reaches its bound.
const sharedAddresses = 120

// The three ways of writing.
const (
	byReport = iota
	byIncident
	byViolation
)

// cluster is three replicas on one database, with a record of what they were told.
type cluster struct {
	t        *testing.T
	host     *host
	keys     tokens
	replicas [3]atomic.Pointer[server]

	// A write is doubtful if its answer was lost, or said that its outcome is unknown.
	acknowledged, doubtful [sharedAddresses][3]atomic.Int64
	total                  atomic.Int64
}

func newCluster(t *testing.T, databaseURL string) *cluster {
	c := &cluster{t: t, host: newHost(t, "DB_URL="+databaseURL, "API_RATE_LIMIT_PER_SECOND=0", "SCORE_RECOMPUTE_INTERVAL_SECONDS=1")}
	c.host.write("iprepd.yaml", servertest.IprepdConfig)
	var starting [3]*process
	for i := range starting {
		starting[i] = start(t, c.host.command(binary, "serve", "-c", "iprepd.yaml"))
	}
	for i := range starting {
		c.replicas[i].Store(c.host.await(starting[i]))
	}
	c.keys = c.host.tokens("moderate")
	// Each model lists some addresses and not others.
	must(c.client(0, c.keys.admin).Policies().Update(t.Context(), 2, api.PolicyInput{Thresholds: api.Thresholds{"spam": 8.5}, MaxReputation: api.Set(91)}))
	return c
}

func (c *cluster) client(replica int, token string) *client.Client {
	return c.replicas[replica].Load().client(token)
}

func sharedAddress(i int) string { return fmt.Sprint("192.0.2.", i) }

func (c *cluster) write(replica, address, way int) (err error) {
	ctx, ip := c.t.Context(), sharedAddress(address)
	switch way {
	case byReport:
		_, err = c.client(replica, c.keys.reporter).Report(ctx, api.Report{IP: ip, Category: "spam"})
	case byIncident:
		_, err = c.client(replica, c.keys.reporter).Incident(ctx, api.Incident{IP: ip, Severity: api.SeverityWarning, Rule: "R"})
	default:
		err = violate(c.t, c.replicas[replica].Load().URL, ip)
	}
	refusal, answered := errors.AsType[*client.Error](err)
	switch {
	case err == nil:
		c.acknowledged[address][way].Add(1)
		c.total.Add(1)
	case !answered || refusal.Body.Code == api.CodeOutcomeUnknown:
		c.doubtful[address][way].Add(1)
	case refusal.Status != 503:
		c.t.Errorf("a write got %v", err)
	}
	return err
}

func violate(t *testing.T, url, ip string) error {
	request := must(http.NewRequestWithContext(t.Context(), http.MethodPut, url+"/violations/"+ip, strings.NewReader(`{"violation":"small"}`)))
	request.Header.Set("Authorization", "APIKey write-key")
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return err
	}
	defer func() { _ = response.Body.Close() }()
	if body, _ := io.ReadAll(response.Body); response.StatusCode != http.StatusOK {
		refusal := &client.Error{Status: response.StatusCode}
		_ = json.Unmarshal(body, &refusal.Body)
		return refusal
	}
	return nil
}

// load writes to all replicas and reads from the last two, until stop is called.
func (c *cluster) load() (stop func()) {
	var workers sync.WaitGroup
	var stopped atomic.Bool
	for worker := range 9 {
		workers.Go(func() {
			for rng := rand.New(rand.NewPCG(uint64(c.total.Load()), uint64(worker))); !stopped.Load(); time.Sleep(5 * time.Millisecond) {
				if c.write(worker%3, rng.IntN(sharedAddresses), rng.IntN(3)) != nil {
					time.Sleep(100 * time.Millisecond)
				}
			}
		})
	}
	for _, replica := range []int{1, 2} {
		workers.Go(func() {
			for consumer := c.client(replica, c.keys.consumer); !stopped.Load(); time.Sleep(20 * time.Millisecond) {
				_, listErr := consumer.Blocklist(c.t.Context(), api.BlocklistOptions{}, "")
				_, lookupErr := consumer.Lookup(c.t.Context(), sharedAddress(1))
				if err := errors.Join(listErr, lookupErr, consumer.Ready(c.t.Context())); err != nil && !stopped.Load() {
					c.t.Errorf("a read on replica %d failed: %v", replica, err)
				}
			}
		})
	}
	stop = func() {
		stopped.Store(true)
		workers.Wait()
	}
	c.t.Cleanup(stop)
	return stop
}

func (c *cluster) awaitWrites(more int64) {
	c.t.Helper()
	goal := c.total.Load() + more
	eventually(c.t, "more writes", func() bool { return c.total.Load() >= goal })
}

func (c *cluster) awaitHealth(status int, replicas ...int) {
	c.t.Helper()
	for _, replica := range replicas {
		eventually(c.t, fmt.Sprint("health ", status), func() bool {
			_, err := c.client(replica, "").Health(c.t.Context())
			return (err == nil) == (status == 200) && (err == nil || client.StatusOf(err) == status)
		})
	}
}

// requireAgreement checks every replica against the record, and their lists against a model of it.
func (c *cluster) requireAgreement() {
	c.t.Helper()
	ctx := c.t.Context()
	c.awaitHealth(200, 0, 1, 2)
	for replica := range c.replicas {
		// A write has the replica catch up.
		must(c.client(replica, c.keys.admin).Policies().Update(ctx, 1, api.PolicyInput{}))
	}
	for replica := range c.replicas {
		consumer, want := c.client(replica, c.keys.consumer), ""
		for address := range sharedAddresses {
			got := must(consumer.Lookup(ctx, sharedAddress(address)))
			counts := [3]int64{int64(got.Scores["spam"] + 0.5), got.Threat.TotalAlerts, int64(100 - got.Reputation)}
			for way, count := range counts {
				if least := c.acknowledged[address][way].Load(); count < least || count > least+c.doubtful[address][way].Load() {
					c.t.Fatalf("replica %d counts %d writes of way %d to %s; %d were acknowledged", replica, count, way, got.IP, least)
				}
			}
			// Warnings within minutes are worth 1, 3, 3, …, and block from 30.
			if counts[byReport] >= 9 || counts[byIncident] >= 11 || counts[byViolation] >= 9 {
				want += got.IP + "\n"
			}
		}
		list := must(consumer.Blocklist(ctx, api.BlocklistOptions{}, ""))
		if string(list.Body) != want || list.ETag != fmt.Sprintf(`"%x"`, sha256.Sum256([]byte(want))) || want == "" {
			c.t.Fatalf("replica %d lists %q, want %q", replica, list.Body, want)
		}
	}
}

func TestCluster(t *testing.T) {
	servertest.OnEachServer(t, func(t *testing.T, database *servertest.Database) {
		c := newCluster(t, database.Create())
		stop := c.load()
		c.awaitWrites(2000)
		stop()
		c.requireAgreement()

		stop = c.load()
		c.awaitWrites(200)
		c.replicas[0].Load().kill()
		c.awaitWrites(200)
		for _, outage := range []struct{ begin, end func() }{
			{database.Kill, database.Start},
			{func() { database.Signal(syscall.SIGSTOP) }, func() { database.Signal(syscall.SIGCONT) }},
		} {
			outage.begin()
			c.awaitHealth(503, 1, 2)
			if refusal, _ := errors.AsType[*client.Error](c.write(1, 0, byReport)); refusal == nil || refusal.Status != 503 || refusal.RetryAfter == 0 {
				t.Fatalf("a write without the database: %v", refusal)
			}
			outage.end()
			c.awaitWrites(200)
		}
		c.replicas[0].Store(c.host.serve("-c", "iprepd.yaml"))
		c.awaitWrites(200)
		stop()
		c.requireAgreement()

		must(0, c.client(0, c.keys.admin).Tokens().Delete(t.Context(), 3))
		eventually(t, "a revocation to spread", func() bool {
			_, err := c.client(2, c.keys.consumer).Lookup(t.Context(), "::1")
			return client.StatusOf(err) == 401
		})
		t.Run("restore", func(t *testing.T) { testMoveFromSQLite(t, database.Create()) })
	})
}

func TestPostgresFailover(t *testing.T) {
	primary := servertest.StartDatabase(t, servertest.Postgres)
	url, standby := primary.Create(), primary.SynchronousStandby()
	c := newCluster(t, strings.Replace(url, primary.Addr, primary.Addr+","+standby.Addr, 1))
	stop := c.load()
	c.awaitWrites(1500)
	primary.Kill()
	c.awaitHealth(503, 0, 1, 2)
	standby.Exec("SELECT pg_promote()")
	c.awaitWrites(1000)
	stop()
	c.requireAgreement()
}

func testMoveFromSQLite(t *testing.T, databaseURL string) {
	h := newHost(t, "SCHEDULER_ENABLED=false")
	keys, s, ctx := h.tokens("moderate"), h.serve(), t.Context()
	s.as(keys.reporter).run(`report 192.0.2.1 spam --metadata {"a":"🙂"}`)
	must(s.client(keys.reporter).Incident(ctx, api.Incident{IP: "192.0.2.1", Severity: api.SeverityCritical, Rule: "R", AutoBlocked: true}))
	must(s.client(keys.admin).ManualBlocks().Create(ctx, api.OverrideInput{CIDR: new("2001:db8::/48"), Reason: new("é")}))
	must(s.client(keys.admin).TriggerJob(ctx, "recompute-scores", api.JobInput{}))
	everything := func(s *server) string {
		admin, tokens := s.client(keys.admin), must(s.client(keys.admin).Tokens().All(ctx))
		for i := range tokens {
			tokens[i].LastUsedAt = nil
		}
		// A server that sees a restore adds such an entry within a second.
		audit := slices.DeleteFunc(must(admin.AuditLog(ctx, api.AuditFilter{})).Items, func(entry api.AuditEntry) bool {
			return entry.Action == "log.entries_lost"
		})
		return string(must(json.Marshal([]any{
			must(s.client(keys.consumer).Blocklist(ctx, api.BlocklistOptions{}, "")), tokens,
			must(admin.Address(ctx, "192.0.2.1")).History, audit,
		})))
	}
	want, moved := everything(s), h.with("DB_URL="+databaseURL)
	h.run("backup copy.db")
	moved.run("restore copy.db")
	moved.fails("restore copy.db", "--force")
	running := moved.serve()
	if got := everything(running); got != want {
		t.Fatalf("after the move:\n%s\nwant:\n%s", got, want)
	}
	moved.run("backup back.db")
	must(running.client(keys.admin).ManualBlocks().Create(ctx, api.OverrideInput{IP: new("192.0.2.9")}))
	moved.run("restore copy.db --force")
	eventually(t, "a running server to notice a restore", func() bool { return everything(running) == want })
	back := h.with("DATA_DIR=back")
	if back.run("restore back.db"); everything(back.serve()) != want {
		t.Fatal("moving back to SQLite changed something")
	}
}

func TestFullDisk(t *testing.T) {
	unshare, h := servertest.Program(t, "unshare"), newHost(t, "DATA_DIR=disk/data", "API_RATE_LIMIT_PER_SECOND=0")
	if exec.CommandContext(t.Context(), unshare, "-Urm", "true").Run() != nil {
		servertest.Lacks(t, "the right to make a mount namespace")
	}
	keys := h.with("DATA_DIR=seed").tokens("moderate")
	s := h.await(start(t, h.command(unshare, "-Urm", "sh", "-ec",
		`mkdir disk; mount -t tmpfs -o size=6m tmpfs disk; cp -r seed disk/data; head -c 5000000 /dev/zero >disk/ballast; exec "$0" serve`, binary)))
	disk := filepath.Join(fmt.Sprintf("/proc/%d/cwd", s.cmd.Process.Pid), "disk")
	var w witness
	var err error
	for err == nil {
		err = w.send(t, s.client(keys.reporter), 500)
	}
	if refusal, _ := errors.AsType[*client.Error](err); refusal == nil || refusal.Body.Code != api.CodeUnavailable {
		t.Fatalf("on a full disk: %v", err)
	}
	w.requireEachOnce(t, s.client(keys.consumer))
	must(0, os.Remove(filepath.Join(disk, "ballast")))
	must(0, w.send(t, s.client(keys.reporter), 500))
	must(s.client("").Health(t.Context()))
	h.exec("cp", "-r", filepath.Join(disk, "data"), "copy")
	w.requireEachOnce(t, h.with("DATA_DIR=copy").serve().client(keys.consumer))
}

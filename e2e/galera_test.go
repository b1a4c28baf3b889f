package e2e

import (
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/servertest"
)

func TestGalera(t *testing.T) {
	nodes := servertest.StartGalera(t)
	// goose's table would get this engine, which a cluster does not replicate.
	for _, node := range nodes {
		node.Exec("SET GLOBAL default_storage_engine = MyISAM")
	}
	create := func() (urls [2]string) {
		url := nodes[0].Create()
		nodes[1].Exec("BEGIN NOT ATOMIC SET wsrep_sync_wait = 15; SELECT COUNT(*) FROM mysql.db; END")
		return [2]string{url, nodes[0].Via(nodes[1].Addr, url)}
	}
	t.Run("conflicts", func(t *testing.T) { testGaleraConflicts(t, create()) })
	t.Run("node behind", func(t *testing.T) { testGaleraNodeBehind(t, nodes, create()) })
	t.Run("node not ready", func(t *testing.T) { testGaleraNodeNotReady(t, nodes[0], create()[0]) })
}

func testGaleraConflicts(t *testing.T, urls [2]string) {
	h, ctx := newHost(t, "API_RATE_LIMIT_PER_SECOND=0", "SCORE_RECOMPUTE_INTERVAL_SECONDS=1"), t.Context()
	var starting [2]*process
	for i, url := range urls {
		starting[i] = start(t, h.with("DB_URL="+url).command(binary, "serve"))
	}
	replicas := [2]*server{h.await(starting[0]), h.await(starting[1])}
	keys := h.with("DB_URL=" + urls[0]).tokens("moderate")

	var w witness
	var created, sent, refused atomic.Int64
	note := func(err error) {
		sent.Add(1)
		if err != nil && refused.Add(1) == 1 {
			t.Errorf("a client got %v", err)
		}
	}
	var flood, others sync.WaitGroup
	var stopped atomic.Bool
	for i, replica := range replicas {
		for range 4 {
			flood.Go(func() {
				for !stopped.Load() {
					note(w.send(t, replica.client(keys.reporter), 1))
				}
			})
		}
		others.Go(func() {
			for n := range 25 {
				_, err := replica.client(keys.admin).Reporters().Create(ctx, api.ReporterInput{Name: new(fmt.Sprint("host-", i, "-", n))})
				if note(err); err == nil {
					created.Add(1)
				}
			}
			// A long transaction, which would always lose to the other node's short ones.
			note(w.send(t, replica.client(keys.reporter), 10_000))
		})
	}
	others.Wait()
	w.awaitMore(t, 1000)
	stopped.Store(true)
	flood.Wait()
	if refused.Load() > 0 {
		t.Fatalf("%d of %d requests failed", refused.Load(), sent.Load())
	}

	for _, replica := range replicas {
		// A write has the replica catch up.
		must(replica.client(keys.admin).Policies().Update(ctx, 1, api.PolicyInput{}))
		w.requireEachOnce(t, replica.client(keys.consumer))
		if reporters := must(replica.client(keys.admin).Reporters().All(ctx)); int64(len(reporters)) != created.Load()+1 {
			t.Errorf("%d reporters, of which %d were created through the API", len(reporters), created.Load())
		}
		requireNoReload(t, replica)
	}
	if made := strings.Count(replicas[0].output()+replicas[1].output(), "password: "); made != 1 {
		t.Errorf("%d first passwords were made", made)
	}
}

func requireNoReload(t *testing.T, s *server) {
	t.Helper()
	if strings.Contains(s.output(), "afresh") {
		t.Errorf("a replica took the log for a restored one:\n%s", s.output())
	}
}

// A load balancer moves a replica to a node that has not yet applied its last write.
func testGaleraNodeBehind(t *testing.T, nodes [2]*servertest.Database, urls [2]string) {
	balancer := servertest.StartRelay(t, nodes[0].Addr)
	h := newHost(t, "DB_URL="+nodes[0].Via(balancer.Addr, urls[0]), "SCHEDULER_ENABLED=false")
	keys, s := h.tokens("paranoid"), h.serve()
	behind := nodes[1].Session(t, urls[1])
	behind.Exec("SET wsrep_sync_wait = 1", "SELECT 1 FROM head", "SET wsrep_sync_wait = 0", "FLUSH TABLES WITH READ LOCK")
	addr := "192.0.2.1"
	s.as(keys.reporter).run("report " + addr + " spam")
	if ahead := nodes[0].Session(t, urls[0]); ahead.Value("SELECT seq FROM head") == behind.Value("SELECT seq FROM head") {
		t.Fatal("the second node is not behind")
	}
	balancer.Redirect(nodes[1].Addr)
	balancer.Cut()
	behind.Exec("DO SLEEP(1)")
	if list := s.as(keys.consumer).run("blocklist"); list != addr {
		t.Errorf("while its node is behind, the replica lists %q", list)
	}
	behind.Exec("UNLOCK TABLES")
	eventually(t, "a write on the second node", func() bool {
		_, err := s.client(keys.reporter).Report(t.Context(), api.Report{IP: "192.0.2.2", Category: "spam"})
		return err == nil
	})
	requireNoReload(t, s)
}

// A node answers error 1047 for a moment, as it does while the cluster changes its members.
func testGaleraNodeNotReady(t *testing.T, node *servertest.Database, url string) {
	h := newHost(t, "DB_URL="+url, "SCHEDULER_ENABLED=false")
	keys, s := h.tokens("paranoid"), h.serve()
	operator := node.Session(t, url)
	operator.Exec("SET GLOBAL wsrep_reject_queries = ALL")
	var w witness
	sent := make(chan error)
	go func() { sent <- w.send(t, s.client(keys.reporter), 1) }()
	time.Sleep(700 * time.Millisecond)
	operator.Exec("SET GLOBAL wsrep_reject_queries = NONE")
	if err := <-sent; err != nil {
		t.Fatal(err)
	}
	w.requireEachOnce(t, s.client(keys.consumer))
}

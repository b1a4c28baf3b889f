package store_test

import (
	"context"
	"errors"
	"io"
	"net"
	"net/netip"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/entity"
	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/score"
	"github.com/irdb-project/irdb/internal/servertest"
	"github.com/irdb-project/irdb/internal/store"
)

func must[V any](value V, err error) V { return servertest.Must(value, err) }

func open(t *testing.T, opts store.Options) *store.Store {
	db := must(store.Open(t.Context(), opts))
	t.Cleanup(func() { must(0, db.Close()) })
	return db
}

// TestStorage is the one suite that every database passes.
func TestStorage(t *testing.T) {
	suite := func(t *testing.T, fresh func(*testing.T) store.Options) {
		for name, test := range map[string]func(*testing.T, store.Options){
			"values": testValuesComeBackAsWritten, "order": testWritersShareOneOrder, "names": testNamesAreExact,
			"backup": testBackupHoldsEverything, "prune": testPrune,
		} {
			t.Run(name, func(t *testing.T) { test(t, fresh(t)) })
		}
	}
	t.Run("sqlite", func(t *testing.T) {
		suite(t, func(t *testing.T) store.Options { return store.Options{DataDir: t.TempDir()} })
	})
	servertest.OnEachServer(t, func(t *testing.T, server *servertest.Database) {
		suite(t, func(*testing.T) store.Options { return store.Options{URL: server.Create()} })
		t.Run("clock", func(t *testing.T) {
			db := open(t, store.Options{URL: server.Create(), Clock: func() time.Time { return time.Now().Add(3 * time.Hour) }})
			if off := time.Until(db.Now()).Abs(); off > time.Minute {
				t.Fatalf("a machine that is 3 hours fast goes by a time that is %v off", off)
			}
		})
		t.Run("lost commit", func(t *testing.T) { testLostCommit(t, server) })
		t.Run("frozen writer", func(t *testing.T) { testFrozenWriterLosesTheLock(t, store.Options{URL: server.Create()}) })
	})
}

var moment = time.Date(2100, 3, 28, 1, 30, 0, 7e6, time.UTC)

// chainOf returns awkward entries, each linked to the one before.
func chainOf(count int) []event.Entry {
	entries := make([]event.Entry, count)
	for i := range entries {
		entries[i] = event.Entry{
			Seq: int64(i + 1), PrevSeq: int64(i), Kind: event.Report, ReceivedAt: moment.Add(time.Duration(i) * time.Second), Weight: 0.1 + 0.2,
			Addr:   []netip.Addr{netip.IPv4Unspecified(), netip.MustParseAddr("2027:5c00::"), {}}[i%3],
			Detail: event.Detail{Text: `{"a":"🙂 '?' \\ \u0000 ` + strings.Repeat("é", 2000) + `"}`}, ReporterID: 1 << 40,
		}
	}
	entries[1].ObservedAt, entries[2].Kind = time.UnixMilli(0).UTC(), event.Incident
	entries[2].Detail = event.Detail{Incident: &score.Incident{Rule: "🙂", AlertPoints: 3}}
	return entries
}

func appendAll(t *testing.T, db *store.Store, entries []event.Entry) {
	must(0, db.Write(t.Context(), func(tx *store.Tx) error { return tx.Append(entries) }))
}

func requireLog(t *testing.T, db *store.Store, want []event.Entry) {
	t.Helper()
	must(0, db.Read(t.Context(), func(tx *store.Tx) error {
		if got := must(tx.Entries(0, tx.Head().Seq)); !reflect.DeepEqual(got, want) {
			t.Errorf("the log has %d entries, which differ from the %d wanted", len(got), len(want))
		}
		return nil
	}))
}

func testValuesComeBackAsWritten(t *testing.T, opts store.Options) {
	// More than MariaDB's packet, and a longer chain than its recursion.
	db, entries := open(t, opts), chainOf(2100)
	appendAll(t, db, entries)
	requireLog(t, db, entries)
	must(0, db.Read(t.Context(), func(tx *store.Tx) error {
		chain := must(tx.Chain(entries[0].Addr, 2100, 2050, 1001))
		if len(chain) != 2050 || chain[2049].Seq != 51 || chain[1000].Text == "" || chain[1001].Text != "" {
			t.Errorf("the chain has %d entries", len(chain))
		}
		if last := tx.Head(); !must(tx.Has(last)) || must(tx.Has(event.Position{Seq: last.Seq, Stamp: last.Stamp + 1})) {
			t.Error("positions are not told apart")
		}
		return nil
	}))
}

func testWritersShareOneOrder(t *testing.T, opts store.Options) {
	var processes sync.WaitGroup
	for range 4 {
		processes.Go(func() {
			db := open(t, opts) // all at once, on an empty database
			for range 20 {
				must(0, db.Write(t.Context(), func(tx *store.Tx) error {
					return tx.Append([]event.Entry{{Seq: tx.Head().Seq + 1, ReceivedAt: moment}})
				}))
			}
		})
	}
	processes.Wait()
	must(0, open(t, opts).Read(t.Context(), func(tx *store.Tx) error {
		if entries, policies := must(tx.Entries(0, tx.Head().Seq)), must(store.Policies.All(tx)); len(entries) != 80 || len(policies) != 3 {
			t.Errorf("%d entries and %d policies", len(entries), len(policies))
		}
		return nil
	}))
}

func testNamesAreExact(t *testing.T, opts store.Options) {
	db, names := open(t, opts), []string{"e", "E", "é", "e ", "🙂", "🙃", strings.Repeat("🙂", api.MaxNameLength)}
	refused := errors.New("refused")
	for _, result := range []error{refused, nil} {
		if err := db.Write(t.Context(), func(tx *store.Tx) error {
			for _, name := range names {
				must(0, store.Reporters.Insert(tx, &entity.Reporter{Name: name, CreatedAt: moment}))
				must(0, store.AuditLog.Insert(tx, &store.AuditEntry{EntityID: name, OccurredAt: moment}))
			}
			return result
		}); !errors.Is(err, result) {
			t.Fatal(err)
		}
	}
	must(0, db.Read(t.Context(), func(tx *store.Tx) error {
		_, found, err := tx.SearchAudit(api.AuditFilter{EntityID: "e"}, store.Window{Limit: 9})
		same := slices.EqualFunc(must(store.Reporters.All(tx)), names, func(r entity.Reporter, name string) bool { return r.Name == name })
		if found != 1 || !same {
			t.Errorf("one name matches %d, or the names changed", found)
		}
		return err
	}))
}

func testBackupHoldsEverything(t *testing.T, opts store.Options) {
	db, entries, backup := must(store.Open(t.Context(), opts)), chainOf(700), filepath.Join(t.TempDir(), "backup")
	appendAll(t, db, entries)
	part := slices.Repeat([]byte{0, 255, '\''}, 170_000)
	must(0, db.SaveCheckpoint(t.Context(), 700, slices.Values(slices.Repeat([][]byte{part}, 12))))
	must(0, db.Backup(t.Context(), backup))
	appendAll(t, db, []event.Entry{{Seq: 701, ReceivedAt: moment}})
	must(0, db.Close())
	if _, err := store.Restore(t.Context(), backup, opts, false); !errors.Is(err, store.ErrHasData) {
		t.Fatal(err)
	}
	must(store.Restore(t.Context(), backup, opts, true))
	db = open(t, opts)
	requireLog(t, db, entries)
	must(0, db.Read(t.Context(), func(tx *store.Tx) error {
		return tx.ReadCheckpoint(func(got []byte) error {
			if !slices.Equal(got, part) {
				t.Error("a checkpoint changed")
			}
			return nil
		})
	}))
}

func testPrune(t *testing.T, opts store.Options) {
	db, entries := open(t, opts), chainOf(10)
	appendAll(t, db, entries)
	for _, want := range []int64{4, 2, 0} {
		must(0, db.Write(t.Context(), func(tx *store.Tx) error {
			if got := must(tx.Prune(entries[6].ReceivedAt, 4)); got != want {
				t.Errorf("got past %d entries, want %d", got, want)
			}
			return nil
		}))
	}
	requireLog(t, db, append(entries[2:3:3], entries[6:]...))
}

func testFrozenWriterLosesTheLock(t *testing.T, opts store.Options) {
	frozen, other := open(t, opts), open(t, opts)
	err := frozen.Write(t.Context(), func(tx *store.Tx) error {
		for tries := 0; other.Write(t.Context(), (*store.Tx).Touch) != nil; tries++ {
			if tries == 20 {
				t.Fatal("the lock never expired")
			}
		}
		return tx.Append([]event.Entry{{Seq: 1, ReceivedAt: moment}})
	})
	if !errors.Is(err, store.ErrUnavailable) || must(other.Head(t.Context())).Seq != 0 {
		t.Fatalf("a writer that lost the lock: %v", err)
	}
}

// cutter is a TCP proxy that breaks the connection that carries the next write's COMMIT.
type cutter struct {
	// when is "before" or "after" the server gets it.
	when atomic.Value
}

func (c *cutter) serve(listener net.Listener, server string) {
	for {
		front, err := listener.Accept()
		if err != nil {
			return
		}
		back := must(new(net.Dialer).DialContext(context.Background(), "tcp", server))
		go func() { _, _ = io.Copy(front, back); _ = back.Close(); _ = front.Close() }()
		go func() {
			defer func() { _ = back.(*net.TCPConn).CloseWrite() }()
			for buf := make([]byte, 1<<16); ; {
				n, err := front.Read(buf)
				isCommit := n < 20 && strings.Contains(string(buf[:n]), "COMMIT")
				if err != nil || isCommit && c.when.CompareAndSwap("before", "") {
					return
				}
				if isCommit && c.when.CompareAndSwap("after", "") {
					_ = front.Close()
				}
				_, _ = back.Write(buf[:n])
			}
		}()
	}
}

func testLostCommit(t *testing.T, server *servertest.Database) {
	listener := must(new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0"))
	defer func() { _ = listener.Close() }()
	var proxy cutter
	go proxy.serve(listener, server.Addr)
	s := servertest.Start(t, servertest.Settings{"DB_URL": strings.Replace(server.Create(), server.Addr, listener.Addr().String(), 1)})
	for _, c := range []struct {
		when   string
		status int
	}{{"after", 0}, {"before", 503}} {
		proxy.when.Store(c.when)
		_, err := s.Reporter.Report(t.Context(), api.Report{IP: "192.0.2.1", Category: "spam"})
		got := must(s.Consumer.Lookup(t.Context(), "192.0.2.1")).Scores["spam"]
		if client.StatusOf(err) != c.status || got != 1 || proxy.when.Load() != "" {
			t.Errorf("cut %s the commit: %v, and the score is %v", c.when, err, got)
		}
	}
}

func TestRowsThatAreAlikeComeBackAsWritten(t *testing.T) {
	db, entries := open(t, store.Options{DataDir: t.TempDir()}), chainOf(300)
	for i := range entries {
		entries[i].Kind, entries[i].ReceivedAt, entries[i].ObservedAt, entries[i].SubjectID = event.Report, moment, moment.Add(-time.Hour), 3
		entries[i].Detail = entries[0].Detail
	}
	entries[100].Weight = 2
	appendAll(t, db, entries)
	requireLog(t, db, entries)
}

package store_test

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/gofrs/flock"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/servertest"
	"github.com/irdb-project/irdb/internal/store"
)

func requireOpenGivesUp(t *testing.T, opts store.Options, waitingFor string) {
	t.Helper()
	defer store.ShortenPatience()()
	if _, err := store.Open(t.Context(), opts); err == nil || !strings.Contains(err.Error(), "gave up after 1.5s of waiting for "+waitingFor) {
		t.Fatalf("want a wait for %s, got %v", waitingFor, err)
	}
}

func TestTheWaitForSQLitesMigrationLockIsBounded(t *testing.T) {
	opts := store.Options{DataDir: t.TempDir()}
	other := flock.New(filepath.Join(opts.DataDir, "migrate.lock"))
	must(0, other.Lock())
	requireOpenGivesUp(t, opts, "the migration lock "+other.Path())
	must(0, other.Close())
	open(t, opts)
}

func TestLocks(t *testing.T) {
	servertest.OnEachServer(t, func(t *testing.T, server *servertest.Database) {
		for name, test := range map[string]func(*testing.T, *servertest.Database){
			"migration": testMigrationLock, "table": testMigrationWaitsForATable, "in use": testWritesAndReadsGiveUp, "upgrade": testUpgradeBesideWrites,
		} {
			t.Run(name, func(t *testing.T) { test(t, server) })
		}
		if server.Kind == servertest.Postgres {
			t.Run("rerun", func(t *testing.T) { testRerunStartsAfresh(t, server) })
		} else {
			t.Run("version table", func(t *testing.T) { testEmptyVersionTable(t, server) })
		}
	})
}

func testMigrationLock(t *testing.T, server *servertest.Database) {
	opts := store.Options{URL: server.Create()}
	open(t, opts)
	other := server.Session(t, opts.URL)
	if server.Kind == servertest.Postgres {
		other.Exec("SELECT pg_advisory_lock(hashtext('irdb schema'))")
	} else {
		// Dated ahead, so that it lasts some nine seconds with no renewal.
		other.Exec("UPDATE leases SET holder = 1, renewed_at = UNIX_TIMESTAMP() * 1000 + 4000 WHERE name = 'migration'")
	}
	open(t, opts) // there is nothing to migrate
	store.AddMigration(t, "CREATE TABLE added (id BIGINT PRIMARY KEY)")
	requireOpenGivesUp(t, opts, "the migration lock")
	// The holder dies.
	other.Close()
	open(t, opts)
	server.Session(t, opts.URL).Exec("SELECT id FROM added")
}

func testMigrationWaitsForATable(t *testing.T, server *servertest.Database) {
	opts := store.Options{URL: server.Create()}
	running, other := open(t, opts), server.Session(t, opts.URL)
	other.Exec("BEGIN", "SELECT COUNT(*) FROM marks")
	store.AddMigration(t, "ALTER TABLE marks ADD COLUMN added BIGINT")
	waitingFor := "a lock on a table, in order to migrate"
	if server.Kind == servertest.Postgres {
		waitingFor += " (server process " + other.Value("SELECT pg_backend_pid()") + " holds marks"
	}
	stop := keepWriting(t, running)
	requireOpenGivesUp(t, opts, waitingFor)
	other.Exec("COMMIT")
	open(t, opts)
	stop()
	other.Exec("SELECT added FROM marks")
}

// keepWriting requires that each write works, until stop is called.
func keepWriting(t *testing.T, db *store.Store) (stop func()) {
	var writer sync.WaitGroup
	stopped := make(chan struct{})
	writer.Go(func() {
		for {
			select {
			case <-stopped:
				return
			default:
			}
			if err := db.Write(t.Context(), func(tx *store.Tx) error {
				return errors.Join(tx.SetMark("a", "b"), tx.SetBlob("a", []byte{1}))
			}); err != nil {
				t.Errorf("a write beside a migration: %v", err)
				return
			}
		}
	})
	stop = sync.OnceFunc(func() {
		close(stopped)
		writer.Wait()
	})
	t.Cleanup(stop)
	return stop
}

// The migration takes two tables in the opposite order to the writer's, and would fail if it ran twice.
func testUpgradeBesideWrites(t *testing.T, server *servertest.Database) {
	opts := store.Options{URL: server.Create()}
	stop := keepWriting(t, open(t, opts))
	store.AddMigration(t, "ALTER TABLE blobs ADD COLUMN IF NOT EXISTS added BIGINT;\nALTER TABLE marks ADD COLUMN added BIGINT")
	var processes sync.WaitGroup
	for range 3 {
		processes.Go(func() { open(t, opts) })
	}
	processes.Wait()
	stop()
}

func testWritesAndReadsGiveUp(t *testing.T, server *servertest.Database) {
	url := server.Create()
	db, other := open(t, store.Options{URL: url}), server.Session(t, url)
	other.Exec("BEGIN", "SELECT seq FROM head FOR UPDATE")
	// A read, behind a lock on a table, waits at the same time.
	locker := server.Session(t, url)
	if server.Kind == servertest.Postgres {
		locker.Exec("BEGIN", "LOCK TABLE marks")
	} else {
		locker.Exec("LOCK TABLES marks WRITE")
	}
	read := make(chan error)
	go func() {
		read <- db.Read(t.Context(), func(tx *store.Tx) error {
			_, err := tx.Mark("a")
			return err
		})
	}()
	err := db.Write(t.Context(), (*store.Tx).Touch)
	if !errors.Is(err, store.ErrUnavailable) || !strings.Contains(err.Error(), "another session holds the write lock") {
		t.Errorf("a write behind a lock: %v", err)
	}
	if err := <-read; !errors.Is(err, store.ErrUnavailable) || !strings.Contains(err.Error(), "holds a lock on a table") {
		t.Errorf("a read behind a lock: %v", err)
	}
	other.Exec("COMMIT")
	must(0, db.Write(t.Context(), (*store.Tx).Touch))
}

func testEmptyVersionTable(t *testing.T, server *servertest.Database) {
	url := server.Create()
	server.Session(t, url).Exec("CREATE TABLE goose_db_version (id SERIAL PRIMARY KEY, version_id BIGINT, is_applied BOOLEAN, tstamp DATETIME)")
	open(t, store.Options{URL: url})
}

// A write conflicts, and another process changes what it rests on before its second try.
func testRerunStartsAfresh(t *testing.T, server *servertest.Database) {
	url := server.Create()
	s, operator, ctx := servertest.Start(t, servertest.Settings{"DB_URL": url}), server.Session(t, url), t.Context()
	replica := s.Replica()
	defer replica.Stop()
	operator.Exec("CREATE SEQUENCE tries START 2", `CREATE FUNCTION lose() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
		IF nextval('tries') = 1 THEN
			WHILE NOT EXISTS (SELECT FROM pg_locks WHERE NOT granted) LOOP PERFORM pg_sleep(0.01); END LOOP;
			RAISE serialization_failure;
		END IF;
		RETURN NULL; END $$`, "CREATE TRIGGER lose AFTER INSERT ON log EXECUTE FUNCTION lose()")
	interleave := func(loser, winner func()) {
		operator.Exec("SELECT setval('tries', 1, false)")
		var first sync.WaitGroup
		first.Go(loser)
		for operator.Value("SELECT is_called::int FROM tries") == "0" {
			operator.Exec("SELECT pg_sleep(0.01)")
		}
		winner()
		first.Wait()
	}

	must(s.Admin.Categories().Update(ctx, 2, api.CategoryInput{Active: new(false)}))
	var receipt api.BatchReceipt
	interleave(func() {
		receipt = must(s.Reporter.ReportBatch(ctx, []api.Report{{IP: "192.0.2.1", Category: "scanner"}, {IP: "192.0.2.1", Category: "spam"}}))
	}, func() { must(replica.Admin.Categories().Update(ctx, 2, api.CategoryInput{Active: new(true)})) })
	if scores := fmt.Sprint(must(s.Consumer.Lookup(ctx, "192.0.2.1")).Scores); receipt.Accepted != 2 || scores != "map[scanner:1 spam:1]" {
		t.Errorf("after its category became active: %+v, with the scores %s", receipt, scores)
	}

	signIn := func() {
		_, _ = s.Auth.SignInOIDC(ctx, auth.Caller{}, api.OIDCSignIn{Subject: "https://id.example#1"})
	}
	signIn()
	must(s.Admin.Users().Update(ctx, 1, api.UserInput{Role: api.Set(api.RoleAdmin)}))
	interleave(signIn, func() { must(0, replica.Admin.Users().Delete(ctx, 1)) })
	if users := must(s.Admin.Users().All(ctx)); len(users) != 1 || users[0].ID == 1 || users[0].Role == api.RoleAdmin {
		t.Errorf("a deleted admin came back as %+v", users)
	}
}

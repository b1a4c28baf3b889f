package e2e

import (
	"strings"
	"testing"

	"github.com/irdb-project/irdb/internal/servertest"
)

func TestBehindPgBouncer(t *testing.T) {
	database := servertest.StartDatabase(t, servertest.Postgres, "-c", "synchronous_commit=off")
	for _, pool := range []struct {
		name, mode string
		size       int
	}{{"transaction", "transaction", 4}, {"one connection", "transaction", 1}, {"session", "session", 60}} {
		t.Run(pool.name, func(t *testing.T) {
			pooler, direct := database.PgBouncer(pool.mode, pool.size), database.Create()
			pooled := database.Via(pooler.Addr, direct)
			c := newCluster(t, pooled)
			observer := database.Session(t, direct)
			observer.Exec("CREATE TABLE seen (settings TEXT)",
				`CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN INSERT INTO seen SELECT `+writerSettings+`; RETURN NULL; END $$`,
				"CREATE TRIGGER note AFTER INSERT ON log EXECUTE FUNCTION note()")
			stop := c.load()
			c.awaitWrites(1200)
			stop()
			c.requireAgreement()
			c.host.run("backup copy.db")
			c.host.run("restore copy.db --force")
			c.host.with("DB_URL=" + direct).run("migrate")

			if seen := observer.Value("SELECT string_agg(DISTINCT settings, '; ') FROM seen"); seen != "on 2s 10s" {
				t.Errorf("writes ran with the settings %q", seen)
			}
			if locks := observer.Value("SELECT COUNT(*) FROM pg_locks WHERE locktype = 'advisory'"); locks != "0" {
				t.Errorf("%s advisory locks are left", locks)
			}
			// The pooler hands out its connections in turn.
			for next, tries := pooler.Session(t, pooled), 0; tries < 20; tries++ {
				if left := next.Value("SELECT " + writerSettings + " || ' ' || (SELECT COUNT(*) FROM pg_prepared_statements)"); left != "off 0 0 0" {
					t.Fatalf("another program gets a session with the settings and prepared statements %q", left)
				}
			}
		})
	}
}

const writerSettings = `concat_ws(' ', current_setting('synchronous_commit'), current_setting('lock_timeout'),
	current_setting('idle_in_transaction_session_timeout'))`

func TestAMigrationLockLeakedByARelease(t *testing.T) {
	database := servertest.StartDatabase(t, servertest.Postgres)
	url := database.Create()
	leak, h := database.Session(t, url), newHost(t, "DB_URL="+url)
	leak.Exec("SELECT pg_advisory_lock(hashtext('irdb migrations'))")
	holder := "server process " + leak.Value("SELECT pg_backend_pid()")
	if first := h.serve(); !strings.Contains(first.output(), "waiting for the migration lock of an older irdb, which "+holder) {
		t.Errorf("the wait was not told:\n%s", first.output())
	}
	if second := h.serve(); strings.Contains(second.output(), "migration lock") {
		t.Errorf("with nothing to migrate:\n%s", second.output())
	}
}

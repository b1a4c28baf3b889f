package servertest

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// PgBouncer starts a pooler in front of a PostgreSQL server. It keeps at most
// poolSize connections to each database, and mode is its pool_mode.
func (d *Database) PgBouncer(mode string, poolSize int) *Database {
	d.t.Helper()
	pooler := newDatabase(d.t, Postgres)
	settings := fmt.Sprintf(`[databases]
* = host=127.0.0.1 port=%s user=irdb
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = %s
unix_socket_dir =
auth_type = any
pool_mode = %s
default_pool_size = %d
server_round_robin = 1
`, d.port(), pooler.port(), mode, poolSize)
	Must(0, os.WriteFile(filepath.Join(pooler.dir, "pgbouncer.ini"), []byte(settings), 0o644))
	pooler.process = pooler.command("pgbouncer", "pgbouncer.ini")
	pooler.launch()
	return pooler
}

// Via returns a URL of this server with another address, such as a pooler's or a relay's, in place of its own.
func (d *Database) Via(addr, url string) string { return strings.Replace(url, d.Addr, addr, 1) }

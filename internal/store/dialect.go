package store

import (
	"database/sql"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/pressly/goose/v3"
)

// dialect holds all that differs between the databases.
type dialect struct {
	// name is the folder of its migrations.
	name  string
	goose goose.Dialect
	// remote says that the database is a server, which can hang and has a clock of its own.
	remote bool
	// galera says that a lock holds on one node only. Of two transactions on
	// different nodes that change one row, the second to commit is refused.
	galera bool

	snapshot sql.IsolationLevel
	// writerSetup runs once on a writer's connection.
	writerSetup, begin, forUpdate string
	// pooled is set for good before the first connection through a pooler is used. From then on no
	// setting may outlast its transaction: pooledBegin stands for both writerSetup and begin,
	// and each read starts with pooledRead.
	pooled                  atomic.Bool
	pooledBegin, pooledRead string
	// clock selects the time in Unix milliseconds.
	clock string
	// An INSERT takes up to 2^insertBits rows.
	insertBits int
	// driverPrepares says that the driver decides which statements to prepare, and we must not.
	driverPrepares bool

	// diagnose recognizes the errors of this database's driver.
	diagnose func(error) diagnosis
	// refusedCommit reports whether a failed commit certainly had no effect.
	refusedCommit func(error) bool

	// numbered says that placeholders are $1, $2 and so on. rebound caches them by query.
	numbered bool
	rebound  sync.Map
}

// rebind adapts the placeholders of a query, which must hold no other question mark.
func (d *dialect) rebind(query string) string {
	if !d.numbered {
		return query
	}
	if cached, found := d.rebound.Load(query); found {
		return cached.(string)
	}
	parts := strings.Split(query, "?")
	for i := 1; i < len(parts); i++ {
		parts[i] = "$" + strconv.Itoa(i) + parts[i]
	}
	rebound := strings.Join(parts, "")
	d.rebound.Store(query, rebound)
	return rebound
}

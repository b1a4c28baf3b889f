package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/url"
	"os"
	"sync"
	"time"
)

// fileGuard notices when the files of an SQLite database are deleted, replaced or
// overwritten. SQLite goes on writing to the files that it has open, and reports success.
//
// It opens only the WAL itself: closing either of the others would drop SQLite's locks on it.
type fileGuard struct {
	path string
	// held keeps the files open, so that SQLite never makes its side files anew.
	held *sql.Conn
	// opened describes the files as they were at the start, in the order of fileSuffixes.
	opened [len(fileSuffixes)]os.FileInfo
	wal    *os.File

	mu sync.Mutex
	// sizes are those of the files when they were last seen.
	sizes [len(fileSuffixes)]int64
	// main and generation describe the main file when its header was last read.
	main       os.FileInfo
	generation uint32
	// advanced says that the generation has been raised since the main file last changed.
	advanced bool
	// final is the loss that the return of a file cannot mend.
	final *Fault
	// overwritten says that a file that SQLite has open no longer holds what it wrote.
	overwritten bool

	// These belong to the watcher. rescuedCopy is the file that a rescue wrote, if any.
	rescued     bool
	rescuedCopy string
}

var fileSuffixes = [...]string{"", "-wal", "-shm"}

// Positions in fileSuffixes.
const (
	mainFile = iota
	walFile
	sharedFile
)

// The generation is SQLite's user_version. It starts at random and only rises, so
// it tells the main file from an older copy or another database written over it.
// A backup has the generation 0.
const maxGenerationStep = 1 << 20

func guardFiles(ctx context.Context, path string, db *sql.DB) (_ *fileGuard, err error) {
	g := &fileGuard{path: path}
	if g.held, err = db.Conn(ctx); err != nil {
		return nil, err
	}
	var generation int32
	err = g.held.QueryRowContext(ctx, "PRAGMA user_version").Scan(&generation)
	if err == nil && generation == 0 {
		// On a full disk this fails, and the database must open regardless.
		_, _ = g.held.ExecContext(ctx, fmt.Sprintf("PRAGMA user_version = %d; PRAGMA wal_checkpoint(PASSIVE)", 1+rand.Int32N(1<<30)))
	}
	for i := 0; err == nil && i < len(fileSuffixes); i++ {
		if g.opened[i], err = os.Stat(path + fileSuffixes[i]); err == nil {
			g.sizes[i] = g.opened[i].Size()
		}
	}
	if err == nil {
		g.wal, err = os.Open(path + fileSuffixes[walFile])
	}
	if err != nil {
		return nil, errors.Join(err, g.held.Close())
	}
	g.main = g.opened[mainFile]
	g.generation, _ = g.readGeneration(ctx)
	return g, nil
}

// readGeneration reads the main file alone, without the WAL or any cache.
func (g *fileGuard) readGeneration(ctx context.Context) (uint32, error) {
	db, err := connectSQLiteWith(g.path, url.Values{"mode": {"ro"}, "immutable": {"1"}})
	if err != nil {
		return 0, err
	}
	defer func() { _ = db.Close() }()
	var generation int32
	err = db.QueryRowContext(context.WithoutCancel(ctx), "PRAGMA user_version").Scan(&generation)
	return uint32(generation), err
}

// check returns nil while the files in the data directory are those that SQLite has open.
func (g *fileGuard) check(ctx context.Context) *Fault {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.final != nil {
		return g.final
	}
	lost := func(suffix, how string) *Fault {
		return &Fault{ErrFileLost, databaseFile + suffix + " was " + how + " while IRDB ran. The server's log says what to do"}
	}
	for i, suffix := range fileSuffixes {
		found, err := os.Stat(g.path + suffix)
		switch {
		case errors.Is(err, os.ErrNotExist):
			return lost(suffix, "deleted or moved")
		case err != nil:
			return lost(suffix, "made unreachable")
		case !os.SameFile(found, g.opened[i]):
			g.final = lost(suffix, "replaced")
			if i == mainFile {
				g.setWALAside()
			}
		case i == mainFile && !g.holdsOurDatabase(ctx, found), i == walFile && !g.holdsOurWAL(ctx, found):
			g.final, g.overwritten = lost(suffix, "overwritten or cut short"), true
			g.setWALAside()
		case i == sharedFile && found.Size() == 0:
			// SQLite makes it anew from the WAL at the next start.
			g.final, g.overwritten = &Fault{ErrFileLost, databaseFile + suffix + " was emptied while IRDB ran. Restart IRDB"}, true
		}
		if g.final != nil {
			return g.final
		}
		g.sizes[i] = found.Size()
	}
	return nil
}

func (g *fileGuard) holdsOurDatabase(ctx context.Context, found os.FileInfo) bool {
	if found.Size() == g.main.Size() && found.ModTime().Equal(g.main.ModTime()) {
		return true
	}
	if found.Size() < g.sizes[mainFile] && g.isCutShort(ctx, found) {
		return false
	}
	generation, err := g.readGeneration(ctx)
	if err != nil {
		// While a checkpoint makes the file grow it can look damaged, but never like no database at all.
		return !isNotADatabase(err)
	}
	if g.generation != 0 && generation-g.generation > maxGenerationStep {
		return false
	}
	g.main, g.generation, g.advanced = found, generation, false
	return true
}

// isCutShort judges a main file that has shrunk. SQLite cuts off only whole pages,
// after it has corrected the header. But a later checkpoint may be making the file
// grow again, header first, so the file must also stay as it is for a while.
func (g *fileGuard) isCutShort(ctx context.Context, found os.FileInfo) bool {
	const smallestPage, step, steadySteps = 512, 20 * time.Millisecond, 50
	for steady := 0; steady < steadySteps; steady++ {
		if _, err := g.readGeneration(ctx); faultOf(err) == nil && found.Size()%smallestPage == 0 {
			return false
		}
		time.Sleep(step)
		if again, err := os.Stat(g.path); err == nil && !again.ModTime().Equal(found.ModTime()) {
			found, steady = again, 0
		}
	}
	return true
}

// holdsOurWAL notices a WAL that was emptied, before the next write and after it.
func (g *fileGuard) holdsOurWAL(ctx context.Context, found os.FileInfo) bool {
	var start [3]byte
	if _, err := g.wal.ReadAt(start[:], 0); err == nil {
		return start == [3]byte{0x37, 0x7f, 0x06} // as every WAL does
	}
	if found.Size() >= g.sizes[walFile] {
		return true
	}
	// SQLite empties it too, but then counts no frames.
	var busy, frames, copied int64
	err := g.held.QueryRowContext(context.WithoutCancel(ctx), "PRAGMA wal_checkpoint(NOOP)").Scan(&busy, &frames, &copied)
	return err == nil && frames <= 0 || hasContent(g.wal.Name()) || err != nil && faultOf(err) == nil
}

// setWALAside keeps our WAL from being replayed into another database, which would corrupt it.
func (g *fileGuard) setWALAside() {
	if g.isOurs(walFile) {
		_ = os.Rename(g.path+"-wal", g.path+".orphaned-wal-"+fileTime())
	}
	if g.isOurs(sharedFile) {
		_ = os.Remove(g.path + "-shm")
	}
}

func (g *fileGuard) isOurs(i int) bool {
	found, err := os.Stat(g.path + fileSuffixes[i])
	return err == nil && os.SameFile(found, g.opened[i])
}

// advanceGeneration raises the generation with the first write after each change of the main file.
func (g *fileGuard) advanceGeneration(ctx context.Context, writer *sql.Conn) error {
	g.mu.Lock()
	due := !g.advanced
	g.advanced = true
	g.mu.Unlock()
	if !due {
		return nil
	}
	var generation int32
	err := writer.QueryRowContext(ctx, "PRAGMA user_version").Scan(&generation)
	if err == nil && generation != 0 {
		_, err = writer.ExecContext(ctx, fmt.Sprintf("PRAGMA user_version = %d", generation+1))
	}
	return unavailable(err)
}

// mustStayOpen reports whether closing the database would write our WAL into another's file.
func (g *fileGuard) mustStayOpen() bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.overwritten
}

func fileTime() string { return time.Now().UTC().Format("20060102T150405.000") }

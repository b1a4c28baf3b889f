package store

import (
	"context"
	"errors"
	"log/slog"
	"os"
)

// rescue saves what only the open files still hold, and logs what the operator
// must do. Once it has worked, it does nothing more.
func (g *fileGuard) rescue(ctx context.Context, logger *slog.Logger) {
	if g.rescued {
		return
	}
	g.mu.Lock()
	overwritten := g.overwritten
	g.mu.Unlock()
	var err error
	switch copied := g.path + ".rescued-" + fileTime(); {
	case overwritten:
		logger.Error(`nothing can be saved from memory. Stop IRDB and run "irdb check"; if data is missing, run "irdb restore --force" with a backup`)
	case g.isOurs(mainFile):
		if err = g.emptyWAL(ctx); err == nil {
			logger.Error("all data is now in the main database file. Restart IRDB")
		}
	default:
		err = writeAtomically(copied, func(temporary string) error { return vacuumInto(ctx, g.held, temporary) })
		if err == nil {
			g.rescuedCopy = copied
			logger.Error(`saved the data of the lost database file. To go on with it, stop IRDB and run "irdb restore --force" with this file`, "file", copied)
		}
	}
	g.rescued = err == nil
	if err != nil {
		logger.Error("cannot save the data of the lost database file yet. Put the file back, or stop IRDB and restore a backup", "error", err)
	}
}

func (g *fileGuard) emptyWAL(ctx context.Context) error {
	var busy, frames, copied int64
	err := g.held.QueryRowContext(ctx, "PRAGMA wal_checkpoint(FULL)").Scan(&busy, &frames, &copied)
	if err == nil && (busy != 0 || copied != frames) {
		return errors.New("another process is reading the database")
	}
	return err
}

// dropRescued is for when the file is back. Restoring the copy would then lose later writes.
func (g *fileGuard) dropRescued() {
	if g.rescuedCopy != "" {
		_ = os.Remove(g.rescuedCopy)
	}
	g.rescued, g.rescuedCopy = false, ""
}

//go:build unix

package store

import (
	"os"
	"path/filepath"
	"syscall"
)

// giveToOwner hands the files that root has made in a data directory to the
// directory's owner, whose server could not open them otherwise.
func giveToOwner(dataDir string) {
	dir, err := os.Stat(dataDir)
	if err != nil || os.Geteuid() != 0 {
		return
	}
	owner := dir.Sys().(*syscall.Stat_t)
	for _, name := range []string{useLock, migrateLock, databaseFile, databaseFile + "-wal", databaseFile + "-shm"} {
		path := filepath.Join(dataDir, name)
		if file, err := os.Lstat(path); err == nil && file.Sys().(*syscall.Stat_t).Uid == 0 && owner.Uid != 0 {
			_ = os.Lchown(path, int(owner.Uid), int(owner.Gid)) // some mounts refuse, and root can go on regardless
		}
	}
}

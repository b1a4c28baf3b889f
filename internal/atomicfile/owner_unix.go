//go:build unix

package atomicfile

import (
	"os"
	"syscall"
)

// copyOwner gives path the group and the owner of another file, as far as it may.
func copyOwner(path string, from os.FileInfo) error {
	const unchanged = -1
	stat := from.Sys().(*syscall.Stat_t)
	if err := os.Chown(path, unchanged, int(stat.Gid)); err != nil {
		return err
	}
	return os.Chown(path, int(stat.Uid), unchanged)
}

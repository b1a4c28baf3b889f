package atomicfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
)

// Rewrite is [WriteBytes] for a file that the user manages. Symbolic links stay,
// and the file that they lead to is written, even if it is missing. A file that
// exists keeps its mode, its owner and its access lists; newMode is for one that does not.
func Rewrite(path string, content []byte, newMode os.FileMode) error {
	// This lets the kernel refuse a link that another user has planted in a shared directory.
	old, err := os.Stat(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if old != nil && !old.Mode().IsRegular() {
		return fmt.Errorf("%s is not a regular file", path)
	}
	target, err := followLinks(path)
	if err != nil {
		return err
	}
	if old == nil {
		return WriteBytes(target, content, newMode)
	}
	err = Write(target, func(temporary string) error {
		if err := os.WriteFile(temporary, content, 0o600); err != nil {
			return err
		}
		// Only root may give a file away. If anyone may read it, its readers lose nothing.
		if err := copyOwner(temporary, old); err != nil && old.Mode()&0o004 == 0 {
			return fmt.Errorf("cannot keep the owner of %s; run as that user or as root: %w", target, err)
		}
		copyAttributes(temporary, target)
		return os.Chmod(temporary, old.Mode())
	})
	if errors.Is(err, syscall.EBUSY) {
		return fmt.Errorf("%s is a mount point, such as a bind mount into a container, and cannot be replaced; "+
			"mount the directory that holds it instead", target)
	}
	if errors.Is(err, syscall.EROFS) || errors.Is(err, fs.ErrPermission) {
		return fmt.Errorf("%w; replacing %s needs its directory to be writable, so in a container mount the directory and not the file", err, target)
	}
	return err
}

// RemoveTarget removes the file that [Rewrite] would write, and leaves the links to it.
func RemoveTarget(path string) error {
	target, err := followLinks(path)
	if err != nil {
		return err
	}
	return os.Remove(target)
}

// followLinks is like [filepath.EvalSymlinks], but the last name need not exist.
func followLinks(path string) (string, error) {
	const mostLinks = 40 // as in Linux
	for range mostLinks {
		// The path must not be cleaned before this: "link/.." is not ".".
		dir, name := filepath.Split(path)
		dir, err := filepath.EvalSymlinks(dir + ".")
		if err != nil {
			return "", err
		}
		path = filepath.Join(dir, name)
		info, err := os.Lstat(path)
		if errors.Is(err, fs.ErrNotExist) || err == nil && info.Mode()&fs.ModeSymlink == 0 {
			return path, nil
		}
		if path, err = os.Readlink(path); err != nil {
			return "", err
		}
		if !filepath.IsAbs(path) {
			path = dir + string(filepath.Separator) + path
		}
	}
	return "", fmt.Errorf("%s: %w", path, syscall.ELOOP)
}

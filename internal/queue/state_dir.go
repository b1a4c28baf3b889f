package queue

import (
	"crypto/rand"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"time"

	"github.com/irdb-project/irdb/api"
)

// stateDir is an open state directory. Root writes to that of an unprivileged
// agent, so no link in it may lead outside, and the agent must own what is written.
type stateDir struct {
	*os.Root
	owner fs.FileInfo
}

func openStateDir(dir string) (stateDir, error) {
	root, err := os.OpenRoot(dir)
	if err != nil {
		return stateDir{}, err
	}
	owner, err := root.Stat(".")
	if err != nil {
		return stateDir{}, errors.Join(err, root.Close())
	}
	return stateDir{root, owner}, nil
}

// reportsIn returns their names, oldest first. It also deletes what a crash has left half written.
func (state stateDir) reportsIn(dir string) (names []string, err error) {
	entries, err := fs.ReadDir(state.FS(), dir)
	for _, entry := range entries {
		switch name := path.Join(dir, entry.Name()); path.Ext(name) {
		case freshSuffix, deferredSuffix:
			names = append(names, name)
		case temporarySuffix:
			if state.isOlder(name, time.Hour) {
				_ = state.Remove(name)
			}
		}
	}
	return names, err
}

// isOlder is also true of a file from the future, after the clock was set back.
func (state stateDir) isOlder(name string, age time.Duration) bool {
	file, err := state.Lstat(name)
	return err == nil && time.Since(file.ModTime()).Abs() > age
}

func (state stateDir) makeDir(name string) error {
	if err := state.Mkdir(name, 0o700); errors.Is(err, fs.ErrExist) {
		return nil
	} else if err != nil {
		return err
	}
	return errors.Join(state.withDir(name, func(dir *os.File) error { return giveTo(state.owner, dir) }), state.withDir(path.Dir(name), syncDir))
}

func (state stateDir) withDir(name string, use func(*os.File) error) error {
	dir, err := state.Open(name + "/")
	if err != nil {
		return err
	}
	return errors.Join(use(dir), dir.Close())
}

// writeJSON puts a file on disk in one step, and returns it open and locked.
func writeJSON[T any](state stateDir, name string, value T) (*os.File, error) {
	temporary := path.Join(path.Dir(name), rand.Text()+temporarySuffix)
	file, err := state.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return nil, err
	}
	tryLock(file)
	encoder := json.NewEncoder(file)
	// Escapes would count against the limit on metadata.
	encoder.SetEscapeHTML(false)
	if err = errors.Join(giveTo(state.owner, file), encoder.Encode(value), file.Sync()); err == nil {
		err = state.Rename(temporary, name)
	}
	if err != nil {
		_ = state.Remove(temporary)
		return nil, errors.Join(err, file.Close())
	}
	_ = state.withDir(path.Dir(name), syncDir) // the report is queued either way
	return file, nil
}

func readJSON[T any](state stateDir, name string) (value T, err error) {
	file, err := state.OpenFile(name, readFlags, 0)
	if err != nil {
		return value, err
	}
	defer func() { _ = file.Close() }()
	return decode[T](file)
}

func decode[T any](file io.Reader) (value T, err error) {
	err = json.NewDecoder(io.LimitReader(file, 2*api.MaxBodyBytes)).Decode(&value)
	return value, err
}

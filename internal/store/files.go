package store

import (
	"errors"
	"io"
	"os"

	"github.com/irdb-project/irdb/internal/atomicfile"
)

// moveDatabase renames a database with its side files, or with an empty
// destination deletes it. A WAL left behind would corrupt its successor.
func moveDatabase(path, destination string) error {
	for _, suffix := range fileSuffixes {
		var err error
		if destination == "" {
			err = os.Remove(path + suffix)
		} else {
			err = os.Rename(path+suffix, destination+suffix)
		}
		if err != nil && !errors.Is(err, os.ErrNotExist) {
			return err
		}
	}
	return nil
}

func copyFile(destination, source string) error {
	in, err := os.Open(source)
	if err != nil {
		return err
	}
	defer func() { _ = in.Close() }()
	out, err := os.OpenFile(destination, os.O_WRONLY|os.O_CREATE, 0o600)
	if err != nil {
		return err
	}
	_, err = io.Copy(out, in)
	return errors.Join(err, out.Close())
}

// writeAtomically is [atomicfile.Write] for a database, which may leave side files.
func writeAtomically(path string, fill func(temporary string) error) error {
	return atomicfile.Write(path, func(temporary string) error {
		err := fill(temporary)
		if err != nil {
			_ = moveDatabase(temporary, "")
		}
		return err
	})
}

//go:build !unix

package atomicfile

import "os"

func copyOwner(string, os.FileInfo) error { return nil }

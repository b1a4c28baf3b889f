package atomicfile

import (
	"os"
	"path/filepath"
	"testing"

	"golang.org/x/sys/unix"
)

func TestRewriteKeepsExtendedAttributes(t *testing.T) {
	path := filepath.Join(t.TempDir(), "list")
	if err := os.WriteFile(path, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	if err := unix.Setxattr(path, "user.note", []byte("kept"), 0); err != nil {
		t.Skipf("this test needs a file system with extended attributes: %v", err)
	}
	if err := Rewrite(path, []byte("new"), 0o644); err != nil {
		t.Fatal(err)
	}
	value := make([]byte, len("kept"))
	if _, err := unix.Getxattr(path, "user.note", value); err != nil || string(value) != "kept" {
		t.Errorf("%q, %v", value, err)
	}
}

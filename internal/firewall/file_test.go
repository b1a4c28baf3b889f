package firewall

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/irdb-project/irdb/internal/listformat"
	"github.com/irdb-project/irdb/internal/servertest"
)

func TestFileReadsBackEachFormat(t *testing.T) {
	lines := linesOf("192.0.2.1 198.51.100.0/24 2001:db8::1 2001:db8:1::/64")
	for _, format := range listformat.Formats {
		if format.Name == "json" {
			continue
		}
		file := File{Path: filepath.Join(t.TempDir(), "list"), Format: format.Name}
		if _, found, err := file.Held(t.Context()); found || err != nil {
			t.Errorf("a missing file: %v, %v", found, err)
		}
		servertest.Must(0, file.Replace(t.Context(), lines))
		if held, found, err := file.Held(t.Context()); !found || err != nil || !slices.Equal(held, lines) {
			t.Errorf("%s gives %v, %v, %v", format.Name, held, found, err)
		}
	}
}

func FuzzReadBack(f *testing.F) {
	f.Add("192.0.2.1 1;\nadd list=irdb address=2001:db8::/64 timeout=7d\n192.0.2.0/24,\n")
	f.Fuzz(func(t *testing.T, content string) {
		lines := listformat.ReadBack([]byte(content))
		if again := listformat.ReadBack(Render("nftables", lines)); !slices.Equal(again, lines) {
			t.Errorf("%v comes back as %v", lines, again)
		}
	})
}

func TestFileNoticesAnEditThatKeepsSizeAndTime(t *testing.T) {
	file := File{Path: filepath.Join(t.TempDir(), "list")}
	servertest.Must(0, file.Replace(t.Context(), linesOf("192.0.2.1")))
	servertest.Must(0, file.Check(t.Context()))
	written := servertest.Must(os.Stat(file.Path)).ModTime()
	servertest.Must(0, os.WriteFile(file.Path, []byte("192.0.2.9\n"), 0o644))
	servertest.Must(0, os.Chtimes(file.Path, written, written))
	file.checks = Budget{}
	if err := file.Check(t.Context()); !errors.Is(err, ErrAltered) {
		t.Errorf("got %v", err)
	}
}

func TestFailedFirstReloadKeepsTheLink(t *testing.T) {
	dir := t.TempDir()
	file := File{Path: filepath.Join(dir, "link"), Reload: "echo the cause; false"}
	servertest.Must(0, os.Symlink("real", file.Path))
	if err := file.Replace(t.Context(), linesOf("192.0.2.1")); err == nil || !strings.Contains(err.Error(), "the cause") {
		t.Errorf("got %v", err)
	}
	if left := servertest.Must(os.ReadDir(dir)); len(left) != 1 || left[0].Name() != "link" {
		t.Errorf("the directory holds %v", left)
	}
}

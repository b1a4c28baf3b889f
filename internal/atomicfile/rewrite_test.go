package atomicfile_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/irdb-project/irdb/internal/atomicfile"
)

func prepare(t *testing.T, script string) (dir string) {
	dir = t.TempDir()
	cmd := exec.CommandContext(t.Context(), "sh", "-ec", script)
	cmd.Dir = dir
	if output, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	return dir
}

func TestRewriteFollowsLinks(t *testing.T) {
	for name, c := range map[string]struct {
		script, path, written string
		mode                  os.FileMode
	}{
		"new":                          {":", "list", "list", 0o644},
		"plain":                        {"touch list; chmod 600 list", "list", "list", 0o600},
		"absolute":                     {"touch real; chmod 640 real; ln -s $PWD/real list", "list", "real", 0o640},
		"dangling":                     {"mkdir d; ln -s d/real list", "list", "d/real", 0o644},
		"chain":                        {"mkdir a b; touch b/real; chmod 604 b/real; ln -s ../b/real a/next; ln -s a/next list", "list", "b/real", 0o604},
		"parent of a linked directory": {"mkdir -p x/y; ln -s x/y d; ln -s ../real x/y/list", "d/list", "x/real", 0o644},
		"link through a linked parent": {"mkdir -p x/y; ln -s x/y d; ln -s d/../real list", "list", "x/real", 0o644},
	} {
		t.Run(name, func(t *testing.T) {
			t.Chdir(prepare(t, c.script))
			if err := atomicfile.Rewrite(c.path, []byte("new"), 0o644); err != nil {
				t.Fatal(err)
			}
			for _, path := range []string{c.path, c.written} {
				if content, err := os.ReadFile(path); string(content) != "new" {
					t.Fatalf("%s holds %q: %v", path, content, err)
				}
			}
			if info, _ := os.Lstat(c.written); info.Mode() != c.mode {
				t.Errorf("the mode is %v, want %v", info.Mode(), c.mode)
			}
		})
	}
}

func TestRewriteRefuses(t *testing.T) {
	for script, says := range map[string]string{
		"ln -s list list":         "too many levels",
		"mkdir list":              "not a regular file",
		"mkfifo p; ln -s p list":  "not a regular file",
		"ln -s missing/real list": "no such file",
	} {
		err := atomicfile.Rewrite(filepath.Join(prepare(t, script), "list"), nil, 0o644)
		if err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("after %s: %v", script, err)
		}
	}
}

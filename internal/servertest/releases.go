package servertest

import (
	"math"
	"os/exec"
	"path/filepath"
	"reflect"
	"testing"
)

// Release is a version of IRDB that people may run.
type Release struct{ Version, Commit string }

// Releases lists them all. Today's version must open the data of each, and serve its clients.
var Releases = []Release{
	{Version: "0.1.0", Commit: "3f00fa6507c8b56ffbe7ed4f8b3899fbf9163f9e"},
	{Version: "0.1.0+90e3b6e", Commit: "90e3b6e5cfbceda0a5addfde235041fbdd65a6b7"},
	{Version: "0.1.0+415ca07", Commit: "415ca07dcb5fb1c8ba57fb0ba47a080a41f9697a"},
}

// Build compiles the release from the history of this checkout, and returns the path of the binary.
func (r Release) Build(t testing.TB) string {
	t.Helper()
	git, dir := Program(t, "git"), t.TempDir()
	if exec.CommandContext(t.Context(), git, "-C", Root(), "cat-file", "-e", r.Commit+"^{commit}").Run() != nil {
		Lacks(t, "the commit "+r.Commit+" in the git history of this checkout")
	}
	for _, step := range [][]string{
		{git, "-C", Root(), "archive", "-o", filepath.Join(dir, "source.tar"), r.Commit},
		{Program(t, "tar"), "-xf", "source.tar"},
		{"go", "build", "-buildvcs=false", "-o", "irdb", "./cmd/irdb"},
	} {
		cmd := exec.CommandContext(t.Context(), step[0], step[1:]...)
		cmd.Dir = dir
		if output, err := cmd.CombinedOutput(); err != nil {
			t.Fatalf("%v: %v\n%s", step, err, output)
		}
	}
	return filepath.Join(dir, "irdb")
}

// Holds reports whether decoded JSON equals a release's, but for the fields
// that later versions have added. Numbers may differ by tolerance.
func Holds(got, want any, tolerance float64) bool {
	switch want := want.(type) {
	case map[string]any:
		fields, same := got.(map[string]any)
		for name, value := range want {
			field, present := fields[name]
			same = same && present && Holds(field, value, tolerance)
		}
		return same
	case []any:
		items, same := got.([]any)
		same = same && len(items) == len(want)
		for i := 0; same && i < len(want); i++ {
			same = Holds(items[i], want[i], tolerance)
		}
		return same
	case float64:
		number, isNumber := got.(float64)
		return isNumber && math.Abs(number-want) <= tolerance
	}
	return reflect.DeepEqual(got, want)
}

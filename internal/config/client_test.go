package config

import "testing"

func TestDefaultStateDir(t *testing.T) {
	for _, c := range []struct {
		environment map[string]string
		isRoot      bool
		want        string
	}{
		{map[string]string{"STATE_DIRECTORY": "/var/lib/a:/var/lib/b", "HOME": "/root"}, true, "/var/lib/a"},
		{map[string]string{"XDG_STATE_HOME": "/state", "HOME": "/root"}, true, "/var/lib/irdb-sync"},
		{map[string]string{"XDG_STATE_HOME": "/state", "HOME": "/home/a"}, false, "/state/irdb-sync"},
		{map[string]string{"XDG_STATE_HOME": "relative", "HOME": "/home/a"}, false, "/home/a/.local/state/irdb-sync"},
		{nil, false, ""},
	} {
		got, err := defaultStateDir(func(name string) string { return c.environment[name] }, c.isRoot)
		if got != c.want || (err != nil) != (c.want == "") {
			t.Errorf("%v gives %q, %v; want %q", c.environment, got, err, c.want)
		}
	}
}

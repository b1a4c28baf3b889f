package csengine

import (
	"reflect"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"
)

var overlays = []string{
	"", "# Only a remark.\n", "# Why.\ndb_config:\n  use_wal: true\n",
	"api:\n  client:\n    insecure_skip_verify: false\n",
	"api:\n  server:\n    listen_uri: 0.0.0.0:8080 # for the others\n",
	"api:\n  server:\n    enable: true\n",
}

func TestLeavingRestoresTheOverlay(t *testing.T) {
	for _, before := range overlays {
		during, err := disableLocalAPI([]byte(before))
		if err != nil || !strings.Contains(string(during), "    enable: false #") {
			t.Errorf("%q becomes %q, %v", before, during, err)
		}
		// The user adds a setting meanwhile.
		const added = "prometheus:\n  enabled: false\n"
		if after, err := restoreLocalAPI(during); err != nil || string(after) != before || before == "" && after != nil {
			t.Errorf("%q comes back as %q, %v", before, after, err)
		} else if after, _ := restoreLocalAPI(append(during, added...)); !strings.HasSuffix(string(after), added) || strings.Contains(string(after), "irdb") {
			t.Errorf("%q comes back as %q", before, after)
		}
	}
	const theirs = "api:\n    server:\n        enable: false\n"
	if after, err := restoreLocalAPI([]byte(theirs)); err != nil || string(after) != theirs {
		t.Errorf("the user's own setting becomes %q, %v", after, err)
	}
}

func TestAnOverlayThatCannotBeEditedIsRefused(t *testing.T) {
	for _, text := range []string{"a: 1\n---\nb: 2\n", "- a\n", "api: 3\n", "x: &s {a: 1}\napi:\n  server: *s\n", "api: &s {}\nother: *s\n", "a: [\n"} {
		if got, err := disableLocalAPI([]byte(text)); err == nil {
			t.Errorf("%q becomes %q", text, got)
		}
	}
}

// FuzzOverlay requires that turning the local API off changes no other setting.
func FuzzOverlay(f *testing.F) {
	for _, text := range append(overlays, "{api: {server: {a: 1}}}", "api:\r\n  server:\r\n", "\ufeffa: 1\n", "---\n", "a: {b}", "?", "\xff\xfe") {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		var want, got map[string]any
		edited, err := disableLocalAPI([]byte(text))
		if err != nil || yaml.Unmarshal([]byte(text), &want) != nil {
			return
		}
		if err := yaml.Unmarshal(edited, &got); err != nil {
			t.Fatalf("%q becomes %q: %v", text, edited, err)
		}
		if want == nil {
			want = map[string]any{}
		}
		inner := want
		for _, key := range enablePath[:2] {
			if inner[key] == nil {
				inner[key] = map[string]any{}
			}
			if inner, _ = inner[key].(map[string]any); inner == nil {
				return // its keys are not all text
			}
		}
		inner["enable"] = false
		if !reflect.DeepEqual(got, want) && !strings.Contains(strings.ToLower(text), ".nan") {
			t.Errorf("%q becomes %q", text, edited)
		}
	})
}

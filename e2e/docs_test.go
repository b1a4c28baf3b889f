package e2e

import (
	"flag"
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/irdb-project/irdb/internal/config"
	"github.com/irdb-project/irdb/internal/servertest"
)

var update = flag.Bool("update", false, "rewrite the generated parts of the docs")

var generated = regexp.MustCompile(`(?s)<!-- generated -->\n.*<!-- end -->\n`)

// requireGenerated checks a file, or the marked part of it, against the code.
func requireGenerated(t *testing.T, path, content string) {
	t.Helper()
	have := string(must(os.ReadFile(path)))
	if generated.MatchString(have) {
		content = generated.ReplaceAllLiteralString(have, "<!-- generated -->\n"+content+"<!-- end -->\n")
	}
	if *update {
		must(0, os.WriteFile(path, []byte(content), 0o644))
	} else if have != content {
		t.Errorf("%s differs from the code; run: go test ./e2e -run Docs -update", path)
	}
}

func TestDocsListTheSettings(t *testing.T) {
	var table, example strings.Builder
	example.WriteString("# Copy to .env and uncomment what you change. The values shown are the defaults.\n")
	section := ""
	for _, setting := range config.Settings() {
		if setting.Section != section {
			section = setting.Section
			fmt.Fprintf(&table, "\n## %s\n\n| Variable | Default | Meaning |\n|---|---|---|\n", strings.ToUpper(section[:1])+section[1:])
			fmt.Fprintf(&example, "\n## %s\n", section)
		}
		name, fallback := "`"+setting.Name+"`", ""
		if setting.Secret {
			name += " (secret)"
		}
		if setting.Default != "" {
			fallback = "`" + setting.Default + "`"
		}
		fmt.Fprintf(&table, "| %s | %s | %s |\n", name, fallback, strings.ReplaceAll(setting.Description, "*", `\*`))
		fmt.Fprintf(&example, "\n# %s\n#%s=%s\n", setting.Description, setting.Name, setting.Default)
	}
	requireGenerated(t, "../docs/reference/configuration.md", table.String())
	requireGenerated(t, "../.env.example", example.String())
}

func TestDocsListTheRoutes(t *testing.T) {
	var table strings.Builder
	table.WriteString("| Route | Needs | Does |\n|---|---|---|\n")
	for _, route := range servertest.Start(t, nil).API().Routes() {
		if route.Summary != "" {
			fmt.Fprintf(&table, "| `%s` | %s | %s |\n", route.Pattern, route.Needs, route.Summary)
		}
	}
	requireGenerated(t, "../docs/reference/routes.md", table.String())
}

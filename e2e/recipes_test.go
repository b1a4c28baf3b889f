package e2e

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/irdb-project/irdb/internal/recipe"
)

// What stands for a reader's own values in the docs.
const (
	docsAPI   = "https://irdb-api.example.com"
	docsToken = "TOKEN"
)

// recipePlace matches the part of a page that is generated from a recipe, and captures its name.
var recipePlace = regexp.MustCompile(`(?s)<!-- from internal/recipe/(\w+)\.md -->\n.*?<!-- end of recipe -->\n`)

func TestDocsShowTheRecipes(t *testing.T) {
	var shown []string
	for _, path := range manualPages() {
		have := string(must(os.ReadFile(path)))
		want := recipePlace.ReplaceAllStringFunc(have, func(place string) string {
			name := recipePlace.FindStringSubmatch(place)[1]
			shown = append(shown, name)
			return "<!-- from internal/recipe/" + name + ".md -->\n" + recipe.Get(name, docsAPI, docsToken).Markdown() + "<!-- end of recipe -->\n"
		})
		if have == want {
			continue
		}
		if *update {
			must(0, os.WriteFile(path, []byte(want), 0o644))
		} else {
			t.Errorf("%s differs from internal/recipe; make the change there, and run: go test ./e2e -run Docs -update", path)
		}
	}
	slices.Sort(shown)
	if !slices.Equal(shown, slices.Sorted(slices.Values(recipe.Names))) {
		t.Errorf("the docs show %q; want each of recipe.Names once: %q", shown, recipe.Names)
	}
}

// consoleCode returns the code blocks that the console shows for a consumer, filled in as the docs are.
func consoleCode(t *testing.T) (blocks []string) {
	h := newHost(t, "API_PUBLIC_URL="+docsAPI)
	h.run("token create --kind consumer --name edge --policy moderate")
	s := h.serve()
	admin := newWebUser(t, s.ConsoleURL)
	admin.signInLocally(s)
	for _, match := range regexp.MustCompile(`(?s)<pre>(.*?)</pre>`).FindAllStringSubmatch(admin.get("/app/consumers/1").body, -1) {
		blocks = append(blocks, match[1])
	}
	if len(blocks) < len(recipe.Names) {
		t.Fatalf("the console shows only %q", blocks)
	}
	return blocks
}

func TestTheConsoleShowsTheDocumentedCode(t *testing.T) {
	var docs strings.Builder
	for _, path := range manualPages() {
		docs.WriteString(strings.NewReplacer("$CONSUMER_TOKEN", docsToken, "https://irdb.example.com", docsAPI).Replace(string(must(os.ReadFile(path)))))
	}
	// The first block only pulls the list with curl.
	for _, code := range consoleCode(t)[1:] {
		code = strings.TrimPrefix(code, "export IRDB_URL="+docsAPI+" IRDB_TOKEN="+docsToken+"\n")
		if !strings.Contains(docs.String(), "\n"+code+"\n```") {
			t.Errorf("the docs lack this block of the console's:\n%s", code)
		}
	}
}

// The bouncer gets Debian's configuration, and the console's lines as its ".local" file.
func TestTheConsolesCrowdSecRecipe(t *testing.T) {
	h := newHost(t).namespace("nft", "crowdsec-firewall-bouncer")
	blocks := consoleCode(t)
	code := blocks[slices.IndexFunc(blocks, func(code string) bool { return strings.Contains(code, "api_key:") })]
	keys, s := h.tokens("moderate"), h.serve()
	s.as(keys.reporter).run("report 192.0.2.1 spam")

	packaged := string(must(os.ReadFile("/etc/crowdsec/bouncers/crowdsec-firewall-bouncer.yaml")))
	config := h.write("bouncer.yaml", strings.NewReplacer(
		"/var/run/", h.dir, "/var/log/", h.dir, "log_mode: file", "log_mode: stdout", "daemonize: true", "daemonize: false",
	).Replace(packaged))
	h.write("bouncer.yaml.local", strings.NewReplacer(docsAPI, s.URL, docsToken, keys.consumer).Replace(code))
	// With no programs on its PATH, it is as if installed without the packages that it only recommends.
	bouncer := start(t, h.command("sh", "-c", `program=$(command -v crowdsec-firewall-bouncer); PATH=/nowhere exec "$program" -c "$1"`, "sh", config))
	bouncer.awaitLine("1 decision added")
	eventually(t, "the ban", func() bool { return h.nftHolds("ip crowdsec crowdsec-blacklists", "192.0.2.1") })
}

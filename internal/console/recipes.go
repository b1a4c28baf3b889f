package console

import (
	"strings"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/recipe"
)

// syncEnv passes the token in the environment, because other users can read a command line.
const syncEnv = "export IRDB_URL={api} IRDB_TOKEN={token}\n"

// curlSnippet returns a curl command for path, which may end with more curl options.
func (v *visit) curlSnippet(label, token, path string) snippet {
	command := recipe.Fill(`curl -H "Authorization: Bearer {token}" {api}`+path, v.apiAddress().URL, token)
	return snippet{label, []snippetPart{{Text: command}}}
}

// consumerRecipes returns every recipe, with the API's address and a token filled in.
func (v *visit) consumerRecipes(token string) []snippet {
	all := []snippet{v.curlSnippet("Pull the list", token, "/api/v1/blocklist")}
	for _, name := range recipe.Names {
		found := recipe.Get(name, v.apiAddress().URL, token)
		shown := snippet{Label: found.Title}
		for _, step := range found.Steps {
			// The docs set these variables once per page, but here each step must work by itself.
			if strings.HasPrefix(step.Code, "irdb ") {
				step.Code = recipe.Fill(syncEnv, v.apiAddress().URL, token) + step.Code
			}
			shown.Parts = append(shown.Parts, snippetPart{Note: strings.ReplaceAll(step.Note, "`", ""), Text: step.Code})
		}
		all = append(all, shown)
	}
	return all
}

// starterSnippets returns commands for trying out a new token.
func (v *visit) starterSnippets(token api.Token) []snippet {
	switch token.Kind {
	case api.TokenReporter:
		return []snippet{v.curlSnippet("Send a report", token.RawToken, `/api/v1/report -d '{"ip":"203.0.113.42","category":"brute_force"}'`)}
	case api.TokenConsumer:
		return v.consumerRecipes(token.RawToken)
	}
	return []snippet{v.curlSnippet("Try it", token.RawToken, "/api/v1/admin/me")}
}

package console

import (
	"encoding/json"
	"strings"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/recipe"
)

// syncEnv passes the token in the environment, because other users can read a command line.
const syncEnv = "export IRDB_URL={api} IRDB_TOKEN={token}\n"

// filled puts in the API's address and a token, and the certificate to trust if the server signs its own.
func (v *visit) filled(code, token string) string {
	address := v.apiAddress()
	if address.OwnCA {
		code = trustOwnCA.Replace(code)
	}
	return recipe.Fill(code, address.URL, token)
}

var trustOwnCA = strings.NewReplacer(
	"curl ", "curl --cacert "+caFile+" ", "export IRDB_URL", "export IRDB_CA_FILE="+caFile+" IRDB_URL", "url: {api}/", "url: {api}/\nca_cert_path: "+caFile)

// curlSnippet returns a curl command for path, which may end with more curl options.
func (v *visit) curlSnippet(label, token, path string) snippet {
	command := v.filled(`curl -H "Authorization: Bearer {token}" {api}`+path, token)
	return snippet{label, []snippetPart{{Text: command}}}
}

// consumerRecipes returns every recipe, with the API's address and a token filled in.
func (v *visit) consumerRecipes(token string) []snippet {
	all := []snippet{v.curlSnippet("Pull the list", token, "/api/v1/blocklist")}
	for _, name := range recipe.Names {
		found := recipe.Template(name)
		shown := snippet{Label: found.Title}
		for _, step := range found.Steps {
			// The docs set these variables once per page, but here each step must work by itself.
			if strings.HasPrefix(step.Code, "irdb ") {
				step.Code = syncEnv + step.Code
			}
			shown.Parts = append(shown.Parts, snippetPart{Note: strings.ReplaceAll(step.Note, "`", ""), Text: v.filled(step.Code, token)})
		}
		all = append(all, shown)
	}
	check := v.filled(`curl -sS "{api}/api/v2/check?ipAddress=203.0.113.7" -H "Key: {token}"`, token)
	return append(all, snippet{"Scripts for AbuseIPDB", []snippetPart{{Note: abuseIPDBNote, Text: check}}})
}

const abuseIPDBNote = "Give the script this address in place of AbuseIPDB's, and the token as its key."

func (v *visit) reporterRecipes(name, token string) []snippet {
	login, _ := json.Marshal(name) // which is valid YAML too
	return []snippet{
		v.curlSnippet("Send a report", token, `/api/v1/report -d '{"ip":"203.0.113.42","category":"brute_force"}'`),
		{"CrowdSec's engine", []snippetPart{
			{Note: "Put this in /etc/crowdsec/local_api_credentials.yaml.local.", Text: v.filled("url: {api}/\npassword: {token}\nlogin: ", token) + string(login)},
			{Note: "Put this in /etc/crowdsec/config.yaml.local, and restart CrowdSec. Point any bouncers at IRDB first.", Text: "api:\n  server:\n    enable: false"},
		}},
		{"Scripts for AbuseIPDB", []snippetPart{{Note: abuseIPDBNote, Text: v.filled(`curl {api}/api/v2/report -H "Key: {token}" -d ip=203.0.113.42 -d categories=18,22`, token)}}},
	}
}

func dnsblCard(p api.Policy) card {
	c := card{Title: "DNS blocklist", Note: "A policy with a comma, = or an apostrophe in its name cannot be served to mail servers."}
	if !strings.ContainsAny(p.Name, ",='") {
		c.Note, c.Snippets = "Mail servers can ask for this list by DNS.", []snippet{{"Serve it", []snippetPart{
			{Note: "Add this to the server's .env, and restart it. Then have the mail server's resolver pass the zone on to that port.", Text: "DNSBL_LISTEN=127.0.0.1:8053\nDNSBL_ZONES='bl.example.com=" + p.Name + "'"},
		}}}
	}
	return c
}

// starterSnippets returns commands for trying out a new token.
func (v *visit) starterSnippets(token api.Token) []snippet {
	switch token.Kind {
	case api.TokenReporter:
		// The token must be shown even if its reporter's name cannot be had.
		reporter, _ := v.irdb.Reporters().Get(v.ctx, token.ReporterID)
		return v.reporterRecipes(reporter.Name, token.RawToken)
	case api.TokenConsumer:
		return v.consumerRecipes(token.RawToken)
	}
	return []snippet{v.curlSnippet("Try it", token.RawToken, "/api/v1/admin/me")}
}

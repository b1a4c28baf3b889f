// Package recipe holds the steps that connect a firewall or a proxy to IRDB. The
// console shows them, the docs are generated from them, and the tests follow them.
//
// Each recipe is a Markdown file in this folder: a "# Title" line, then steps. A
// step is prose followed by one fenced code block. The console shows the prose as
// plain text, so it has no markup but backticks. The code may hold {api}, {token}
// and {basic}, which is {api} with the token as its password.
//
// After changing a file, run: go test ./e2e -run Docs -update
package recipe

import (
	"embed"
	"fmt"
	"regexp"
	"strings"
)

//go:embed *.md
var files embed.FS

// Names lists the recipes, in the order that the console shows them. Each is a file's name without ".md".
var Names = []string{"nftables", "ipset", "nginx", "geoip2", "haproxy", "pfsense", "opnsense", "paloalto", "fortigate", "mikrotik", "crowdsec"}

// Recipe is how to set up one program or device.
type Recipe struct {
	Title string
	Steps []Step
}

// Step is code to copy, with a note that says where it goes.
type Step struct {
	Note string
	// Language is the word after the opening fence, such as "sh".
	Language string
	Code     string
}

var stepPattern = regexp.MustCompile("(?s)(.*?)```(\\w*)\n(.*?)\n```\n")

// Get returns the recipe with the given name, for an API's URL and a consumer token.
func Get(name, apiURL, token string) Recipe {
	found := Template(name)
	for i := range found.Steps {
		found.Steps[i].Code = Fill(found.Steps[i].Code, apiURL, token)
	}
	return found
}

// Template is [Get] without [Fill]. It panics if there is no such file, or if the file is malformed.
func Template(name string) Recipe {
	content, err := files.ReadFile(name + ".md")
	if err != nil {
		panic(err)
	}
	heading, body, _ := strings.Cut(string(content), "\n")
	if rest := stepPattern.ReplaceAllString(body, ""); strings.TrimSpace(rest) != "" {
		panic(fmt.Sprintf("%s.md must end with a code block, not with %q", name, rest))
	}
	found := Recipe{Title: strings.TrimPrefix(heading, "# ")}
	for _, match := range stepPattern.FindAllStringSubmatch(body, -1) {
		found.Steps = append(found.Steps, Step{Note: strings.TrimSpace(match[1]), Language: match[2], Code: match[3]})
	}
	return found
}

// Fill replaces {api}, {token} and {basic} in code.
func Fill(code, apiURL, token string) string {
	apiURL = strings.TrimRight(apiURL, "/")
	withPassword := strings.Replace(apiURL, "://", "://irdb:"+token+"@", 1)
	return strings.NewReplacer("{api}", apiURL, "{token}", token, "{basic}", withPassword).Replace(code)
}

// Markdown returns the steps as the docs show them.
func (r Recipe) Markdown() string {
	var blocks []string
	for _, step := range r.Steps {
		if step.Note != "" {
			blocks = append(blocks, step.Note)
		}
		blocks = append(blocks, "```"+step.Language+"\n"+step.Code+"\n```")
	}
	return strings.Join(blocks, "\n\n") + "\n"
}

package rules

import (
	"regexp"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/entity"
)

func TestDefaultMappings(t *testing.T) {
	c := &Catalog{}
	for category, scenarios := range map[string]string{
		"brute_force": "ssh-bf ssh-slow-bf_user-enum http-bf-wordpress_bf dovecot-spam exim-bf something-new",
		"scanner":     "http-probing http-cve-probing iptables-scan-multi_ports http-crawl-non_statics http-bad-user-agent",
		"spam":        "postfix-spam postscreen-rbl exim-spam",
		"web_attack":  "CVE-2022-26134 http-sqli-probbing-detection http-path-traversal-probing appsec-vpatch nginx-req-limit-exceeded",
	} {
		for scenario := range strings.FieldsSeq(scenarios) {
			if got := c.CategoryFor(api.ProtocolCrowdSec, "crowdsecurity/"+scenario); got != category {
				t.Errorf("%s is %q, want %s", scenario, got, category)
			}
		}
	}
	for number := 1; number <= api.AbuseIPDBCategories+1; number++ {
		if got := c.CategoryFor(api.ProtocolAbuseIPDB, strconv.Itoa(number)); (got == "") != (number == 13 || number > api.AbuseIPDBCategories) {
			t.Errorf("%d is %q", number, got)
		}
	}
}

func TestTheMostSpecificMappingWins(t *testing.T) {
	tables := Tables{Categories: []entity.Category{{ID: 1, Slug: "one"}, {ID: 2, Slug: "two"}}}
	for i, pattern := range []string{"acme/*", "acme/ssh-*", "*/ssh-slow", "acme/ssh-test*", "acme/ssh-test"} {
		tables.CategoryMappings = append(tables.CategoryMappings,
			entity.CategoryMapping{ID: int64(i + 1), Protocol: api.ProtocolCrowdSec, Pattern: pattern, CategoryID: []int64{1, 2, 1, 1, 0}[i]})
	}
	c, err := NewCatalog(tables)
	if err != nil {
		t.Fatal(err)
	}
	for label, want := range map[string]string{
		"acme/x": "one", "ACME/ssh-bf": "two", "acme/ssh-slow": "two", "x/ssh-slow": "one", "acme/ssh-test": "", "acme/ssh-tests": "one", "x/ssh-bf": "brute_force",
	} {
		if got := c.CategoryFor(api.ProtocolCrowdSec, label); got != want {
			t.Errorf("%s is %q, want %q", label, got, want)
		}
	}
	if got := c.CategoryFor(api.ProtocolAbuseIPDB, "acme/x"); got != "" {
		t.Errorf("another protocol's mapping gives %q", got)
	}
}

func FuzzMatches(f *testing.F) {
	f.Add("a*b*b", "a/b")
	f.Add("*a**b", "aab")
	f.Add("ab*ba", "aba")
	f.Fuzz(func(t *testing.T, pattern, text string) {
		model, err := regexp.Compile(`(?s)^` + strings.ReplaceAll(regexp.QuoteMeta(pattern), `\*`, `.*`) + `$`)
		if err == nil && utf8.ValidString(text) && matches(pattern, text) != model.MatchString(text) {
			t.Errorf("%q on %q: want %v", pattern, text, model.MatchString(text))
		}
	})
}

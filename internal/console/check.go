package console

import (
	"cmp"
	"net/url"
	"slices"
	"strings"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/words"
)

const (
	checkPath = "/app/check"
	// maxCheckBytes is a few megabytes of log, after URL encoding.
	maxCheckBytes = 8 << 20
)

// checkPathFor shows the verdicts on some addresses, unless they are too many for a proxy's limit on URLs.
func checkPathFor(ips []string) string {
	const longestQuery = 2000
	if query := url.QueryEscape(strings.Join(ips, " ")); len(query) <= longestQuery {
		return checkPath + "?text=" + query
	}
	return checkPath
}

// checkPage gives the verdict on each address in a text, which is not stored.
func checkPage(v *visit) *page {
	text := v.r.FormValue("text")
	p := &page{Title: "Check a text", Lead: "Paste a log, a mail header or any other text, and see the verdict on each address in it. The text is not stored."}
	p.Cards = []card{{Form: &form{ID: "check", Action: checkPath, Submit: "Check", Fields: []field{
		{Name: "text", Label: "Text", Type: "textarea", Value: text, Required: true, Placeholder: "Failed password for root from 203.0.113.42 port 50122 ssh2"},
	}}}}
	if strings.TrimSpace(text) == "" {
		return p
	}
	ips, times := tallyAddresses(text)
	if len(ips) > api.MaxTargets {
		p.Warning = "The text has " + words.Int(len(ips)) + " addresses. These are the " + words.Int(api.MaxTargets) + " that it names most often."
		ips = ips[:api.MaxTargets]
	}
	found, blocked := call(v.irdb.Summaries(v.ctx, ips)).orFail(v), 0
	results := plainTable(found, slices.Insert(slices.Clone(summaryColumns), 1, ">Times"), "There is no IP address in this text.", func(a api.AddressSummary) []cell {
		if a.Blocked {
			blocked++
		}
		return slices.Insert(summaryCells(a), 1, numberCell(words.Int(times[a.IP])))
	})
	p.Cards = append(p.Cards, card{
		Title: words.Count(len(found), "address", "addresses") + ", " + words.Int(blocked) + " blocked",
		Table: v.selectable(results, found, checkPathFor(ips)), Credits: call(v.irdb.Countries(v.ctx)).orFail(v).Attribution,
	})
	return p
}

// tallyAddresses returns a text's addresses, the most frequent first, and how often each occurs.
func tallyAddresses(text string) (ips []string, times map[string]int) {
	times = map[string]int{}
	for addr := range ipnet.InText(text) {
		ip := addr.String()
		times[ip]++
		if times[ip] == 1 {
			ips = append(ips, ip)
		}
	}
	slices.SortStableFunc(ips, func(a, b string) int { return cmp.Compare(times[b], times[a]) })
	return ips, times
}

package e2e

import (
	"encoding/json"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/irdb-project/irdb/internal/servertest"
)

// prometheus is a real Prometheus, on the sample configuration.
type prometheus struct{ *server }

func startPrometheus(h *host, targets ...string) *prometheus {
	addresses := strings.ReplaceAll(string(must(json.Marshal(targets))), "http://", "")
	config := regexp.MustCompile(`targets: .*`).ReplaceAllLiteralString(monitoringFile("prometheus.yml"), "targets: "+addresses)
	h.write("prometheus.yml", strings.ReplaceAll(config, "30s", "2s"))
	listen := "127.0.0.1:" + servertest.FreePort(h.t)
	running := start(h.t, h.command("prometheus", "--config.file=prometheus.yml", "--storage.tsdb.path=tsdb", "--web.listen-address="+listen))
	running.awaitLine("Server is ready")
	return &prometheus{&server{process: running, host: h, URL: "http://" + listen}}
}

func askPrometheus[Data any](p *prometheus, path string) Data {
	var answer struct {
		Data  Data
		Error string
	}
	_, body := p.get("/api/v1/"+path, "")
	if err := json.Unmarshal([]byte(body), &answer); err != nil || answer.Error != "" {
		panic(path + ": " + body)
	}
	return answer.Data
}

type promSample struct {
	Metric map[string]string
	// Value holds the time and the value.
	Value [2]json.RawMessage
}

func (p *prometheus) query(expr string) []promSample {
	return askPrometheus[struct{ Result []promSample }](p, "query?query="+url.QueryEscape(expr)).Result
}

// values returns those of a query's result, with spaces between them.
func (p *prometheus) values(expr string) string {
	var values []string
	for _, sample := range p.query(expr) {
		values = append(values, strings.Trim(string(sample.Value[1]), `"`))
	}
	return strings.Join(values, " ")
}

// alertSummaries returns those of the pending and firing alerts, sorted, one to a line.
func (p *prometheus) alertSummaries() string {
	type alert struct{ Annotations struct{ Summary string } }
	var summaries []string
	for _, active := range askPrometheus[struct{ Alerts []alert }](p, "alerts").Alerts {
		summaries = append(summaries, active.Annotations.Summary)
	}
	slices.Sort(summaries)
	return strings.Join(summaries, "\n")
}

// awaitText is [eventually] for a text, and shows the last one if it gives up.
func awaitText(t *testing.T, what, want string, get func() string) {
	t.Helper()
	var got string
	defer func() {
		if got != want {
			t.Logf("got:\n%s\nwant:\n%s", got, want)
		}
	}()
	eventually(t, what, func() bool {
		time.Sleep(100 * time.Millisecond)
		got = get()
		return got == want
	})
}

var (
	// Of the names in a query, only those of metrics start like this.
	promSelector = regexp.MustCompile(`\b((?:irdb_|go_|process_|up\b)\w*)(?:\{([^}]*)\})?`)
	promMatcher  = regexp.MustCompile(`(\w+)(=~|!=|=)"([^"]*)"`)
	promGrouping = regexp.MustCompile(`\b(?:by|on) \(([^)]*)\)`)
	// This finds a label in an alert's text, or in a panel's legend.
	promShownLabel = regexp.MustCompile(`(?:\$labels\.|\{\{)(\w+)`)
)

// requireNames requires that Prometheus has scraped every metric, label and label value that a query or its text names.
// It so finds a renaming even where the result is the same, as for an alert that is quiet.
func (p *prometheus) requireNames(t *testing.T, what, expr, text string) {
	t.Helper()
	var labels, selectors []string
	for _, found := range slices.Concat(promGrouping.FindAllStringSubmatch(expr, -1), promShownLabel.FindAllStringSubmatch(text, -1)) {
		labels = append(labels, strings.Split(found[1], ", ")...)
	}
	for _, selector := range promSelector.FindAllStringSubmatch(expr, -1) {
		metric := selector[1]
		selectors = append(selectors, metric)
		for _, label := range labels {
			selectors = append(selectors, metric+"{"+label+`!=""}`)
		}
		for _, matcher := range promMatcher.FindAllStringSubmatch(selector[2], -1) {
			for value := range strings.SplitSeq(matcher[3], "|") {
				selectors = append(selectors, metric+"{"+matcher[1]+strings.TrimPrefix(matcher[2], "!")+`"`+value+`"}`)
			}
		}
	}
	missing := slices.DeleteFunc(slices.Clone(selectors), func(selector string) bool { return len(p.query("last_over_time("+selector+"[1h])")) > 0 })
	if len(selectors) == 0 || len(missing) > 0 {
		t.Errorf("%s names no metric, or what the server does not have: %q", what, missing)
	}
}

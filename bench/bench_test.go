package main

import (
	"encoding/xml"
	"slices"
	"strings"
	"testing"
	"time"
)

const wrkOutput = `Running 1s test @ http://127.0.0.1:8081
  1 threads and 64 connections
  Thread Stats   Avg      Stdev     Max   +/- Stdev
    Latency     1.20ms  500.00us   9.00ms   80.99%
  Latency Distribution
     90%    2.00ms
     99%    4.50ms
  1234 requests in 1.00s, 1.00MB read
Requests/sec:   1234.50
Transfer/sec:      1.00MB`

func TestParseWrk(t *testing.T) {
	for text, p99 := range map[string]time.Duration{"4.50ms": 4500 * time.Microsecond, "812.00us": 812 * time.Microsecond, "1.25s": 1250 * time.Millisecond} {
		got, err := parseWrk(strings.Replace(wrkOutput, "4.50ms", text, 1))
		if want := (wrkResult{1234.5, p99}); err != nil || got != want {
			t.Errorf("%s: got %v, %v; want %v", text, got, err, want)
		}
	}
	for name, printed := range map[string]string{
		"bad status":   wrkOutput + "\n  Non-2xx or 3xx responses: 1",
		"socket error": wrkOutput + "\n  Socket errors: connect 0, read 1, write 0, timeout 0",
		"no answer":    strings.Replace(wrkOutput, "1234.50", "0.00", 1),
		"no output":    "",
	} {
		if _, err := parseWrk(printed); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
}

func TestVerdicts(t *testing.T) {
	bare := yardstick{"bare", 100}
	for _, c := range []struct {
		row  row
		want string
	}{
		{row{"a", perSecond, 50, bare, target{atLeast, 0.5}}, "| a | 50/s | 100/s (bare) | 0.50× | ≥ 0.5× | met |"},
		{row{"a", perSecond, 49, bare, target{atLeast, 0.5}}, "| 0.49× | ≥ 0.5× | **missed** |"},
		{row{"a", seconds, 200, bare, target{atMost, 2}}, "| 2.00× | ≤ 2× | met |"},
		{row{"a", seconds, 200, bare, target{under, 2}}, "| 2.00× | < 2× | **missed** |"},
		{row{"a", count, 0.12, bare, target{atMost, 0.01}}, "| 0.0012× | ≤ 0.01× | met |"},
		{row{"a", seconds, 8.5, yardstick{}, target{atMost, 8}}, "| a | 8.5 s |  |  | ≤ 8 s | **missed** |"},
		{row{"a", megabytes, 150, yardstick{}, target{atMost, 200}}, "| ≤ 200 MB | met |"},
		{row{"a", seconds, 0.0125, yardstick{}, target{}}, "| a | 12.5 ms |  |  |  |  |"},
	} {
		if got := table([]row{c.row}); !strings.HasSuffix(got, c.want+"\n") {
			t.Errorf("got\n%swant it to end with %s", got, c.want)
		}
	}
}

func TestChartShowsTheMarginsOfRowsWithATarget(t *testing.T) {
	var svg struct {
		Texts []string `xml:"text"`
	}
	drawn := chart([]row{{name: "a < b", measured: 4, target: target{atMost, 8}}, {name: "untargeted", measured: 1}})
	if err := xml.Unmarshal([]byte(drawn), &svg); err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(svg.Texts[1:], []string{"a < b", "2.00×", "target"}) {
		t.Errorf("got %q", svg.Texts)
	}
}

func TestOnlyKeepsTheOrderAndRefusesTypos(t *testing.T) {
	if got, err := chooseSteps(options{only: "writes,memory"}); err != nil || len(got) != 3 || got[1].name != "memory" || got[2].name != "writes" {
		t.Errorf("got %v, %v", got, err)
	}
	for _, only := range []string{"lookup", "replicas"} {
		if _, err := chooseSteps(options{only: only}); err == nil {
			t.Errorf("%s: no error", only)
		}
	}
}

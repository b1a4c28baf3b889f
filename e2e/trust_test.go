package e2e

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"
)

func TestTrustCommands(t *testing.T) {
	for _, place := range []string{"on the server", "elsewhere"} {
		t.Run(place, func(t *testing.T) {
			h := newHost(t)
			keys, s := h.tokens("paranoid"), h.serve()
			second := s.as(h.run("token create --kind reporter --name second"))
			if place == "elsewhere" {
				h = newHost(t, "IRDB_URL="+s.URL, "IRDB_TOKEN="+keys.admin)
			}
			testTrustCommands(t, h, s.as(keys.reporter), second, s.as(keys.consumer))
		})
	}
}

func testTrustCommands(t *testing.T, h, web, second, consumer *host) {
	awaitLines := func(want int) {
		t.Helper()
		eventually(t, fmt.Sprint("a list of ", want), func() bool { return len(strings.Fields(consumer.run("blocklist"))) == want })
	}
	history := "time,ip\n"
	for i := range 30 {
		history += fmt.Sprintf("%s,45.0.0.%d\n", time.Now().Add(time.Duration(i-30)*time.Hour).Format(time.RFC3339), i)
	}
	web.write("history.csv", history)
	requireText(t, h.run("reporter limit web 10"), "may name 10 addresses an hour")
	_, said, err := web.try(binary, "import", "history.csv", "--category", "spam", "--time-column", "time")
	must(0, err)
	requireText(t, said, "20 of these count nothing yet")
	awaitLines(10)
	requireText(t, h.run("status")+h.run("reporter list")+h.run("why 45.0.0.29"), "web has been held since", "held since", "report spam (held)")
	requireText(t, h.run("reporter release web --dry-run"), "would release 20 events", "paranoid would gain 20 lines", "+ 45.0.0.10 ")
	requireText(t, h.run("reporter retract web --since 1h --dry-run"), "would void 30 events", "paranoid would lose 10 lines")
	requireText(t, h.run("reporter retract web --since 1h"), "Voided 30 events of web, and ended its hold", "irdb reporter undo 1")
	awaitLines(0)
	requireText(t, h.run("reporter undo 1 --dry-run"), "undo the retraction of 30 events", "paranoid would gain 10 lines")
	requireText(t, h.run("reporter undo 1")+h.run("reporter retractions"), "has been held since", "undone")
	awaitLines(10)
	requireText(t, h.run("reporter release web")+h.run("reporter release web"), "with 20 events", "is not held")
	awaitLines(30)

	requireText(t, h.run("backtest paranoid --since 3d"), "would have stopped 0 of 30 reports")
	requireText(t, h.run("backtest paranoid --ipv4-network 24:5"), "with these changes would have stopped 25 of 30 reports (83.3%)", "at most 256 addresses")
	requireText(t, h.run("policy set paranoid --min-reporters 2 --dry-run"), "would lose 30 lines")
	requireText(t, h.run("policy set paranoid --min-reporters 2 --ipv4-network /24:2:0.5 --threshold scanner=off"), "30 removed")
	requireText(t, h.run("policy list"), "24:2:0.5", "malware_c2=0.3 spam=0.3")
	awaitLines(0)
	requireText(t, h.run("why 45.0.0.1"), "waits for a second witness", "paranoid needs 2")
	requireText(t, consumer.run("why 45.0.0.1"), "waits for a second witness")
	second.run("report 45.0.0.1 spam")
	second.run("report 45.0.0.2 spam")
	requireText(t, h.run("why 45.0.0.200"), "its network 45.0.0.0/24 has 2 offending addresses", "irdb allow 45.0.0.200")

	h.fails("backtest --ipv4-network 15:5", "--ipv4-network prefix: must be from 16 to 32")
	h.fails("backtest --ipv6-network 64", "must be PREFIX:MIN_ADDRESSES")
	h.fails("backtest --since 1d --until 2d", "--since: must be before until")
	h.fails("backtest --threshold spam=NaN", "--threshold takes")
	h.fails("policy set paranoid --threshold spma=off", `has none for "spma"`)
	h.fails("reporter limit web 0", "the limit: must be from 1")
	h.fails("reporter retract web", "--since: is required")
	h.fails("reporter release nobody", "there is no reporter")
	h.fails("reporter undo 9", "there is no retraction")
	for _, line := range []string{"backtest", "policy list", "reporter list", "reporter limit web off", "reporter retractions", "reporter release web --dry-run"} {
		if output := h.run(line + " --json"); !json.Valid([]byte(output)) {
			t.Errorf("%s --json prints %s", line, output)
		}
	}
}

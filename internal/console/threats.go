package console

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/words"
)

func threatsPage(v *visit) *page {
	p := &page{Title: "Threats", Lead: "Repeat offenders. Incidents within a day of each other weigh up to three times as much, and a quiet day takes a tenth off."}
	for _, s := range call(v.irdb.ThreatStatistics(v.ctx)).orFail(v) {
		p.Stats = append(p.Stats, stat{
			string(s.Status[:1]) + strings.ToLower(string(s.Status[1:])), words.Int(s.Count),
			fmt.Sprintf("average %.0f, highest %d, %s", s.AverageScore, s.MaxScore, words.Count(s.TotalAlerts, "alert", "alerts")), searchPath + "?threat_status=" + string(s.Status),
		})
	}
	view := cmp.Or(api.ThreatView(v.r.FormValue("view")), api.ViewTopMalicious)
	p.Cards = []card{{
		Tabs: v.tabs("/app/threats", "view", option{string(api.ViewTopMalicious), "Top malicious"},
			option{string(api.ViewRecentlySuspicious), "Recently suspicious"}, option{string(api.ViewDecayCandidates), "Fading"}),
		Table: pagedTable(v, call(v.irdb.Threats(v.ctx, view, v.paging())).orFail(v), []string{"IP", ">Score", "Status", ">Alerts", ">Critical", "Last incident", "Block ends"},
			"No address fits this view. Threats come from incidents, and from categories that raise them.", func(t api.AddressThreat) []cell {
				block := cell{Note: "none"}
				if t.Block != nil {
					block = timeCell(&t.Block.Until, "")
				}
				return []cell{
					addressCell(t.IP), numberCell(strconv.Itoa(t.Score)), pillCell(string(t.Status)), numberCell(words.Int(t.TotalAlerts)),
					numberCell(words.Int(t.CriticalAlerts)), timeCell(t.LastIncidentAt, "never"), block,
				}
			}),
	}}
	return p
}

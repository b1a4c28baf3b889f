package console

import (
	"maps"
	"net/url"
	"slices"
	"strings"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/ipnet"
)

// addressCell links to an address, and gets its verdict when the page is drawn. Other text stays plain.
func addressCell(ip string) cell {
	addr, err := ipnet.ParseAddr(ip)
	if err != nil {
		return monoCell(ip)
	}
	return cell{Text: ip, Href: addressPath(ip), Mono: true, address: addr.String()}
}

// targetCell is addressCell for what may be a range.
func targetCell(target string) cell {
	if strings.Contains(target, "/") {
		return cell{Text: target, Mono: true, Href: searchPath + "?q=" + url.QueryEscape(target)}
	}
	return addressCell(target)
}

// verdictOf says whether an address is blocked, and by which policies.
func verdictOf(a api.AddressSummary) badge {
	switch {
	case a.Blocked:
		return badge{Pill: "blocked", Note: "by " + strings.Join(a.BlockedBy, ", ")}
	case a.Status == api.StatusAllowlisted:
		return badge{Pill: "allowlisted"}
	}
	return badge{Pill: "not blocked"}
}

// addVerdicts completes every [addressCell] of a page's tables, with one call. If that fails they stay without.
func (v *visit) addVerdicts(p *page) {
	cells := map[string][]*cell{}
	for _, c := range slices.Concat(p.TopCards, p.Cards) {
		for _, row := range orDefault(c.Table, table{}).Rows {
			for i := range row {
				if ip := row[i].address; ip != "" {
					cells[ip] = append(cells[ip], &row[i])
				}
			}
		}
	}
	for ips := range slices.Chunk(slices.Collect(maps.Keys(cells)), api.MaxTargets) {
		summaries, err := v.irdb.Summaries(v.ctx, ips)
		if err != nil {
			v.Logger.Debug("cannot get the verdicts for a page", "error", err)
		}
		for _, summary := range summaries {
			for _, c := range cells[summary.IP] {
				c.Verdict = verdictOf(summary)
			}
		}
	}
}

package dnsbl

import (
	"sync/atomic"

	"github.com/prometheus/client_golang/prometheus"
)

// result is how a query ended.
type result int

const (
	listed result = iota
	unlisted
	// other is the answer for a name that is no address.
	other
	failed
	refused
	invalid
)

var resultNames = [...]string{listed: "listed", unlisted: "unlisted", other: "other", failed: "failed", refused: "refused", invalid: "invalid"}

type tally [len(resultNames)]atomic.Int64

var queriesTotal = prometheus.NewDesc("irdb_dnsbl_queries_total", "Queries of the DNS blocklist.", []string{"zone", "result"}, nil)

// Collect sends the counts of queries. Those that reached no zone have an empty one.
func (r *responder) Collect(out chan<- prometheus.Metric) {
	send := func(zone string, counts *tally, results ...result) {
		for _, outcome := range results {
			out <- prometheus.MustNewConstMetric(queriesTotal, prometheus.CounterValue, float64(counts[outcome].Load()), zone, resultNames[outcome])
		}
	}
	for _, z := range r.zones {
		send(z.Name, &z.tally, listed, unlisted, other, failed)
	}
	send("", &r.zoneless, failed, refused, invalid)
}

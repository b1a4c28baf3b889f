package crowdsec

import (
	"cmp"
	"context"
	"log/slog"
	"net/http"
	"strconv"
	"strings"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/ingest"
)

// outcome is what became of an alert, as the metric names it.
type outcome string

const (
	counted       outcome = "counted"
	repeated      outcome = "repeated"
	simulated     outcome = "simulated"
	noRemediation outcome = "no_remediation"
	noAddress     outcome = "no_address"
	noCategory    outcome = "no_category"
	invalid       outcome = "invalid"
)

func newAlertCounter(registry prometheus.Registerer) *prometheus.CounterVec {
	counter := prometheus.NewCounterVec(prometheus.CounterOpts{
		Name: "irdb_crowdsec_alerts_total", Help: "Alerts from CrowdSec engines, by what became of them.",
	}, []string{"outcome"})
	for _, known := range []outcome{counted, repeated, simulated, noRemediation, noAddress, noCategory, invalid} {
		counter.WithLabelValues(string(known))
	}
	registry.MustRegister(counter)
	return counter
}

// alertsAtOnce bounds a transaction. If a later one fails, the engine sends all again, and each still counts once.
const alertsAtOnce = 1000

// takeAlerts refuses no request for one bad alert. The engine would send that alert again
// with every later one, and none of them would ever count.
func (h *Handler) takeAlerts(w http.ResponseWriter, r *http.Request, caller auth.Caller) error {
	if err := h.Limiter.Take(caller.Token.ID, h.Now()); err != nil {
		return err
	}
	if err := unpack(r); err != nil {
		return err
	}
	in := &intake{Handler: h, caller: caller, ids: []string{}, left: map[outcome]*leftOut{}}
	defer in.log(r.Context())
	err := decodeAlerts(r.Body, in.add)
	// Also after an error: the alerts before it are sound.
	if err = cmp.Or(in.store(), err); err != nil {
		return err
	}
	return answer(w, http.StatusCreated, in.ids)
}

// intake turns the alerts of one request into reports.
type intake struct {
	*Handler
	caller auth.Caller
	// waiting and scenarios have an item for each report that is not stored yet.
	waiting   []ingest.Repeatable
	scenarios []string
	// ids are those of the stored reports.
	ids  []string
	left map[outcome]*leftOut
}

// leftOut counts the alerts with one outcome, and describes the first.
type leftOut struct {
	count            int
	scenario, detail string
}

func (in *intake) add(a *alert) error {
	if a.manual {
		return errManualDecision
	}
	category := in.Ingest.CategoryFor(api.ProtocolCrowdSec, a.scenario)
	observedAt, badTime := a.observedAt(in.Now())
	switch {
	case a.malformed || a.scenario == "" || badTime != nil:
		in.note(invalid, a.scenario, "it lacks a scenario or a time in stop_at, or a field has the wrong type")
	case a.simulated:
		in.note(simulated, a.scenario, "")
	case !a.remediation && (a.banned == "" || a.banned != a.value):
		in.note(noRemediation, a.scenario, "")
	case !strings.EqualFold(a.scope, "ip"):
		in.note(noAddress, a.scenario, "its scope is "+a.scope)
	case category == "":
		in.note(noCategory, a.scenario, "")
	default:
		draft := in.Ingest.Draft(&api.Report{IP: a.value, Category: category, Metadata: a.metadata(), ObservedAt: &observedAt})
		in.waiting, in.scenarios = append(in.waiting, ingest.Repeatable{Draft: draft, Identity: a.identity()}), append(in.scenarios, a.scenario)
	}
	if len(in.waiting) < alertsAtOnce {
		return nil
	}
	return in.store()
}

func (in *intake) store() error {
	reports, scenarios := in.waiting, in.scenarios
	in.waiting, in.scenarios = nil, nil
	outcomes, err := in.Ingest.ReportDistinct(in.caller, reports)
	if err != nil {
		return err
	}
	for i, result := range outcomes {
		switch {
		case result.Repeat:
			in.note(repeated, scenarios[i], "")
		case result.Problems != nil:
			in.note(invalid, scenarios[i], result.Problems.String())
		default:
			in.alerts.WithLabelValues(string(counted)).Inc()
			in.ids = append(in.ids, strconv.FormatInt(reports[i].ID(), 10))
		}
	}
	return nil
}

func (in *intake) note(why outcome, scenario, detail string) {
	in.alerts.WithLabelValues(string(why)).Inc()
	if in.left[why] == nil {
		in.left[why] = &leftOut{scenario: scenario, detail: detail}
	}
	in.left[why].count++
}

// log warns only of the alerts for which CrowdSec itself would have banned.
func (in *intake) log(ctx context.Context) {
	for why, left := range in.left {
		level := slog.LevelDebug
		if why == invalid || why == noAddress {
			level = slog.LevelWarn
		}
		in.Logger.Log(ctx, level, "CrowdSec alerts count nothing", "reporter_id", in.caller.ReporterID,
			"outcome", why, "alerts", left.count, "first_scenario", left.scenario, "detail", left.detail)
	}
}

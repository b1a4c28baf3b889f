package console

import (
	"cmp"
	"errors"
	"net/http"
	"reflect"
	"slices"
	"strconv"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
)

const (
	backtestDaysField   = "backtest_days"
	defaultBacktestDays = "30"
)

var backtestWindows = []option{{"7", "7 days"}, {"30", "30 days"}, {"90", "90 days"}, {"365", "A year"}}

// backtestView is the backtest's part of a policy's page. After a run, it has a Problem or a Result.
type backtestView struct {
	Action  string
	Window  string
	Windows []option
	Problem string
	Result  *backtestResult
}

func backtestCard(v *visit, p api.Policy) card {
	return card{
		Title: "Backtest",
		Note: "Replays past reports under the saved policy" + choose(v.hasRole(api.RoleAdmin), ", and under the form's unsaved values. It saves nothing. ", ". ") +
			"It leaves out manual blocks, block feeds and the cap, and cannot see what your firewalls already kept out, or real users behind an address.",
		Backtest: &backtestView{Action: policyPath(p.ID) + "/backtest", Window: defaultBacktestDays, Windows: backtestWindows},
	}
}

// serveBacktest responds with the policy's page, its form as it was submitted, and the result.
func serveBacktest(v *visit) {
	in := &input{values: v.r.PostForm}
	runs, err := runBacktests(v, in)
	if v.r.Context().Err() != nil {
		return // the user has left
	}
	p := policies.editPage(v)
	if v.err != nil {
		v.fail(v.err)
		return
	}
	status, view := http.StatusOK, p.Cards[slices.IndexFunc(p.Cards, func(c card) bool { return c.Backtest != nil })].Backtest
	view.Window = cmp.Or(in.text(backtestDaysField), defaultBacktestDays)
	if err == nil {
		view.Result = newBacktestResult(runs, hasPolicyValues(in))
	} else {
		status = in.recordError(err)
		view.Problem = backtestProblem(in, err)
	}
	if hasPolicyValues(in) {
		p.Cards[0].Form.fill(in)
	}
	v.render(status, p)
}

// hasPolicyValues is false for a viewer's form, whose fields are disabled and so are not sent.
func hasPolicyValues(in *input) bool { return in.values.Has("name") }

// runBacktests returns the saved policy's backtest, and then the form's if that can differ.
func runBacktests(v *visit, in *input) ([]api.Backtest, error) {
	policy, err := v.irdb.Policies().Get(v.ctx, v.pathID())
	if err != nil {
		return nil, err
	}
	since, until := backtestWindow(in, v.Now())
	unsaved := replayedValues(parsePolicy(v, in))
	if err := in.err(); err != nil {
		return nil, err
	}
	first, err := v.irdb.Backtest(v.ctx, policy.ID, api.BacktestInput{Since: &since, Until: &until})
	if err != nil || !hasPolicyValues(in) || reflect.DeepEqual(unsaved, savedValues(policy)) {
		return []api.Backtest{first}, err
	}
	// The API's clock may be behind the console's, and then it has ended the window earlier.
	second, err := v.irdb.Backtest(v.ctx, policy.ID, api.BacktestInput{PolicyInput: unsaved, Since: &first.Since, Until: &first.Until})
	return []api.Backtest{first, second}, err
}

// backtestWindow starts at midnight, so that only the last day is partial.
func backtestWindow(in *input, now time.Time) (since, until time.Time) {
	chosen := cmp.Or(in.text(backtestDaysField), defaultBacktestDays)
	if !slices.ContainsFunc(backtestWindows, func(window option) bool { return window.Value == chosen }) {
		in.addProblem(backtestDaysField, "must be 7, 30, 90 or 365")
	}
	days, _ := strconv.Atoi(chosen)
	until = now.UTC().Truncate(time.Second)
	return until.Truncate(24*time.Hour).AddDate(0, 0, 1-days), until
}

// replayedValues drops the values that a backtest ignores.
func replayedValues(changes api.PolicyInput) api.PolicyInput {
	changes.Name, changes.Description, changes.IncludeManualBlocks, changes.FeedIDs = nil, nil, nil, nil
	changes.MaxEntries = api.Nullable[int]{}
	return changes
}

// savedValues is what [replayedValues] gives for a form that nobody has touched.
func savedValues(p api.Policy) api.PolicyInput {
	return api.PolicyInput{
		Thresholds: p.Thresholds, IncludeEscalationBlocks: &p.IncludeEscalationBlocks, MaxReputation: nullable(p.MaxReputation), IPv6Prefix: &p.IPv6Prefix,
		MinReporters: &p.MinReporters, IPv4Network: nullable(p.IPv4Network), IPv6Network: nullable(p.IPv6Network),
	}
}

// backtestProblem expects that in has recorded err.
func backtestProblem(in *input, err error) string {
	if apiErr, answered := errors.AsType[*client.Error](err); answered {
		switch apiErr.Body.Code {
		case api.CodeBacktestRunning:
			return "Another backtest is running, and the server runs one at a time. Try again in a few seconds."
		case api.CodeCancelled:
			return "Someone cancelled this backtest before it was done."
		}
	}
	return cmp.Or(in.message, "These values cannot be tested: "+in.problems.String()+".")
}

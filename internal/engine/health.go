package engine

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/store"
)

// longestLag is how long the log may go unread before that is a problem.
const longestLag = 30 * time.Second

type followState struct {
	at  time.Time
	err error
}

// DatabaseOK reports whether the database answers, takes writes, and can be followed.
func (e *Engine) DatabaseOK() bool {
	return e.store.Outage() == nil && e.store.WriteFailure() == nil && e.following.Load().err == nil
}

// Health says whether writes are stored and lists are right, and if not, why. Anyone may be shown it.
func (e *Engine) Health() api.Health {
	health := api.Health{Status: "ok", Database: "ok", Problems: e.problems()}
	if !e.DatabaseOK() {
		health.Status, health.Database = "degraded", "unavailable"
	}
	if health.Problems != nil {
		health.Status = "degraded"
	}
	return health
}

func (e *Engine) problems() (problems []api.HealthProblem) {
	add := func(code, message string) {
		problems = append(problems, api.HealthProblem{Code: code, Message: message})
	}
	following, view := e.following.Load(), e.published.Load()
	switch outage, lag := e.store.Outage(), time.Since(following.at); {
	case errors.Is(outage, store.ErrFileLost):
		add(api.ProblemDatabaseFile, store.PublicText(outage))
	case errors.Is(outage, store.ErrIncomplete):
		add(api.ProblemDatabaseIncomplete, store.PublicText(outage))
	case errors.Is(outage, store.ErrDamaged):
		add(api.ProblemDatabaseDamaged, store.PublicText(outage))
	case outage != nil:
		add(api.ProblemDatabaseAway, store.PublicText(outage))
	case following.err != nil:
		add(api.ProblemNotFollowing, "the log cannot be read, so lists lack what other processes write: "+store.PublicText(following.err))
	case lag > longestLag:
		add(api.ProblemNotFollowing, fmt.Sprintf("the log has not been read for %v, and writes are waiting", lag.Round(time.Second)))
	default:
		if failure := e.store.WriteFailure(); failure != nil {
			add(api.ProblemWritesFailing, "the last write failed: "+store.PublicText(failure))
		}
		if damage := cmp.Or(damageOf(view.Gaps), e.store.Damage()); damage != nil {
			add(api.ProblemDatabaseDamaged, damage.Error())
		}
	}
	if err := e.rebuildError(view); err != nil {
		add(api.ProblemScoresOutdated, err.Error())
	}
	if err := e.store.CheckClock(); err != nil {
		add(api.ProblemClock, err.Error())
	}
	return problems
}

func damageOf(gaps event.Gaps) error {
	if gaps == nil {
		return nil
	}
	return store.GapsFault(gaps)
}

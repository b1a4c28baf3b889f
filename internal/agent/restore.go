package agent

import (
	"context"
	"time"

	"github.com/irdb-project/irdb/internal/ipnet"
)

// start takes over what an earlier run has left. A list that the kernel holds
// stays, less what is spared, so that the agent can reach the server. A kernel
// that holds none gets the saved list at once, or else empty sets.
func (a *Agent) start(ctx context.Context) error {
	held, found, err := a.options.Target.Held(ctx)
	if err != nil {
		return err
	}
	a.list.listed, a.age = held, startAge()
	if len(held) > 0 || found && a.options.TargetIsFile {
		a.source = fromTarget
	}
	a.load()
	a.spared.lookUpLocal()
	if a.options.TargetIsFile {
		return nil
	}
	if a.source == nowhere {
		a.fallBack()
	}
	a.applier.replaceNow()
	a.review()
	return a.applier.applyIfDue(ctx)
}

func (a *Agent) load() {
	if a.options.State == nil {
		return
	}
	saved, err := a.options.State.load()
	if err != nil && saved == nil {
		a.logger.Warn("ignoring the saved list", "error", err)
	} else if err != nil {
		a.logger.Warn("ignoring the last changes to the saved list", "error", err)
	}
	if saved != nil {
		a.saved, a.spared.remembered = saved, saved.spared
	}
}

// fallBack does without the server. The saved list wins over what the target holds,
// which may come from a ruleset that was saved long ago.
func (a *Agent) fallBack() {
	if a.source == fromServer {
		return
	}
	if a.saved != nil {
		a.useSaved()
	}
	if a.source != nowhere {
		a.applier.enable()
	}
}

func (a *Agent) useSaved() {
	savedAge := resumeAge(a.saved.status)
	tooOld := a.isTooOld(savedAge)
	if tooOld && a.source == fromTarget && !a.away {
		return // the server may only be slow
	}
	saved := a.saved
	a.saved, a.age = nil, savedAge
	if !saved.hasList {
		return
	}
	if a.source == nowhere {
		a.applier.replaceNow()
	}
	a.source = fromStateFile
	a.list.replace(saved.lines)
	a.list.setExpired(tooOld)
	a.applier.hurry()
	if tooOld {
		a.warnOfExpiry()
	} else {
		a.applier.announce("restored the saved list")
	}
}

// saveReply comes before the change is applied, so the saved list is never the older of the two.
func (a *Agent) saveReply(next reply) {
	switch {
	case next.reset:
		a.save(true, nil, nil)
	case len(next.added)+len(next.removed) > 0:
		a.save(false, next.added, next.removed)
	}
}

// saveStatus records the list's age. For a list that was found in the target it
// records nothing else, since that list may have come from another server.
func (a *Agent) saveStatus() {
	if a.saved == nil && (a.source > fromTarget || a.source == fromTarget && a.away) {
		a.save(false, nil, nil)
	}
}

func (a *Agent) save(whole bool, added, removed ipnet.Set) {
	if a.options.State == nil {
		return
	}
	interval := time.Minute
	if a.options.MaxStale > 0 {
		interval = min(interval, a.options.MaxStale/4)
	}
	a.nextSave = time.Now().Add(interval)

	current := savedList{status: a.age.status(a.wallClock())}
	if a.source != fromTarget {
		current.hasList, current.lines, current.spared = true, a.list.listed, a.spared.worthSaving(a.list.listed)
	}
	var err error
	if whole {
		err = a.options.State.saveWhole(current)
	} else {
		err = a.options.State.saveChange(current, added, removed)
	}
	if err == nil {
		if a.saveFailures.recovered() {
			a.logger.Info("saving the list again")
		}
	} else if a.saveFailures.isNews(err) {
		a.logger.Warn("cannot save the list, so a start without the server would have none; set IRDB_STATE_DIR to a writable directory", "error", err)
	}
}

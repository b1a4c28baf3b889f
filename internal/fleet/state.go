package fleet

import (
	"slices"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/entity"
)

// silentAfterOnce lets an agent run from a daily timer.
const silentAfterOnce = 26 * time.Hour

// States lists the states of a host, from the best to the worst.
var States = []api.HostState{api.HostInStep, api.HostBehind, api.HostFailing, api.HostSilent}

func stateAtCheckIn(last entity.Sync) api.HostState {
	switch {
	case last.LastError != "":
		return api.HostFailing
	case last.Behind:
		return api.HostBehind
	}
	return api.HostInStep
}

func (s *Service) isSilent(last entity.Sync, now time.Time) bool {
	patience := s.opts.SilentAfter
	if last.Once {
		patience = max(patience, silentAfterOnce)
	}
	return now.Sub(last.At) > patience
}

func (s *Service) stateOf(last entity.Sync, consumer int64, now time.Time) api.HostState {
	if s.isSilent(last, now) {
		return api.HostSilent
	}
	state := stateAtCheckIn(last)
	// An agent that has stopped or is late may have missed what came after its check-in.
	mayLag := last.Stopped || now.Sub(last.At) > catchUpTime
	if state == api.HostInStep && mayLag && !s.listWasAt(consumer, last.Cursor, now.Add(time.Second)) {
		return api.HostBehind
	}
	return state
}

// currentSyncs leaves out those that have been succeeded. A host that has not checked in since it joined gets a stand-in, which is behind.
func currentSyncs(host entity.Host) []entity.Sync {
	if len(host.Syncs) == 0 {
		return []entity.Sync{{At: host.JoinedAt, Behind: true}}
	}
	return slices.DeleteFunc(slices.Clone(host.Syncs), func(old entity.Sync) bool {
		return slices.ContainsFunc(host.Syncs, func(next entity.Sync) bool { return succeeds(next, old) })
	})
}

// succeeds is true after an agent was stopped on purpose, and for the next run from a timer, whose container may have another host name.
func succeeds(next, old entity.Sync) bool {
	if old.Once {
		return next.At.After(old.At) && next.Target == old.Target
	}
	return next.At.After(old.At) && old.Stopped && old.LastError == ""
}

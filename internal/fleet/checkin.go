package fleet

import (
	"context"
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/entity"
	"github.com/irdb-project/irdb/internal/store"
	"github.com/irdb-project/irdb/internal/validate"
)

const (
	// checkInsPerSilence is how many check-ins a host must miss to be silent.
	checkInsPerSilence = 10
	// catchUpTime is how old a host's list may be. An agent that reloads a server waits 30 s between changes.
	catchUpTime = 2 * time.Minute
	// maxSyncs bounds what one consumer's token can have stored.
	maxSyncs = 32
	// forgetAfter is how long a sync is missed while others of its host check in.
	forgetAfter = 2 * silentAfterOnce
)

// CheckIn notes how an agent is doing. It writes nothing: see [Service.SaveCheckIns].
func (s *Service) CheckIn(caller auth.Caller, from netip.Addr, in api.CheckIn) (api.CheckInReceipt, error) {
	var p validate.Problems
	p.AddIf(in.Target == "", "target", validate.IsRequired)
	p.AddIf(in.DroppedPackets != nil && (*in.DroppedPackets < 0 || *in.DroppedPackets > 1<<53), "dropped_packets", "must be a count")
	if err := p.Err(); err != nil {
		return api.CheckInReceipt{}, err
	}
	for _, text := range []*string{&in.Machine, &in.Target, &in.Version, &in.Cursor} {
		*text = oneLine(*text, api.MaxNameLength)
	}
	in.LastError = oneLine(in.LastError, api.MaxTextLength)

	now, consumer := s.engine.Now(), caller.Token.ConsumerID
	latest := entity.Sync{CheckIn: in, At: now}
	if from.IsValid() {
		latest.Address = from.String()
	}
	latest.Behind = !s.listWasAt(consumer, in.Cursor, now.Add(-catchUpTime))
	s.inbox.add(consumer, latest)
	interval := min(max(s.opts.SilentAfter/checkInsPerSilence, time.Second), time.Minute)
	return api.CheckInReceipt{State: stateAtCheckIn(latest), IntervalSeconds: int(interval.Seconds())}, nil
}

// oneLine makes a host's text safe for an admin's terminal.
func oneLine(text string, limit int) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return ' '
		}
		return r
	}, fmt.Sprintf("%.*s", limit, text))
}

// listWasAt reports whether a consumer's list has had a cursor at any time since another.
func (s *Service) listWasAt(consumerID int64, cursor string, since time.Time) bool {
	consumer := s.engine.View().Catalog.Consumers.ByID(consumerID)
	if consumer == nil {
		return false
	}
	list := s.engine.Lists.Current(consumer.PolicyID)
	return list != nil && list.WasAt(cursor, since.Unix())
}

func isSameAgent(a, b entity.Sync) bool { return a.Machine == b.Machine && a.Target == b.Target }

// withSync puts a check-in at the end, in place of its agent's last.
func withSync(syncs []entity.Sync, latest entity.Sync) []entity.Sync {
	syncs = append(slices.DeleteFunc(syncs, func(old entity.Sync) bool { return isSameAgent(old, latest) }), latest)
	return syncs[max(0, len(syncs)-maxSyncs):]
}

// SaveCheckIns stores those that have come since its last call, in one transaction.
// If that fails they are dropped, since each agent sends its next soon.
func (s *Service) SaveCheckIns(ctx context.Context) error {
	s.inbox.saving.Lock()
	defer s.inbox.saving.Unlock()
	waiting, err := s.inbox.take(), s.store.Outage()
	if err == nil && len(waiting) > 0 {
		err = s.store.Write(ctx, func(tx *store.Tx) error {
			for _, consumer := range slices.Sorted(maps.Keys(waiting)) {
				if err := saveSyncs(tx, consumer, waiting[consumer]); err != nil {
					return err
				}
			}
			return nil
		})
	}
	if err != nil {
		s.inbox.restart(s.engine.Now())
	}
	return err
}

// trySaving is for a caller that can do without the latest check-ins.
func (s *Service) trySaving(ctx context.Context) { _ = s.SaveCheckIns(context.WithoutCancel(ctx)) }

func saveSyncs(tx *store.Tx, consumer int64, syncs []entity.Sync) error {
	host, err := tx.HostOf(consumer)
	if err != nil {
		return err
	}
	for _, latest := range syncs {
		record(&host, latest)
	}
	return tx.SaveHost(&host)
}

// record adds a check-in to its host.
func record(host *entity.Host, latest entity.Sync) {
	var previous entity.Sync
	if i := slices.IndexFunc(host.Syncs, func(old entity.Sync) bool { return isSameAgent(old, latest) }); i >= 0 {
		previous = host.Syncs[i]
	}
	// Another replica may have stored a later one, or the host's leaving.
	if latest.At.Before(previous.At) || !latest.At.After(host.LeftAt) {
		return
	}
	// A host that has left is here again if an admin has given its consumer a new token.
	host.LeftAt = time.Time{}
	if latest.DroppedPackets == nil {
		latest.DroppedPackets = previous.DroppedPackets
	} else {
		total := *latest.DroppedPackets
		if previous.DroppedPackets != nil && *previous.DroppedPackets <= total {
			total -= *previous.DroppedPackets
		}
		if host.DroppedPackets != nil {
			total = min(total+*host.DroppedPackets, 1<<53)
		}
		host.DroppedPackets = &total
	}
	host.Syncs = slices.DeleteFunc(withSync(host.Syncs, latest), func(old entity.Sync) bool { return latest.At.Sub(old.At) > forgetAfter })
}

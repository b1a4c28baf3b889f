package firewall

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"slices"

	"golang.org/x/sys/unix"

	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/listformat"
)

// ipset keeps the list in two sets. The rules that use them are the operator's.
type ipset struct {
	kernel netfilter
	want   digest
	checks Budget
}

// NewIpset returns the target for the sets irdb4 and irdb6.
func NewIpset() Target { return &ipset{} }

// familySet is the set for one family of addresses.
type familySet struct {
	name   string
	family uint8
}

var ipsets = []familySet{{"irdb4", unix.NFPROTO_IPV4}, {"irdb6", unix.NFPROTO_IPV6}}

// entriesOf returns what the set holds for these lines, in their order.
func (s familySet) entriesOf(lines []netip.Prefix) (entries []netip.Prefix) {
	for _, line := range lines {
		if line.Addr().Is4() == (s.family == unix.NFPROTO_IPV4) {
			entries = listformat.AppendIpsetEntries(entries, line)
		}
	}
	return entries
}

func (s *ipset) Held(context.Context) (lines []netip.Prefix, found bool, err error) {
	for _, set := range ipsets {
		_, err := s.list(set, func(entry netip.Prefix) { lines = append(lines, entry) })
		if err != nil && !errors.Is(err, unix.ENOENT) {
			return nil, false, explainKernel("ipset", err)
		}
		found = found || err == nil
	}
	return ipnet.NewSet(lines), found, nil
}

func (s *ipset) Replace(_ context.Context, lines []netip.Prefix) error {
	s.want = digest{}
	for _, set := range ipsets {
		entries := set.entriesOf(lines)
		if err := s.replaceSet(set, entries); err != nil {
			return explainKernel("ipset", err)
		}
		for _, entry := range entries {
			s.want.add(entry)
		}
	}
	return nil
}

// replaceSet fills a second set and then swaps, so that the live one is never part full.
func (s *ipset) replaceSet(live familySet, entries []netip.Prefix) error {
	next := familySet{live.name + "-new", live.family}
	if err := s.destroy(next); err != nil && !errors.Is(err, unix.ENOENT) {
		return err
	}
	if err := s.create(next, len(entries)); err != nil {
		return err
	}
	if err := s.edit(ipsetAdd, next, entries); err != nil {
		return err
	}
	err := s.relate(ipsetSwap, live, next)
	if err == nil {
		return s.destroy(next)
	}
	if errors.Is(err, errIpsetOtherType) {
		err = s.destroy(live)
	}
	if errors.Is(err, errIpsetInUse) {
		inUse := fmt.Errorf("the set %s has another type or family, and rules use it; delete those rules", live.name)
		return errors.Join(inUse, s.destroy(next))
	}
	if err != nil && !errors.Is(err, unix.ENOENT) {
		return err
	}
	return s.relate(ipsetRename, next, live)
}

// Change adds first, since ipset has no transactions: an address that stays
// listed under another line is never let through in between.
func (s *ipset) Change(ctx context.Context, change Change) error {
	// The halves that stand for a /0 may be lines of the other list too.
	isEverything := func(line netip.Prefix) bool { return line.Bits() == 0 }
	if slices.ContainsFunc(change.Added, isEverything) || slices.ContainsFunc(change.Removed, isEverything) {
		return s.Replace(ctx, change.Whole())
	}
	for _, set := range ipsets {
		if err := s.edit(ipsetAdd, set, set.entriesOf(change.Added)); err != nil {
			return explainKernel("ipset", err)
		}
		if err := s.edit(ipsetDelete, set, set.entriesOf(change.Removed)); err != nil {
			return explainKernel("ipset", err)
		}
	}
	for _, line := range change.Added {
		s.want.add(line)
	}
	for _, line := range change.Removed {
		s.want.remove(line)
	}
	return nil
}

// Check reads every entry, since ipset gives no sign of a change.
func (s *ipset) Check(context.Context) (err error) {
	if !s.checks.Due() {
		return nil
	}
	cost := cpuTime(func() { err = s.compare() })
	if err == nil {
		s.checks.Spend(cost, pollPercent)
	}
	return explainKernel("ipset", err)
}

func (s *ipset) compare() error {
	var have digest
	for _, set := range ipsets {
		asMade, err := s.list(set, have.add)
		if err != nil && !errors.Is(err, unix.ENOENT) {
			return err
		}
		if !asMade {
			return altered("the set " + set.name)
		}
	}
	if have != s.want {
		return altered("the sets' content")
	}
	return nil
}

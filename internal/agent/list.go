package agent

import (
	"errors"
	"iter"
	"net/netip"
	"slices"

	"github.com/irdb-project/irdb/internal/firewall"
	"github.com/irdb-project/irdb/internal/ipnet"
)

// list holds the server's lines, and works out what the target should block: those
// lines less what is spared, or nothing once they have expired. It also keeps the
// difference from what the target was last given, at a cost in proportion to that.
type list struct {
	listed, spared ipnet.Set
	expired        bool
	// pending is +1 for a line that the target must add, and -1 for one that it must remove.
	pending map[netip.Prefix]int
	// newDetails says that the target has details which it has not yet written.
	newDetails bool
}

const (
	toAdd    = +1
	toRemove = -1
)

// blocked returns what is blocked of some of the listed lines, which are sorted.
func (l *list) blocked(lines []netip.Prefix) iter.Seq[netip.Prefix] {
	if l.expired {
		lines = nil
	}
	return ipnet.Subtract(slices.Values(lines), l.spared)
}

func (l *list) whole() []netip.Prefix {
	return slices.AppendSeq(make([]netip.Prefix, 0, len(l.listed)), l.blocked(l.listed))
}

func (l *list) note(lines []netip.Prefix, step int) {
	if l.pending == nil {
		l.pending = map[netip.Prefix]int{}
	}
	for line := range l.blocked(lines) {
		l.pending[line] += step
		if l.pending[line] == 0 {
			delete(l.pending, line)
		}
	}
}

func (l *list) hasChanged() bool { return len(l.pending) > 0 || l.newDetails }

// takeChange returns the difference since the last call.
func (l *list) takeChange() firewall.Change {
	change := firewall.Change{Whole: l.whole}
	for line, step := range l.pending {
		if step == toAdd {
			change.Added = append(change.Added, line)
		} else {
			change.Removed = append(change.Removed, line)
		}
	}
	l.pending, l.newDetails = nil, false
	slices.SortFunc(change.Added, netip.Prefix.Compare)
	slices.SortFunc(change.Removed, netip.Prefix.Compare)
	return change
}

// replace keeps the memory of next.
func (l *list) replace(next ipnet.Set) {
	change := firewall.Between(l.listed, next)
	l.note(change.Removed, toRemove)
	l.note(change.Added, toAdd)
	l.listed = next
}

// edit removes lines, and then adds lines. If they do not fit the list, it changes nothing.
func (l *list) edit(added, removed ipnet.Set) error {
	next, err := editSet(l.listed, added, removed)
	if err != nil {
		return err
	}
	l.note(removed, toRemove)
	l.note(added, toAdd)
	l.listed = next
	return nil
}

var errMisfit = errors.New("a change does not fit the list before it")

// editSet reuses the memory of set.
func editSet(set, added, removed ipnet.Set) (ipnet.Set, error) {
	for _, line := range removed {
		if !hasLine(set, line) {
			return nil, errMisfit
		}
	}
	for _, line := range added {
		if slices.ContainsFunc(set.Overlapping(line), func(old netip.Prefix) bool { return !hasLine(removed, old) }) {
			return nil, errMisfit
		}
	}
	// Each edit in place moves half of the set, which beats a new copy only for a few.
	const few = 16
	if len(added)+len(removed) > few {
		kept := slices.DeleteFunc(set, func(line netip.Prefix) bool { return hasLine(removed, line) })
		return slices.AppendSeq(make(ipnet.Set, 0, len(kept)+len(added)), ipnet.Merge(slices.Values(kept), added)), nil
	}
	for _, line := range removed {
		i, _ := slices.BinarySearchFunc(set, line, netip.Prefix.Compare)
		set = slices.Delete(set, i, i+1)
	}
	for _, line := range added {
		i, _ := slices.BinarySearchFunc(set, line, netip.Prefix.Compare)
		set = slices.Insert(set, i, line)
	}
	return set, nil
}

func hasLine(set ipnet.Set, line netip.Prefix) bool {
	_, found := slices.BinarySearchFunc(set, line, netip.Prefix.Compare)
	return found
}

// setSpared reports whether that changes what is blocked.
func (l *list) setSpared(spared ipnet.Set) (changed bool) {
	if slices.Equal(spared, l.spared) {
		return false
	}
	var touched []netip.Prefix
	for prefix, presence := range ipnet.Compare(slices.Values(l.spared), slices.Values(spared)) {
		if presence != ipnet.InBoth {
			touched = append(touched, l.listed.Overlapping(prefix)...)
		}
	}
	touched = ipnet.NewSet(touched)
	l.note(touched, toRemove)
	l.spared = spared
	l.note(touched, toAdd)
	return len(touched) > 0
}

// setExpired reports whether that is a change.
func (l *list) setExpired(expired bool) (changed bool) {
	if expired == l.expired {
		return false
	}
	l.note(l.listed, toRemove)
	l.expired = expired
	l.note(l.listed, toAdd)
	return true
}

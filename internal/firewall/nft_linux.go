package firewall

import (
	"context"
	"errors"
	"net/netip"
	"slices"

	"github.com/google/nftables"

	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/listformat"
)

// nft keeps the list in a table of its own, whose chains drop what is listed.
//
// It learns of other programs' changes from the ruleset's generation number.
// Notifications would name the table, but while anyone listens for them, the kernel
// holds a page of memory for each element of any program's transaction.
type nft struct {
	scope  Scope
	kernel netfilter
	writer nftWriter

	// fingerprint and want describe the table as we left it.
	fingerprint uint64
	want        [len(nftSets)]digest

	generation uint32
	// A change that was not ours casts doubt on both, until each has been compared.
	layoutInDoubt, elementsInDoubt bool
	elementChecks                  Budget

	// lastRead is what Held has found in the live table, for the Replace that follows.
	lastRead *reading
}

// reading is a table's lines at one generation. It is worth keeping, since the
// kernel's time to list a set grows with the square of its size.
type reading struct {
	generation uint32
	// lines are sorted. They may overlap if they are not ours.
	lines []netip.Prefix
	// exact says that they stand for the elements one for one.
	exact bool
}

// NewNftables returns the target for the table inet irdb.
func NewNftables(scope Scope) Target {
	n := &nft{scope: scope, layoutInDoubt: true}
	n.writer = nftWriter{aroundCommit: n.countOwnCommit, bufferSize: largestBuffer}
	return n
}

// RemoveNftables deletes the target's tables, if they exist.
func RemoveNftables() error {
	n := NewNftables(Scope{}).(*nft)
	return explainKernel("nftables", n.write(func() error {
		n.writer.deleteTable(liveTable)
		return n.dropStaging()
	}))
}

func (n *nft) Dropped() (int64, error) {
	found, err := n.kernel.readLayout()
	return found.dropped, err
}

// noticeOthers looks whether anything else has changed the ruleset.
func (n *nft) noticeOthers() error {
	generation, err := n.kernel.readGeneration()
	if err == nil && generation != n.generation {
		n.generation, n.layoutInDoubt, n.elementsInDoubt = generation, true, true
	}
	return err
}

// countOwnCommit keeps a transaction of ours from being taken for another's.
func (n *nft) countOwnCommit(send func() error) error {
	if err := n.noticeOthers(); err != nil {
		return err
	}
	if err := send(); err != nil {
		return err
	}
	n.generation++
	return n.noticeOthers()
}

// write runs a function that uses the writer.
func (n *nft) write(commands func() error) error {
	err := n.writer.begin()
	if err == nil {
		err = commands()
	}
	if err != nil {
		n.writer.abandon()
	}
	return err
}

func (n *nft) Held(context.Context) ([]netip.Prefix, bool, error) {
	found, err := n.kernel.readLayout()
	if err != nil || !found.exists {
		return nil, false, explainKernel("nftables", err)
	}
	live, liveErr := n.read(liveTable)
	// A run that was killed may have left a part of its list in the staging table alone.
	staged, stagedErr := n.read(stagingTable)
	if err := errors.Join(liveErr, stagedErr); err != nil {
		return nil, false, explainKernel("nftables", err)
	}
	n.lastRead = live
	return ipnet.NewSet(slices.Concat(live.lines, staged.lines)), true, nil
}

func (n *nft) read(table *nftables.Table) (*reading, error) {
	if err := n.noticeOthers(); err != nil {
		return nil, err
	}
	found := &reading{generation: n.generation, exact: true}
	for _, set := range nftSets {
		exact, err := n.kernel.readLines(table, set, func(line netip.Prefix) { found.lines = append(found.lines, line) })
		if err != nil {
			return nil, err
		}
		found.exact = found.exact && exact
	}
	slices.SortFunc(found.lines, netip.Prefix.Compare)
	// The kernel may repeat an element while it resizes a set.
	found.lines = slices.Compact(found.lines)
	return found, nil
}

func (n *nft) Replace(_ context.Context, lines []netip.Prefix) error {
	n.want = [len(nftSets)]digest{}
	n.expect(lines, nil)
	err := n.replace(lines)
	n.lastRead = nil
	return explainKernel("nftables", err)
}

func (n *nft) replace(lines []netip.Prefix) error {
	if err := n.noticeOthers(); err != nil {
		return err
	}
	n.layoutInDoubt = false
	found, err := n.kernel.readLayout()
	if err != nil {
		return err
	}
	// Whatever keeps the table from being amended, a new one is the remedy.
	if !found.reusable || n.write(func() error { return n.amend(found, lines) }) != nil {
		if err := n.write(func() error { return n.rebuild(found, lines) }); err != nil {
			return err
		}
	}
	return n.write(n.takeFingerprint)
}

var errForeignElements = errors.New("a set holds elements that are no lines of a list")

// amend changes only what differs, so that a restart or a repair costs little.
func (n *nft) amend(found layout, lines []netip.Prefix) (err error) {
	held := n.lastRead
	if held == nil || held.generation != n.generation {
		if held, err = n.read(liveTable); err != nil {
			return err
		}
	}
	if !held.exact {
		return errForeignElements
	}
	if found.fingerprint != n.fingerprint {
		if err := n.writer.replaceRules(found, n.scope); err != nil {
			return err
		}
	}
	change := Between(held.lines, lines)
	if err := n.edit(change.Added, change.Removed); err != nil {
		return err
	}
	// The kernel may also skip an element while it resizes a set.
	n.elementsInDoubt = true
	if found.stagingExists {
		return n.dropStaging()
	}
	return nil
}

// rebuild makes a new table. The staging table blocks the list while that fills.
func (n *nft) rebuild(found layout, lines []netip.Prefix) error {
	staged := found.exists && len(lines) > n.writer.capacity
	if staged {
		if err := n.writer.makeTable(stagingTable, n.scope, lines); err != nil {
			return err
		}
	}
	if err := n.writer.makeTable(liveTable, n.scope, lines); err != nil {
		return err
	}
	if staged || found.stagingExists {
		return n.dropStaging()
	}
	return nil
}

func (n *nft) dropStaging() error {
	n.writer.deleteTable(stagingTable)
	return n.writer.commit()
}

// takeFingerprint records the layout that we have just written. If another program
// has been at the ruleset meanwhile, it may not be ours, and is written again.
func (n *nft) takeFingerprint() error {
	// Some hosts never stop changing their other tables.
	const rewrites = 3
	for try := 0; ; try++ {
		found, err := n.kernel.readLayout()
		if err != nil {
			return err
		}
		if err := n.noticeOthers(); err != nil {
			return err
		}
		if !found.reusable {
			return altered("the table inet irdb, while it was loading")
		}
		if !n.layoutInDoubt || found.fingerprint == n.fingerprint || try == rewrites {
			n.fingerprint = found.fingerprint
			return nil
		}
		n.layoutInDoubt = false
		if err := n.writer.replaceRules(found, n.scope); err != nil {
			return err
		}
	}
}

func (n *nft) Change(_ context.Context, change Change) error {
	n.expect(change.Added, change.Removed)
	return explainKernel("nftables", n.write(func() error { return n.edit(change.Added, change.Removed) }))
}

func (n *nft) expect(added, removed []netip.Prefix) {
	for _, line := range added {
		n.want[listformat.NftSetOf(line)].add(line)
	}
	for _, line := range removed {
		n.want[listformat.NftSetOf(line)].remove(line)
	}
}

// edit changes the live table's elements. If that takes several transactions, it
// adds before it removes. But ranges in a set may not overlap, so a range that
// replaces others waits in the staging table until they are gone.
func (n *nft) edit(added, removed []netip.Prefix) error {
	if len(added)+len(removed) <= n.writer.capacity {
		return n.writer.edit(added, removed)
	}
	leavingRanges := ipnet.NewSet(slices.DeleteFunc(slices.Clone(removed), netip.Prefix.IsSingleIP))
	var free, waiting []netip.Prefix
	for _, line := range added {
		if !line.IsSingleIP() && leavingRanges.Overlaps(line) {
			waiting = append(waiting, line)
		} else {
			free = append(free, line)
		}
	}
	if err := n.writer.edit(free, nil); err != nil {
		return err
	}
	if len(waiting) == 0 {
		return n.writer.edit(nil, removed)
	}
	if err := n.writer.makeTable(stagingTable, n.scope, waiting); err != nil {
		return err
	}
	if err := n.writer.edit(waiting, removed); err != nil {
		return err
	}
	return n.dropStaging()
}

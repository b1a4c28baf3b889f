// Package firewall puts a blocklist into effect on this machine: in nftables, in
// ipset, in a file, or in a running HAProxy. It knows nothing of the server.
package firewall

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"slices"

	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/listformat"
)

// Target is where a list takes effect. The lines that it is given are sorted
// and free of overlaps. It is not safe for concurrent use.
//
// While it applies a list, an address that is in both the old list and the new
// one stays blocked. Change and Check need a known state: one that Replace has
// made, or for a file one that Held has read, with no error since.
type Target interface {
	// Held returns the list that an earlier run has left, and whether there is one.
	Held(ctx context.Context) (lines []netip.Prefix, found bool, err error)
	// Replace makes lines the whole list, whatever the target held.
	Replace(ctx context.Context, lines []netip.Prefix) error
	// Change applies a difference to the list.
	Change(ctx context.Context, change Change) error
	// Check returns [ErrAltered] if the target is not as the calls above left it.
	// It may be called often: it puts off costly comparisons by itself.
	Check(ctx context.Context) error
}

// Counter is a [Target] that counts the packets which it drops.
type Counter interface {
	// Dropped starts again from 0 whenever the table is made anew.
	Dropped() (packets int64, err error)
}

// Detailed is a [Target] that also says why each line is listed.
type Detailed interface {
	// Explain sets the details for the next Replace or Change, which may then have no line to add or remove.
	Explain(explained listformat.Explanations)
}

// Change leads from one list to the next. No line is both added and removed.
type Change struct {
	Added, Removed []netip.Prefix
	// Whole returns the next list.
	Whole func() []netip.Prefix
}

// Between returns the change that leads from one sorted list to another.
func Between(before, after []netip.Prefix) Change {
	change := Change{Whole: func() []netip.Prefix { return after }}
	for line, presence := range ipnet.Compare(slices.Values(before), slices.Values(after)) {
		switch presence {
		case ipnet.OnlyAfter:
			change.Added = append(change.Added, line)
		case ipnet.OnlyBefore:
			change.Removed = append(change.Removed, line)
		}
	}
	return change
}

var (
	// ErrAltered says that something else has changed a target.
	ErrAltered = errors.New("something else has changed it")
	// ErrNotRunning says that the program that takes the list may yet start.
	ErrNotRunning = errors.New("is not running")
)

func altered(what string) error { return fmt.Errorf("%s: %w", what, ErrAltered) }

package cli

import (
	"cmp"
	"net/netip"
	"slices"
	"strings"
	"time"
	_ "time/tzdata" // --time-zone must work where the system has no zones, as in the container image

	"github.com/spf13/cobra"

	"github.com/irdb-project/irdb/internal/listfile"
)

// timeFlags holds the flags with which import loads a history.
type timeFlags struct{ column, zone string }

func (f *timeFlags) addFlags(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.column, "time-column", "", "take each report's time from this column: a header `NAME`, a number or a JSON key")
	cmd.Flags().StringVar(&f.zone, "time-zone", "", "the zone of times that state none, by a `NAME` such as Europe/Berlin (default: UTC)")
}

// times returns nil without --time-column.
func (f timeFlags) times(cmd *cobra.Command) (*listfile.Times, error) {
	hasColumn, hasZone := cmd.Flags().Changed("time-column"), cmd.Flags().Changed("time-zone")
	times := &listfile.Times{Column: strings.TrimSpace(f.column), Now: time.Now()}
	switch {
	case hasZone && !hasColumn:
		return nil, usagef("--time-zone goes with --time-column")
	case !hasColumn:
		return nil, nil
	case times.Column == "":
		return nil, usagef("--time-column must be a header name, a number from 1 or a JSON key")
	case !hasZone:
		return times, nil
	}
	zone, err := time.LoadLocation(f.zone)
	if err != nil || f.zone == "" {
		return nil, usagef("--time-zone must be the name of a zone, such as Europe/Berlin or UTC, not %q", f.zone)
	}
	times.Zone = zone
	return times, nil
}

// sighting is an address at a time.
type sighting struct {
	addr     netip.Addr
	unixNano int64
}

func (s sighting) time() time.Time { return time.Unix(0, s.unixNano).UTC() }

// sortSightings puts the oldest first.
func sortSightings(history []sighting) {
	slices.SortFunc(history, func(a, b sighting) int {
		if a.unixNano != b.unixNano {
			return cmp.Compare(a.unixNano, b.unixNano)
		}
		return a.addr.Compare(b.addr)
	})
}

// saySpan takes a sorted history that is not empty.
func saySpan(cmd *cobra.Command, history []sighting) {
	say(cmd, "The times run from %s to %s.", history[0].time().Format(time.RFC3339), history[len(history)-1].time().Format(time.RFC3339))
}

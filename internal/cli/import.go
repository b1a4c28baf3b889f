package cli

import (
	"context"
	"crypto/rand"
	"encoding/binary"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"sync/atomic"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/listfile"
	"github.com/irdb-project/irdb/internal/words"
)

// batchesInFlight lets the server decode one batch while it commits another.
const batchesInFlight = 2

// batchRetries outlasts a restart of the server.
const batchRetries = 6

const heldAdvice = `This reporter has passed its limit of addresses an hour, and is held until an admin runs "irdb reporter release" or "irdb reporter retract".`

func importCommand() *cobra.Command {
	var category string
	var options listOptions
	var timing timeFlags
	cmd := &cobra.Command{
		Use: "import FILE --category SLUG", Short: "Report each address in a file", Args: cobra.ExactArgs(1),
		Long: "Files one report for each address in FILE, or in standard input if FILE is \"-\". It reads whatever \"feed check\" does.\n" +
			"Ranges cannot be reported: they are skipped and named, like any other line without an address.\n" +
			"Importing a file twice reports its addresses twice.\n\n" +
			"With --time-column, it loads a history from a table, a workbook or JSON records: one report for each address\n" +
			"and time, oldest first. A time may be RFC 3339 or like it, a date, Unix time, RFC 1123 or as in an Apache log.\n" +
			"A row is skipped if its time is missing, unreadable, before 1970 or more than 5 minutes in the future.",
		Example: "  irdb import bans.csv --category scanner --time-column time --time-zone Europe/Berlin",
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			if options.times, err = timing.times(cmd); err != nil {
				return err
			}
			server, err := connect(api.TokenReporter)
			if err != nil {
				return err
			}
			found, err := readAddresses(cmd, args[0], options)
			if err != nil {
				return err
			}
			if found.count() == 0 && found.skipped > 0 {
				return fmt.Errorf("%s has no single address to report: skipped %s", args[0], words.CountPlain(found.skipped, "line", "lines"))
			}
			if options.times != nil {
				if found.count() == 0 {
					return fmt.Errorf("%s has no row to report", args[0])
				}
				saySpan(cmd, found.history)
			}
			reported, err := reportAll(cmd, server, found, category)
			if err != nil {
				return fmt.Errorf("stopped with %d of %d addresses reported: %w", reported, found.count(), err)
			}
			return result(cmd, "Reported %s; skipped %s and %s.", words.CountPlain(reported, "address", "addresses"),
				words.CountPlain(found.skipped, "line", "lines"), words.CountPlain(found.repeats, "repeat", "repeats"))
		},
	}
	cmd.Flags().StringVar(&category, "category", "", "the slug of the category to report in")
	options.addFlags(cmd)
	timing.addFlags(cmd)
	_ = cmd.MarkFlagRequired("category") // fails only for an unknown flag
	return cmd
}

// addressFile holds what a file gives to report: addrs, or with times, history.
type addressFile struct {
	// addrs is sorted, which the server stores fastest.
	addrs []netip.Addr
	// history has the oldest first.
	history          []sighting
	skipped, repeats int
}

func (f addressFile) count() int { return len(f.addrs) + len(f.history) }

// batch returns the reports that start at an index.
func (f addressFile) batch(start int, category string) []api.Report {
	reports := make([]api.Report, min(api.MaxBatchReports, f.count()-start))
	for i := range reports {
		if f.history == nil {
			reports[i] = api.Report{IP: f.addrs[start+i].String(), Category: category}
		} else {
			seen := f.history[start+i]
			reports[i] = api.Report{IP: seen.addr.String(), Category: category, ObservedAt: new(seen.time())}
		}
	}
	return reports
}

// readAddresses reads the whole file first, so that a bad one reports nothing.
func readAddresses(cmd *cobra.Command, path string, options listOptions) (found addressFile, err error) {
	skip := func(skipped listfile.Skip) {
		found.skipped++
		say(cmd, "skipped %s", skipped)
	}
	err = options.read(cmd, path, skip, func(entry listfile.Entry) {
		if addr, single := entry.Addr(); single {
			if options.times == nil {
				found.addrs = append(found.addrs, addr)
			} else {
				found.history = append(found.history, sighting{addr, entry.Time.UnixNano()})
			}
			return
		}
		text := entry.Range.String()
		if prefix, isPrefix := entry.Range.Prefix(); isPrefix {
			text = prefix.String()
		}
		skip(listfile.Skip{Line: entry.Line, Text: text, Cause: "a range, not a single address"})
	})
	all := found.count()
	sortAddrs(found.addrs)
	sortSightings(found.history)
	found.addrs, found.history = slices.Compact(found.addrs), slices.Compact(found.history)
	found.repeats = all - found.count()
	return found, err
}

// sortAddrs sorts IPv4 addresses as numbers, which is several times quicker than comparing them.
func sortAddrs(addrs []netip.Addr) {
	numbers, others := make([]uint32, 0, len(addrs)), []netip.Addr(nil)
	for _, addr := range addrs {
		if addr.Is4() {
			raw := addr.As4()
			numbers = append(numbers, binary.BigEndian.Uint32(raw[:]))
		} else {
			others = append(others, addr)
		}
	}
	slices.Sort(numbers)
	slices.SortFunc(others, netip.Addr.Compare)
	for i, number := range numbers {
		var raw [4]byte
		binary.BigEndian.PutUint32(raw[:], number)
		addrs[i] = netip.AddrFrom4(raw)
	}
	copy(addrs[len(numbers):], others)
}

// reportAll returns how many reports the server is known to have stored.
func reportAll(cmd *cobra.Command, server remote, found addressFile, category string) (int, error) {
	var reported, held atomic.Int64
	meter := newProgress(cmd)
	// A batch in flight is never cancelled by another's failure, so that the count is true.
	group, failed := errgroup.WithContext(cmd.Context())
	group.SetLimit(batchesInFlight)
	if found.history != nil {
		group.SetLimit(1) // so that no batch overtakes an older one
	}
	for start := 0; start < found.count(); start += api.MaxBatchReports {
		group.Go(func() error {
			if err := failed.Err(); err != nil {
				return err
			}
			reports := found.batch(start, category)
			// One key for all the tries of ask.
			once := server.With(client.WithIdempotencyKey(rand.Text()), client.WithRetries(batchRetries))
			receipt, err := ask(context.WithoutCancel(failed), server, func(ctx context.Context) (api.BatchReceipt, error) {
				return once.ReportBatch(ctx, reports)
			})
			held.Add(int64(receipt.Held))
			meter.show("%d of %d", reported.Add(int64(receipt.Accepted)), found.count())
			if err == nil && len(receipt.Rejected) > 0 {
				return errors.New(receipt.Rejected[0].Details.String())
			}
			return err
		})
	}
	err := group.Wait()
	meter.clear()
	if held.Load() > 0 {
		say(cmd, "%s of these count nothing yet. %s", words.Int(held.Load()), heldAdvice)
	}
	return int(reported.Load()), err
}

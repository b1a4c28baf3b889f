// Command bench measures the irdb binary against yardsticks taken in the same
// run, and prints a Markdown table. A missed target is a result; only a failed
// request or process makes it exit with an error.
//
// It needs Linux, wrk, iprange, nginx, dnsperf, rbldnsd, prlimit and taskset. Its data goes
// under TMPDIR, which should be on a real disk: on tmpfs a commit costs nothing.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"runtime"
	"strings"
	"syscall"
	"time"
)

type options struct {
	irdb, baseline, iprepd, crowdsec string
	databases                        []string
	addresses                        int
	duration                         time.Duration
	only, chart                      string
}

func main() {
	log.SetFlags(0)
	var opts options
	flag.StringVar(&opts.irdb, "irdb", "", "the `binary` to measure (default: build this module's)")
	flag.StringVar(&opts.baseline, "baseline", "", "a `binary` of irdb for the step trust to compare with (default: the measured one)")
	flag.StringVar(&opts.iprepd, "iprepd", "", "a `binary` of Mozilla's iprepd to compare with; needs redis-server")
	flag.StringVar(&opts.crowdsec, "crowdsec", "", "a `binary` of CrowdSec to compare with; needs cscli in the same folder")
	flag.Func("database", "the `URL` of an empty PostgreSQL or MariaDB database, which is left filled; repeatable", func(url string) error {
		opts.databases = append(opts.databases, url)
		return nil
	})
	flag.IntVar(&opts.addresses, "addresses", 1_000_000, "how many addresses to load")
	flag.DurationVar(&opts.duration, "duration", 10*time.Second, "how long wrk or dnsperf runs for each figure, in whole seconds")
	flag.StringVar(&opts.only, "only", "", "a comma-separated `list` out of "+strings.Join(stepNames(), ", "))
	flag.StringVar(&opts.chart, "chart", "", "write an SVG chart of the rows with a target to this `file`")
	bare := flag.String("bare", "", "only serve the bare yardstick on this `address`")
	flag.Parse()

	var err error
	switch {
	case flag.NArg() > 0:
		err = fmt.Errorf("unexpected argument %q; try -help", flag.Arg(0))
	case *bare != "":
		err = serveBare(*bare)
	default:
		err = run(opts)
	}
	if err != nil {
		log.Fatal("bench: ", err)
	}
}

func run(opts options) error {
	if opts.addresses < 1 || opts.addresses > maxAddresses {
		return fmt.Errorf("-addresses must be from 1 to %d", maxAddresses)
	}
	if opts.duration < time.Second || opts.duration%time.Second != 0 {
		return errors.New("-duration must be a whole number of seconds")
	}
	chosen, err := chooseSteps(opts)
	if err != nil {
		return err
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	l, err := newLab(ctx, opts)
	if err != nil {
		return err
	}
	defer l.close()

	rows, err := runSteps(ctx, l, chosen)
	// What was measured before a failure is still worth having.
	if len(rows) > 0 {
		fmt.Printf("%d addresses; wrk -t1 -c%d -d%s; %d cores shared by load and server; %s/%s.\n\n%s",
			opts.addresses, connections, opts.duration, runtime.NumCPU(), runtime.GOOS, runtime.GOARCH, table(rows))
	}
	if err != nil || opts.chart == "" {
		return err
	}
	return os.WriteFile(opts.chart, []byte(chart(rows)), 0o644)
}

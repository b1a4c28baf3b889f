package cli

import (
	"cmp"
	"context"
	"io"
	"log/slog"
	"net/netip"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/agent"
	"github.com/irdb-project/irdb/internal/firewall"
	"github.com/irdb-project/irdb/internal/listformat"
)

type syncFlags struct {
	targetFlags
	pace                  time.Duration
	maxStale              span
	once, offline, dryRun bool
}

const (
	// kernelPace keeps within the server's default rate limit.
	kernelPace = 20 * time.Millisecond
	filePace   = time.Second
	// reloadPace bounds the old workers that reloads leave behind.
	reloadPace = 30 * time.Second

	defaultMaxStale = 7 * 24 * time.Hour
)

func syncCommand() *cobra.Command {
	var flags *syncFlags
	cmd := &cobra.Command{
		Use: "sync --to nftables|ipset|file [PATH]", Short: "Keep this machine's firewall in step with the blocklist", Args: cobra.MaximumNArgs(1),
		Long: "Follows the blocklist's changes and applies them, and puts the list right if something else alters it. It never blocks\n" +
			"the IRDB server, or this machine's resolvers, gateways and own addresses. The last list is saved in IRDB_STATE_DIR.\n" +
			"It stays in force while the server is away, up to --max-stale, and after this command ends.\n" +
			"It checks in with the server, and delivers what \"irdb report --queue\" has saved.",
		Example: "  irdb sync --to nftables --never-block 192.0.2.0/24\n" +
			"  irdb sync --to nftables --direction inbound --ports 22,443\n" +
			"  irdb sync --to file /etc/nginx/irdb.geo --format nginx --reload 'nginx -s reload'\n" +
			"  irdb sync --to file /etc/haproxy/irdb.lst --format haproxy --haproxy-socket /run/haproxy/admin.sock",
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) > 0 {
				flags.path = args[0]
			}
			return flags.run(cmd)
		},
	}
	flags = addSyncFlags(cmd)
	return cmd
}

func addSyncFlags(cmd *cobra.Command) *syncFlags {
	flags, set := &syncFlags{maxStale: span(defaultMaxStale)}, cmd.Flags()
	flags.addTo(cmd)
	set.DurationVar(&flags.pace, "pace", 0, "the least time between two changes (default: 20ms, 1s for a file, 30s with --reload)")
	set.Var(&flags.maxStale, "max-stale", "how long the list outlives the server's last answer, such as 12h or 30d; 0 is for ever")
	set.Lookup("max-stale").DefValue = "7d"
	set.BoolVar(&flags.once, "once", false, "apply the list and exit")
	set.BoolVar(&flags.offline, "offline", false, "apply the saved list and exit, without asking the server")
	set.BoolVar(&flags.dryRun, "dry-run", false, "print what would be applied and exit")
	cmd.MarkFlagsMutuallyExclusive("offline", "dry-run")
	return flags
}

func (f syncFlags) run(cmd *cobra.Command) error {
	options, err := f.options(cmd)
	if err != nil {
		return err
	}
	server, err := connect(api.TokenConsumer)
	if err != nil {
		return err
	}
	address, _ := url.Parse(server.settings.URL) // checked as a setting
	options.ServerHost = address.Hostname()
	options.NeverBlock = append(options.NeverBlock, server.settings.NeverBlock...)
	if f.path != "" {
		if f.path, err = filepath.Abs(f.path); err != nil {
			return err
		}
	}
	if !f.dryRun {
		machine, _ := os.Hostname() // it only tells agents apart
		options.Self = api.CheckIn{Machine: machine, Target: strings.TrimSpace(f.to + " " + f.path), Version: version()}
		if options.State, err = f.stateFile(server); err != nil {
			options.Logger.Warn("cannot save the list, so a start without the server would have none", "error", err)
		}
	}
	options.Client = server.With(client.WithHTTPClient(agent.NewHTTPClient(options.State, server.settings.Authorities, options.Logger)))
	syncer := agent.New(options)
	if f.offline {
		return syncer.Offline(cmd.Context())
	}
	return server.explain(f.follow(cmd.Context(), syncer, server, options.Logger))
}

// follow also delivers the queued reports.
func (f syncFlags) follow(ctx context.Context, syncer *agent.Agent, server remote, logger *slog.Logger) error {
	waiting, noQueue := server.queue(logger)
	switch {
	case f.dryRun:
		return syncer.Once(ctx)
	case f.once:
		// The list comes first: it may be what keeps this host from the server.
		err := syncer.Once(ctx)
		if noQueue == nil {
			if err := waiting.DeliverAndLog(ctx); err != nil {
				logger.Warn("cannot deliver the queued reports", "error", err)
			}
		}
		return err
	case noQueue == nil:
		ctx, stop := context.WithCancel(ctx)
		var delivering sync.WaitGroup
		delivering.Go(func() { waiting.Run(ctx) })
		defer delivering.Wait()
		defer stop()
	}
	return syncer.Run(ctx)
}

// stateFile gives each combination of server, token and target a file of its own.
func (f syncFlags) stateFile(server remote) (*agent.StateFile, error) {
	dir, err := server.settings.StateDir()
	if err != nil {
		return nil, err
	}
	return agent.NewStateFile(dir, strings.TrimRight(server.settings.URL, "/"), server.token, f.to, f.path), nil
}

// options returns all that follows from the command line.
func (f syncFlags) options(cmd *cobra.Command) (agent.Options, error) {
	options := agent.Options{
		TargetIsFile: f.to == "file", Pace: cmp.Or(f.pace, f.defaultPace()), MaxStale: time.Duration(f.maxStale),
		Logger: clientLogger(cmd),
	}
	if options.MaxStale < 0 || options.Pace < 0 {
		return options, usagef("--max-stale and --pace must not be negative")
	}
	var scope firewall.Scope
	var err error
	if options.NeverBlock, err = f.spared(); err != nil {
		return options, err
	}
	if options.Target, scope, err = f.target(cmd.Flags()); err != nil {
		return options, err
	}
	if meant := strings.TrimPrefix(filepath.Ext(f.path), "."); f.format == "" && (meant == "mmdb" || meant == "csv") {
		options.Logger.Warn("the file will be plain text, whatever its name; you may want --format " + meant)
	}
	if f.dryRun {
		options.Target, options.TargetIsFile = f.dryRunTarget(cmd.OutOrStdout(), scope), true
		options.Logger = slog.New(slog.DiscardHandler)
		return options, refuseBinaryOnTerminal(cmd, f.format)
	}
	return options, nil
}

func (f syncFlags) dryRunTarget(out io.Writer, scope firewall.Scope) firewall.Target {
	if format := listformat.Lookup(f.format); format.Detailed {
		return firewall.NewDetailedDryRun(out, format)
	}
	return firewall.DryRun{Out: out, Render: f.renderer(scope)}
}

func (f syncFlags) defaultPace() time.Duration {
	switch {
	case f.reload != "":
		return reloadPace
	case f.to == "file":
		return filePace
	}
	return kernelPace
}

// renderer returns what writes the list for a dry run.
func (f syncFlags) renderer(scope firewall.Scope) func([]netip.Prefix) []byte {
	if f.to == "nftables" {
		return scope.NftScript
	}
	format := f.format
	if f.to == "ipset" {
		format = "ipset"
	}
	return func(lines []netip.Prefix) []byte { return firewall.Render(format, lines) }
}

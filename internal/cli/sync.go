package cli

import (
	"cmp"
	"log/slog"
	"net/netip"
	"net/url"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/agent"
	"github.com/irdb-project/irdb/internal/config"
	"github.com/irdb-project/irdb/internal/firewall"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/listformat"
)

type syncFlags struct {
	to, path                      string
	format, reload, haproxySocket string
	direction                     string
	ports, neverBlock             []string
	pace                          time.Duration
	maxStale                      span
	once, offline, dryRun         bool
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
	flags := syncFlags{maxStale: span(defaultMaxStale)}
	cmd := &cobra.Command{
		Use: "sync --to nftables|ipset|file [PATH]", Short: "Keep this machine's firewall in step with the blocklist", Args: cobra.MaximumNArgs(1),
		Long: "Follows the blocklist's changes and applies them, and puts the list right if something else alters it. It never blocks\n" +
			"the IRDB server, or this machine's resolvers, gateways and own addresses. The last list is saved in IRDB_STATE_DIR.\n" +
			"It stays in force while the server is away, up to --max-stale, and after this command ends.",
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
	set := cmd.Flags()
	set.StringVar(&flags.to, "to", "", "nftables, ipset, or file with a PATH")
	set.StringVar(&flags.format, "format", "", "for a file: text (the default), edl, nftables, ipset, nginx, haproxy or mikrotik")
	set.StringVar(&flags.reload, "reload", "", "for a file: a shell command to run when it has changed")
	set.StringVar(&flags.haproxySocket, "haproxy-socket", "", "for a file: the runtime socket of a HAProxy to update without a reload")
	set.StringVar(&flags.direction, "direction", "",
		"for nftables: inbound drops only connections that a listed address starts, both also stops those to it (default: drop all that it sends)")
	set.StringSliceVar(&flags.ports, "ports", nil, "for nftables: block only these TCP and UDP ports, such as 22,8000-8100")
	set.StringSliceVar(&flags.neverBlock, "never-block", nil, "addresses or CIDRs to cut out of the list")
	set.DurationVar(&flags.pace, "pace", 0, "the least time between two changes (default: 20ms, 1s for a file, 30s with --reload)")
	set.Var(&flags.maxStale, "max-stale", "how long the list outlives the server's last answer, such as 12h or 30d; 0 is for ever")
	set.Lookup("max-stale").DefValue = "7d"
	set.BoolVar(&flags.once, "once", false, "apply the list and exit")
	set.BoolVar(&flags.offline, "offline", false, "apply the saved list and exit, without asking the server")
	set.BoolVar(&flags.dryRun, "dry-run", false, "print what would be applied and exit")
	cmd.MarkFlagsMutuallyExclusive("offline", "dry-run")
	cmd.MarkFlagsMutuallyExclusive("reload", "haproxy-socket")
	return cmd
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
	if !f.dryRun {
		if options.State, err = f.stateFile(server.settings); err != nil {
			options.Logger.Warn("cannot save the list, so a start without the server would have none", "error", err)
		}
	}
	options.Client = server.With(client.WithHTTPClient(agent.NewHTTPClient(options.State, options.Logger)))
	switch syncer := agent.New(options); {
	case f.offline:
		return syncer.Offline(cmd.Context())
	case f.once || f.dryRun:
		return server.explain(syncer.Once(cmd.Context()))
	default:
		return server.explain(syncer.Run(cmd.Context()))
	}
}

// stateFile gives each combination of server, token and target a file of its own.
func (f syncFlags) stateFile(settings config.Client) (*agent.StateFile, error) {
	dir, err := settings.StateDir()
	if err != nil {
		return nil, err
	}
	path := f.path
	if path != "" {
		if path, err = filepath.Abs(path); err != nil {
			return nil, err
		}
	}
	return agent.NewStateFile(dir, strings.TrimRight(settings.URL, "/"), settings.Token, f.to, path), nil
}

// options returns all that follows from the command line.
func (f syncFlags) options(cmd *cobra.Command) (agent.Options, error) {
	options := agent.Options{
		TargetIsFile: f.to == "file", Pace: cmp.Or(f.pace, f.defaultPace()), MaxStale: time.Duration(f.maxStale),
		Logger: slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), nil)),
	}
	if options.MaxStale < 0 || options.Pace < 0 {
		return options, usagef("--max-stale and --pace must not be negative")
	}
	for _, text := range f.neverBlock {
		prefix, err := ipnet.ParseHostOrPrefix(strings.TrimSpace(text))
		if err != nil {
			return options, usagef("--never-block: %q is no address or CIDR", text)
		}
		options.NeverBlock = append(options.NeverBlock, prefix)
	}
	scope, err := f.scope(cmd)
	if err != nil {
		return options, err
	}
	if options.Target, err = f.target(scope); err != nil {
		return options, err
	}
	if f.dryRun {
		options.Target, options.TargetIsFile = firewall.DryRun{Out: cmd.OutOrStdout(), Render: f.renderer(scope)}, true
		options.Logger = slog.New(slog.DiscardHandler)
	}
	return options, nil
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

func (f syncFlags) scope(cmd *cobra.Command) (scope firewall.Scope, err error) {
	scope.Direction = firewall.Direction(f.direction)
	switch {
	case f.to != "nftables" && (f.direction != "" || len(f.ports) > 0):
		return scope, usagef("--direction and --ports go with --to nftables; with other targets, your own rules decide what is dropped")
	case f.direction != "" && scope.Direction != firewall.Inbound && scope.Direction != firewall.Both:
		return scope, usagef("--direction must be inbound or both, not %q", f.direction)
	case cmd.Flags().Changed("ports") && len(f.ports) == 0:
		return scope, usagef("--ports names no port; leave it out to block all")
	}
	if scope.Ports, err = firewall.ParsePorts(f.ports); err != nil {
		return scope, usagef("--ports: %v", err)
	}
	return scope, nil
}

func (f syncFlags) target(scope firewall.Scope) (firewall.Target, error) {
	file := firewall.File{Path: f.path, Format: f.format, Reload: f.reload}
	switch {
	case f.to != "file" && f.path+f.format+f.reload+f.haproxySocket != "":
		return nil, usagef("a PATH, --format, --reload and --haproxy-socket go with --to file")
	case f.to == "nftables":
		return firewall.NewNftables(scope), nil
	case f.to == "ipset":
		return firewall.NewIpset(), nil
	case f.to != "file" || f.path == "":
		return nil, usagef("--to must be nftables, ipset, or file and a PATH")
	case listformat.Lookup(f.format) == nil || f.format == "json":
		return nil, usagef("--format must be text, edl, nftables, ipset, nginx, haproxy or mikrotik")
	case f.haproxySocket == "":
		return &file, nil
	case f.format != "" && f.format != "haproxy" && f.format != "text":
		return nil, usagef("--haproxy-socket goes with --format haproxy")
	}
	return &firewall.HAProxy{File: file, Socket: f.haproxySocket}, nil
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

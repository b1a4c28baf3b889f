package cli

import (
	"cmp"
	"log/slog"
	"net/url"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/firewall"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/listformat"
)

type syncFlags struct {
	to, format, reload string
	neverBlock         []string
	pace               time.Duration
	once, dryRun       bool
}

// The default paces keep within the default rate limit, and spare a program that reloads.
const (
	kernelPace = 20 * time.Millisecond
	filePace   = time.Second
)

func syncCommand() *cobra.Command {
	var flags syncFlags
	cmd := &cobra.Command{
		Use: "sync --to nftables|ipset|file [PATH]", Short: "Keep this machine's firewall in step with the blocklist", Args: cobra.MaximumNArgs(1),
		Long: "Follows the blocklist's changes and applies them. The last list stays in force while the server is away, and after\n" +
			"this command ends. It never blocks the IRDB server, and loads the list again if something else flushes it.",
		Example: "  irdb sync --to nftables --never-block 192.0.2.0/24\n" +
			"  irdb sync --to file /etc/nginx/irdb.geo --format nginx --reload 'nginx -s reload'",
		RunE: func(cmd *cobra.Command, args []string) error {
			agent, err := flags.agent(cmd, args)
			if err != nil {
				return err
			}
			server, err := connect(api.TokenConsumer)
			if err != nil {
				return err
			}
			address, _ := url.Parse(server.url) // checked as a setting
			if agent.Client, agent.ServerHost = server.Client, address.Hostname(); flags.once || flags.dryRun {
				return server.explain(agent.Once(cmd.Context()))
			}
			return server.explain(agent.Run(cmd.Context()))
		},
	}
	cmd.Flags().StringVar(&flags.to, "to", "", "nftables, ipset, or file with a PATH")
	cmd.Flags().StringVar(&flags.format, "format", "", "for a file: text (the default), edl, nftables, ipset, nginx, haproxy or mikrotik")
	cmd.Flags().StringVar(&flags.reload, "reload", "", "for a file: a shell command to run when it has changed")
	cmd.Flags().StringSliceVar(&flags.neverBlock, "never-block", nil, "addresses or CIDRs to cut out of the list")
	cmd.Flags().DurationVar(&flags.pace, "pace", 0, "the least time between two changes (default: 20ms, or 1s for a file)")
	cmd.Flags().BoolVar(&flags.once, "once", false, "apply the list and exit")
	cmd.Flags().BoolVar(&flags.dryRun, "dry-run", false, "print what would be applied and exit")
	return cmd
}

func (f syncFlags) agent(cmd *cobra.Command, args []string) (*firewall.Agent, error) {
	agent := &firewall.Agent{Pace: cmp.Or(f.pace, kernelPace), Logger: slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), nil))}
	for _, text := range f.neverBlock {
		prefix, err := ipnet.ParseHostOrPrefix(strings.TrimSpace(text))
		if err != nil {
			return nil, usagef("--never-block: %q is no address or CIDR", text)
		}
		agent.NeverBlock = append(agent.NeverBlock, prefix)
	}
	format := f.to
	switch {
	case f.to != "file" && (len(args) > 0 || f.format+f.reload != ""):
		return nil, usagef("a PATH, --format and --reload go with --to file")
	case f.to == "nftables":
		agent.Target = firewall.Nftables{}
	case f.to == "ipset":
		agent.Target = firewall.Ipset{}
	case f.to != "file" || len(args) == 0:
		return nil, usagef("--to must be nftables, ipset, or file and a PATH")
	case listformat.Lookup(f.format) == nil || f.format == "json":
		return nil, usagef("--format must be text, edl, nftables, ipset, nginx, haproxy or mikrotik")
	default:
		format, agent.Pace, agent.Target = f.format, cmp.Or(f.pace, filePace), &firewall.File{Path: args[0], Format: f.format, Reload: f.reload}
	}
	if f.dryRun {
		agent.Target, agent.Logger = firewall.DryRun{Target: agent.Target, Out: cmd.OutOrStdout(), Format: format}, slog.New(slog.DiscardHandler)
	}
	return agent, nil
}

package cli

import (
	"context"
	"time"

	"github.com/spf13/cobra"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/listformat"
)

func lookupCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "lookup IP", Short: "Ask whether an address is blocked, why, and until when", Args: cobra.ExactArgs(1)}
	return remoteCommand(cmd, api.TokenConsumer, func(ctx context.Context, server remote, args []string) (api.Lookup, error) {
		return server.Lookup(ctx, args[0])
	})
}

func healthcheckCommand() *cobra.Command {
	const patience = 5 * time.Second
	cmd := &cobra.Command{Use: "healthcheck", Short: "Succeed if the server answers lists and lookups", Args: cobra.NoArgs}
	return remoteCommand(cmd, "", func(ctx context.Context, server remote, _ []string) (api.Health, error) {
		ctx, cancel := context.WithTimeout(ctx, patience)
		defer cancel()
		return api.Health{Status: "ok"}, server.Ready(ctx)
	})
}

func blocklistCommand() *cobra.Command {
	var options api.BlocklistOptions
	var family int
	cmd := &cobra.Command{
		Use: "blocklist", Short: "Print the blocklist: all of it, or nothing and an error", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := refuseBinaryOnTerminal(cmd, options.Format); err != nil {
				return err
			}
			server, err := connect(api.TokenConsumer)
			if err != nil {
				return err
			}
			if family != 0 {
				options.Family = &family
			}
			list, err := ask(cmd.Context(), server, func(ctx context.Context) (client.List, error) { return server.Blocklist(ctx, options, "") })
			if err == nil {
				_, err = cmd.OutOrStdout().Write(list.Body)
			}
			return err
		},
	}
	cmd.Flags().StringVar(&options.Format, "format", "", "text (the default), json, edl, nftables, ipset, nginx, haproxy, mikrotik, csv or mmdb")
	cmd.Flags().IntVar(&family, "family", 0, "4 or 6 (default: both)")
	cmd.Flags().BoolVar(&options.Aggregate, "aggregate", false, "join neighbouring lines")
	return cmd
}

// refuseBinaryOnTerminal passes a format that it does not know, which a newer server may have.
func refuseBinaryOnTerminal(cmd *cobra.Command, name string) error {
	if format := listformat.Lookup(name); format != nil && format.IsBinary() && isTerminal(cmd.OutOrStdout()) {
		return usagef("the format %s is binary; redirect the output to a file, or use --format csv to read it", name)
	}
	return nil
}

package cli

import (
	"net/netip"
	"slices"

	"github.com/spf13/cobra"

	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/listfile"
	"github.com/irdb-project/irdb/internal/listformat"
)

func feedCheckCommand() *cobra.Command {
	var options listOptions
	cmd := &cobra.Command{
		Use: "check FILE", Short: "Print a file's entries as a text list, and name the lines skipped", Args: cobra.ExactArgs(1),
		Long: "Reads FILE, or standard input if FILE is \"-\", as IRDB reads any list. It needs no server, and keeps special-use ranges.",
		RunE: func(cmd *cobra.Command, args []string) error {
			var prefixes []netip.Prefix
			if err := options.read(cmd, args[0],
				func(skipped listfile.Skip) { say(cmd, "skipped %s", skipped) },
				func(entry listfile.Entry) { prefixes = entry.AppendPrefixes(prefixes) },
			); err != nil {
				return err
			}
			entries := ipnet.NewSet(prefixes)
			if slices.ContainsFunc(entries, ipnet.SpecialUse.Overlaps) {
				say(cmd, "Some of these are private or reserved. A block feed drops those, unless it has keep_special_use.")
			}
			_, err := cmd.OutOrStdout().Write(listformat.Formats[0].Render(entries))
			return err
		},
	}
	options.addFlags(cmd)
	return cmd
}

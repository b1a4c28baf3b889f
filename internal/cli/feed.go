package cli

import (
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/listfile"
	"github.com/irdb-project/irdb/internal/listformat"
)

func feedCommand() *cobra.Command {
	var column string
	check := &cobra.Command{
		Use: "check FILE", Short: "Print a file's entries as a text list, and name the lines skipped", Args: cobra.ExactArgs(1),
		Long: "Reads FILE, or standard input if FILE is \"-\", as IRDB reads any list. It needs no server, and keeps special-use ranges.",
		RunE: func(cmd *cobra.Command, args []string) error {
			var entries ipnet.Set
			if err := readList(cmd, args[0], func(file io.Reader) (err error) {
				entries, err = listfile.ReadSet(file, column, func(skipped listfile.Skip) { say(cmd, "skipped %s", skipped) })
				return err
			}); err != nil {
				return err
			}
			if slices.ContainsFunc(entries, ipnet.SpecialUse.Overlaps) {
				say(cmd, "Some of these are private or reserved. A block feed drops those, unless it has keep_special_use.")
			}
			_, err := cmd.OutOrStdout().Write(listformat.Formats[0].Render(entries))
			return err
		},
	}
	check.Flags().StringVar(&column, "column", "", columnHelp)
	return parentCommand("feed", "Check list files", check)
}

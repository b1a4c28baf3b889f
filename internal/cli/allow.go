package cli

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/ipnet"
)

func allowCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "allow IP|CIDR", Short: "Never block an address or a range", Args: cobra.ExactArgs(1),
		Example: "  irdb allow 192.0.2.0/24 --reason office\n  irdb allow --remove 192.0.2.0/24",
	}
	input := overrideFlags(cmd)
	remove := cmd.Flags().Bool("remove", false, "take it off the allowlist again")
	return adminCommand(cmd, need{}, func(ctx context.Context, s session, args []string) (none answer[api.Override], err error) {
		target, err := parseTarget(args[0])
		if err != nil {
			return none, err
		}
		if !*remove {
			entry, err := putOverride(ctx, s.Allowlist(), target, input())
			return answerf(entry, "%s is on the allowlist, so no policy blocks it.", ipnet.Format(target)), err
		}
		removed, others, err := removeOverrides(ctx, s.Allowlist(), target)
		still := ""
		if len(others) > 0 {
			still = " The allowlist has " + targetsOf(others) + "."
		}
		if err != nil {
			return none, err
		} else if len(removed) == 0 {
			return none, fmt.Errorf("%s has no entry of its own on the allowlist.%s", ipnet.Format(target), still)
		}
		return answerf(removed[0], "Took %s off the allowlist.%s", ipnet.Format(target), still), nil
	})
}

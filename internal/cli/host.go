package cli

import (
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/irdb-project/irdb/api"
)

func hostCommand() *cobra.Command {
	remove := &cobra.Command{
		Use: "remove NAME", Short: "Take a host off the list; if it had joined, revoke its tokens and free its name", Args: cobra.ExactArgs(1),
	}
	adminCommand(remove, need{existing: true, scores: true}, func(ctx context.Context, s session, args []string) (none answer[api.Host], err error) {
		hosts, err := s.Hosts().All(ctx)
		if err != nil {
			return none, err
		}
		i := slices.IndexFunc(hosts, func(host api.Host) bool { return host.Name == args[0] })
		if i < 0 {
			return none, fmt.Errorf(`there is no host %q; "irdb status" lists them. One whose consumer is deactivated is freed by revoking its tokens`, args[0])
		}
		text := "Removed %s. It had not joined, so its token still works, and it is back if it checks in."
		if hosts[i].JoinedAt != nil {
			text = "Removed %s, and revoked its tokens. If it still runs, \"irdb leave\" there lifts its blocks."
		}
		return answerf(hosts[i], text, args[0]), s.Hosts().Delete(ctx, hosts[i].ID)
	})
	return parentCommand("host", "Remove a host", remove)
}

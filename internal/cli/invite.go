package cli

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/invite"
	"github.com/irdb-project/irdb/internal/words"
)

func inviteCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "invite", Short: "Print the line that a host joins with", Args: cobra.NoArgs,
		Long: "Prints the line to run on a host. Its code is shown this once. If the server's certificate is from its own\n" +
			"authority, the code pins that, and the host checks it before it sends anything.",
		Example: "  irdb invite --uses 3 --policy strict\n  irdb invite --url https://irdb.example.com:8443",
	}
	lifetime, flags := span(time.Hour), cmd.Flags()
	policy := flags.String("policy", "", "the policy that the hosts follow (default: moderate)")
	uses := flags.Int("uses", 1, "how many hosts may join with it")
	address := flags.String("url", "", "where the hosts reach the server (default: API_PUBLIC_URL, or else the TLS listener's address)")
	flags.Var(&lifetime, "expires-in", "how long it works, such as 30m or 7d")
	flags.Lookup("expires-in").DefValue = "1h"
	cmd.AddCommand(inviteListCommand(), inviteRevokeCommand())
	return adminCommand(cmd, need{}, func(ctx context.Context, s session, _ []string) (none answer[api.Invite], err error) {
		in := api.InviteInput{Uses: uses}
		if flags.Changed("expires-in") {
			in.ExpiresAt = new(time.Now().Add(time.Duration(lifetime)))
		}
		if flags.Changed("url") {
			in.URL = address
		}
		chosen, err := s.policyNamed(ctx, cmp.Or(*policy, api.DefaultPolicy))
		if err != nil {
			return none, err
		}
		in.PolicyID = &chosen.ID
		issued, err := s.Invites().Create(ctx, in)
		if err != nil {
			return none, err
		}
		say(cmd, "Run this as root on %s, before %s. Policy: %s.", choose(*uses == 1, "one host", "up to "+words.Int(*uses)+" hosts"), words.DateTime(issued.ExpiresAt), chosen.Name)
		if warning := words.InviteWarning(issued.URL); warning != "" {
			say(cmd, "%s", warning)
		}
		return answer[api.Invite]{issued, issued.Command}, nil
	})
}

func inviteListCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "list", Short: "List the invites", Args: cobra.NoArgs}
	return adminCommand(cmd, need{existing: true}, func(ctx context.Context, s session, _ []string) (answer[[]api.Invite], error) {
		invites, err := s.Invites().All(ctx)
		var rows [][]string
		for _, i := range invites {
			rows = append(rows, []string{fmt.Sprint(i.ID), i.Prefix, string(i.Status), fmt.Sprintf("%d of %d", i.Used, i.Uses), relativeOr(&i.ExpiresAt, ""), i.URL})
		}
		return answer[[]api.Invite]{append([]api.Invite{}, invites...), table("ID PREFIX STATUS USED EXPIRES URL", rows)}, err
	})
}

func inviteRevokeCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "revoke ID|PREFIX|CODE", Short: "Revoke an invite; the hosts that have joined with it stay", Args: cobra.ExactArgs(1)}
	return adminCommand(cmd, need{existing: true}, func(ctx context.Context, s session, args []string) (answer[api.Invite], error) {
		name := args[0]
		if code, err := invite.Parse(name); err == nil {
			name = code.Secret
		}
		revoked, err := revoke(ctx, s.Invites().Collection, "invite", name, func(i api.Invite) (int64, string) { return i.ID, i.Prefix })
		return answerf(revoked, "Revoked the invite %s.", revoked.Prefix), err
	})
}

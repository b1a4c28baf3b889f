// Package cli holds the commands of the irdb binary. Results go to standard
// output, and messages to standard error.
package cli

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"
)

const (
	exitFailure = 1
	exitUsage   = 2
)

// Groups of commands in the help.
const (
	groupServer = "server"
	groupAdmin  = "admin"
	groupClient = "client"
)

// Command returns the tree of all commands.
func Command() *cobra.Command {
	root := &cobra.Command{
		Use:   "irdb",
		Short: "IRDB keeps IP reputation scores that fade with time, and serves blocklists",
		Long: "IRDB keeps IP reputation scores that fade with time, and serves blocklists.\n\n" +
			"Settings come from the environment and from ./.env; none is needed to start.",
		Version: version(), SilenceErrors: true, SilenceUsage: true,
	}
	root.AddGroup(
		&cobra.Group{ID: groupServer, Title: "On the server (these use the database):"},
		&cobra.Group{ID: groupAdmin, Title: "On the server, or elsewhere with an admin token:"},
		&cobra.Group{ID: groupClient, Title: "On a host (these use what join has saved, or IRDB_URL and IRDB_TOKEN):"},
	)
	addCommands(root, groupServer, serveCommand(), passwordCommand(), caCommand(),
		migrateCommand(), backupCommand(), restoreCommand(), checkCommand(), scoresCommand(), clockCommand(), iprepdCommand())
	addCommands(root, groupAdmin, inviteCommand(), statusCommand(), whyCommand(), allowCommand(), blockCommand(), unblockCommand(), forgiveCommand(),
		feedCommand(), policyCommand(), backtestCommand(), reporterCommand(), hostCommand(), tokenCommand(), mappingCommand(), crowdsecCommand())
	addCommands(root, groupClient, joinCommand(), leaveCommand(),
		reportCommand(), importCommand(), lookupCommand(), blocklistCommand(), syncCommand(), healthcheckCommand())
	addCommands(root, "", demoCommand(), uiCommand(), versionCommand())
	return root
}

// Run executes a command line and returns the exit status.
func Run(ctx context.Context, args []string) int {
	root := Command()
	// Cobra checks flags and arguments first, so what fails before this is a usage error.
	started := false
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		err := errors.Join(cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups())
		started = err == nil
		return err
	}
	root.SetArgs(args)
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	say(root, "irdb: %v", err)
	if _, misused := errors.AsType[usageError](err); misused || !started {
		say(root, "Try: %s --help", cmd.CommandPath())
		return exitUsage
	}
	return exitFailure
}

func addCommands(parent *cobra.Command, group string, commands ...*cobra.Command) {
	for _, cmd := range commands {
		cmd.GroupID = group
		parent.AddCommand(cmd)
	}
}

// parentCommand only groups others, and fails when it is run without one.
func parentCommand(use, short string, children ...*cobra.Command) *cobra.Command {
	cmd := &cobra.Command{
		Use: use, Short: short, Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return usagef("%s needs a command, such as %s", use, children[0].Name())
		},
	}
	cmd.AddCommand(children...)
	return cmd
}

type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

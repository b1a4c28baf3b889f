package cli

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/irdb-project/irdb/internal/config"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/store"
)

func backupCommand() *cobra.Command {
	var salvage bool
	cmd := &cobra.Command{
		Use: "backup FILE", Short: "Copy the database to a file, while the server runs", Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if args[0] == "-" {
				return usagef("a backup cannot go to standard output; name a file")
			}
			var salvaged engine.Salvaged
			if err := writingFile(args[0], func(path string) error {
				return withStore(cmd, func(db *store.Store, cfg *config.Config) (err error) {
					if salvage {
						salvaged, err = engine.Salvage(cmd.Context(), db, path, engine.Options{Cutoff: cfg.HardCutoff})
					} else {
						err = db.Backup(cmd.Context(), path)
					}
					if err == nil && !salvage {
						recordBackup(cmd, db)
					}
					if err != nil {
						return fmt.Errorf("writing %s: %w", args[0], err)
					}
					return nil
				})
			}); err != nil {
				return err
			}
			describeSalvage(cmd, salvaged)
			say(cmd, "Wrote %s.", args[0])
			return nil
		},
	}
	cmd.Flags().BoolVar(&salvage, "salvage", false, "leave out the log entries and records that are damaged, and name them")
	return cmd
}

// recordBackup only warns of a failure: the backup of a database that takes no writes is still good.
func recordBackup(cmd *cobra.Command, db *store.Store) {
	if err := db.Write(cmd.Context(), func(tx *store.Tx) error { return tx.SetLastBackup(db.Now()) }); err != nil {
		say(cmd, "Cannot record the time of this backup, so the console may call it old: %v", err)
	}
}

func describeSalvage(cmd *cobra.Command, salvaged engine.Salvaged) {
	for _, loss := range salvaged.Losses {
		say(cmd, "Left out: %s", loss)
	}
	switch {
	case salvaged.Losses == nil:
	case salvaged.Checkpoint:
		say(cmd, "The checkpoint keeps the scores of lost events that came before it, until the next rebuild, retraction or change of decay.")
	default:
		say(cmd, "Lost events count nothing after a restore, so addresses that rested on them leave the lists.")
	}
}

func restoreCommand() *cobra.Command {
	var force bool
	cmd := &cobra.Command{
		Use: "restore FILE", Short: "Check a backup and make it the database", Args: cobra.ExactArgs(1),
		Long: "Checks a backup from any of the databases, and makes it the content of this one. Stop the servers first.",
		RunE: func(cmd *cobra.Command, args []string) error {
			var kept string
			err := readingFile(args[0], func(path string) error {
				opts, err := serverOptions(cmd)
				if err == nil {
					kept, err = store.Restore(cmd.Context(), path, opts.Database(), force)
				}
				if errors.Is(err, store.ErrHasData) {
					dir, _ := os.Getwd()
					return fmt.Errorf("%w: that of the server in %s; add --force to replace it, or set DATA_DIR for a trial", err, dir)
				}
				return err
			})
			if err != nil {
				return err
			}
			say(cmd, "Restored %s.", args[0])
			if kept != "" {
				kept, _ = filepath.Abs(kept)
				say(cmd, "The database that it replaced is now %s.", kept)
			}
			return nil
		},
	}
	cmd.Flags().BoolVar(&force, "force", false, "replace a database that holds data")
	return cmd
}

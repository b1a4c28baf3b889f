package cli

import (
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/config"
	"github.com/irdb-project/irdb/internal/server"
	"github.com/irdb-project/irdb/internal/store"
)

func serverOptions(cmd *cobra.Command) (server.Options, error) {
	source, err := config.Environment()
	if err != nil {
		return server.Options{}, err
	}
	cfg, err := config.Load(source)
	if err != nil {
		return server.Options{}, err
	}
	if file, given := cmd.Context().Value(iprepdFileKey{}).(config.Iprepd); given {
		cfg.Iprepd = file
	}
	logger := newLogger(cmd, cfg)
	for _, note := range cfg.Iprepd.Notes {
		logger.Warn("iprepd's file: " + note)
	}
	return server.Options{Config: cfg, Version: version(), Logger: logger}, nil
}

func newLogger(cmd *cobra.Command, cfg *config.Config) *slog.Logger {
	out, options := cmd.ErrOrStderr(), &slog.HandlerOptions{Level: cfg.LogLevel}
	if cfg.LogFormat == "text" || cfg.LogFormat == "auto" && isTerminal(out) {
		return slog.New(slog.NewTextHandler(out, options))
	}
	return slog.New(slog.NewJSONHandler(out, options))
}

// need says what a command asks of the database.
type need struct {
	// existing refuses to create one: in the wrong directory, a backup of a
	// new database would look like a success.
	existing bool
	scores   bool
	// here keeps to the working directory, even beside an installed server.
	here bool
	// quiet logs only errors, for a command that says the rest in its own words.
	quiet bool
	// slow waits for the server however long it takes, since the work grows with the log.
	slow bool
}

// withApp opens the database directly, whether a server is running on it or not.
func withApp(cmd *cobra.Command, needs need, use func(*server.App) error) error {
	opts, err := localOptions(cmd, needs)
	if err != nil {
		return err
	}
	app, err := server.Open(cmd.Context(), opts)
	if err != nil {
		return err
	}
	return errors.Join(use(app), app.Close())
}

// withStore opens an existing database and loads nothing from it, so it works on a damaged one.
func withStore(cmd *cobra.Command, use func(*store.Store, *config.Config) error) error {
	opts, err := localOptions(cmd, need{existing: true})
	if err != nil {
		return err
	}
	db, err := store.Open(cmd.Context(), opts.Database())
	if err != nil {
		return err
	}
	return errors.Join(use(db, opts.Config), db.Close())
}

func localOptions(cmd *cobra.Command, needs need) (server.Options, error) {
	if needs.here {
		warnOfInstallation(cmd)
	} else if err := enterInstallation(); err != nil {
		return server.Options{}, err
	}
	opts, err := serverOptions(cmd)
	if err != nil {
		return opts, err
	}
	if needs.quiet {
		opts.Logger = slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), &slog.HandlerOptions{Level: slog.LevelError}))
	}
	opts.SkipScores = !needs.scores
	if path := store.DatabasePath(opts.Config.DataDir); opts.Config.DatabaseURL == "" && !exists(path) {
		if err := store.CheckLoneWAL(opts.Config.DataDir); err != nil {
			return opts, err
		}
		path, _ = filepath.Abs(path)
		if needs.existing {
			return opts, fmt.Errorf("there is no database at %s; run this where the server runs, or set DATA_DIR", path)
		}
		if !needs.here && isClientOnly() {
			return opts, fmt.Errorf("there is no database at %s, and this machine is set up to call a server; run this there, or set DATA_DIR", path)
		}
		say(cmd, "Creating a new database at %s. If your server has one already, run this where it runs, or set DATA_DIR.", path)
	}
	return opts, nil
}

// isClientOnly reports whether this machine has joined a server or has an admin's token, and has no settings for a server of its own.
func isClientOnly() bool {
	source, err := config.Environment()
	if err != nil || hasServerSettings(source) {
		return false
	}
	return config.HasJoined(source) || source("IRDB_URL") != "" && strings.HasPrefix(source("IRDB_TOKEN"), api.TokenAdmin.Mark())
}

func hasServerSettings(source config.Source) bool {
	return source("TLS_LISTEN") != "" || slices.ContainsFunc(databaseSettings, func(name string) bool { return source(name) != "" })
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return !errors.Is(err, os.ErrNotExist)
}

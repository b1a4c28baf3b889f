package cli

import (
	"net"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/irdb-project/irdb/internal/config"
	"github.com/irdb-project/irdb/internal/memory"
	"github.com/irdb-project/irdb/internal/server"
)

func serveCommand() *cobra.Command {
	var apiOnly bool
	cmd := &cobra.Command{
		Use: "serve", Short: "Run the server, its console and its jobs", Args: cobra.NoArgs,
		Long: "Creates or migrates the database, then serves the API and the console and runs the jobs, until it is interrupted.",
		RunE: func(cmd *cobra.Command, _ []string) error {
			warnOfInstallation(cmd)
			opts, err := serverOptions(cmd)
			if err != nil {
				return err
			}
			if unknown := config.UnknownInFile(); unknown != nil {
				opts.Logger.Warn(".env has names that are no settings, and are ignored", "names", strings.Join(unknown, ", "))
			}
			if _, err := os.Stat("iprepd.yaml"); err == nil && !cmd.Flags().Changed(iprepdFlag) {
				opts.Logger.Warn("iprepd.yaml is here but is not read; pass -c iprepd.yaml")
			}
			opts.APIOnly = apiOnly
			return serve(cmd, opts, func(ready server.Ready) {
				if ready.Password != "" {
					say(cmd, `If you lose it, "irdb password" makes a new one.`)
				}
				switch {
				case len(ready.App.Engine.View().Catalog.Tokens.All()) > 0:
				case ready.TLSURL != "":
					say(cmd, "\nIRDB is ready. To protect a host, run \"irdb invite\" here, and the line that it prints there.\n")
				default:
					say(cmd, "%s", firstSteps(ready.APIURL))
				}
			})
		},
	}
	cmd.Flags().BoolVar(&apiOnly, "api-only", false, "serve no console")
	addIprepdFlag(cmd)
	return cmd
}

// serve runs a server, and calls greet once it is ready.
func serve(cmd *cobra.Command, opts server.Options, greet func(server.Ready)) error {
	if os.Getenv("GOGC") == "" {
		go memory.Govern(cmd.Context())
	}
	return server.Serve(cmd.Context(), opts, func(ready server.Ready) {
		if ready.Password != "" {
			say(cmd, "\nSign in to the console with this password, which is shown once.\n")
			say(cmd, "%s\nusername: %s\npassword: %s\n", ready.ConsoleURL, opts.Config.LocalAdmin.Username, ready.Password)
		}
		opts.Logger.Info("ready", "api", ready.APIURL, "tls", ready.TLSURL, "console", ready.ConsoleURL, "iprepd", ready.IprepdURL,
			"dnsbl", ready.DNSBLAddr, "version", opts.Version, "scores", ready.App.Engine.View().CellCount())
		greet(ready)
		notifySystemd()
	})
}

// notifySystemd ends the wait of "systemctl start", if there is one.
func notifySystemd() {
	conn, err := net.DialUnix("unixgram", nil, &net.UnixAddr{Name: os.Getenv("NOTIFY_SOCKET"), Net: "unixgram"})
	if err == nil {
		_, _ = conn.Write([]byte("READY=1"))
		_ = conn.Close()
	}
}

func uiCommand() *cobra.Command {
	return &cobra.Command{
		Use: "ui", Short: "Run the console alone, against API_BASE_URL with UI_SERVICE_TOKEN", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			opts, err := serverOptions(cmd)
			if err != nil {
				return err
			}
			return server.ServeConsole(cmd.Context(), opts, func(url string) { opts.Logger.Info("ready", "console", url, "version", opts.Version) })
		},
	}
}

func firstSteps(apiURL string) string {
	irdb := os.Args[0]
	if strings.Contains(irdb, "go-build") {
		irdb = "go run ./cmd/irdb"
	}
	return strings.NewReplacer("{irdb}", irdb, "{api}", apiURL).Replace(`
IRDB is ready. In another terminal, in this directory and with the same settings:

  REPORTER=$({irdb} token create --kind reporter --name my-server)
  CONSUMER=$({irdb} token create --kind consumer --name my-firewall --policy moderate)
  curl -H "Authorization: Bearer $REPORTER" {api}/api/v1/report -d '{"ip":"203.0.113.42","category":"brute_force"}'
  curl -H "Authorization: Bearer $CONSUMER" {api}/api/v1/blocklist

The API is described at {api}/api/docs
`)
}

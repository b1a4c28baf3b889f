package cli

import (
	"cmp"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/irdb-project/irdb/internal/config"
	"github.com/irdb-project/irdb/internal/csengine"
	"github.com/irdb-project/irdb/internal/enrol"
	"github.com/irdb-project/irdb/internal/firewall"
	"github.com/irdb-project/irdb/internal/invite"
	"github.com/irdb-project/irdb/internal/words"
)

func joinCommand() *cobra.Command {
	var target targetFlags
	var name, engineConfig string
	var noService, wiresEngine bool
	cmd := &cobra.Command{
		Use: "join URL CODE [--to nftables|ipset|file PATH]", Short: "Protect this machine, and report its bans", Args: cobra.RangeArgs(2, 3),
		Long: "Joins a server with the line that \"irdb invite\" printed there. It saves this host's tokens in IRDB_CONFIG_DIR, starts the\n" +
			"irdb-sync service, and has fail2ban's jails report their bans. The address of this SSH session is never blocked here.\n" +
			"It is safe to repeat, and \"irdb leave\" undoes it.",
		RunE: func(cmd *cobra.Command, args []string) error {
			request := enrol.Request{URL: args[0], Name: name, Services: !noService}
			if len(args) == 3 {
				target.path = args[2]
			}
			if err := target.fillRequest(cmd, &request, args[1]); err != nil {
				return err
			}
			machine, err := thisMachine(cmd)
			if err != nil {
				return err
			}
			if wiresEngine || cmd.Flags().Changed("crowdsec-config") {
				if request.CrowdSec, err = filepath.Abs(engineConfig); err != nil {
					return err
				}
			}
			if path := os.Getenv("IRDB_CA_FILE"); path != "" {
				content, err := os.ReadFile(path)
				if err != nil {
					return fmt.Errorf("IRDB_CA_FILE: %w", err)
				}
				request.Authorities = []byte(config.DecodeText(content))
			}
			request.SSHClients = enrol.SSHClients()
			if strings.HasPrefix(request.URL, "http://") && !words.IsLoopback(request.URL) && request.Code.Pin == "" {
				machine.Warn("That URL is plain HTTP: whoever is on the way can read this host's tokens and change its list.")
			}
			return machine.Join(cmd.Context(), request)
		},
	}
	target.addTo(cmd)
	cmd.Flags().Lookup("to").Usage += " (default: nftables)"
	cmd.Flags().Lookup("direction").Usage = "for nftables: inbound (the default) drops only connections that a listed address starts, both also stops those to it"
	cmd.Flags().StringVar(&name, "name", "", "what the server calls this host (default: its host name)")
	cmd.Flags().BoolVar(&noService, "no-service", false, "only write files; leave systemd and fail2ban alone")
	cmd.Flags().BoolVar(&wiresEngine, "crowdsec", false, "have this machine's CrowdSec engine send its alerts to IRDB, in place of its local API")
	cmd.Flags().StringVar(&engineConfig, "crowdsec-config", csengine.DefaultConfig, "that engine's configuration file; implies --crowdsec")
	return cmd
}

// fillRequest checks the command line of a join.
func (f targetFlags) fillRequest(cmd *cobra.Command, request *enrol.Request, code string) (err error) {
	if address, err := url.Parse(request.URL); err != nil || address.Host == "" || address.Scheme != "http" && address.Scheme != "https" {
		// Not the text, in case the two are swapped.
		return usagef("the URL must come first, and start with https://")
	}
	if request.Code, err = invite.Parse(code); err != nil {
		return usagef("the code %v", err)
	}
	if request.NeverBlock, err = f.spared(); err != nil {
		return err
	}
	request.KeepSync = f.args() == nil
	f.to = cmp.Or(f.to, "nftables")
	if f.to == "nftables" {
		f.direction = cmp.Or(f.direction, string(firewall.Inbound))
	}
	if f.path != "" {
		if f.path, err = filepath.Abs(f.path); err != nil {
			return err
		}
		if _, err := os.Stat(filepath.Dir(f.path)); err != nil {
			return fmt.Errorf("the directory for the list: %w", err)
		}
	}
	request.SyncArgs = f.args()
	_, _, err = f.target(cmd.Flags())
	return err
}

// args returns the command line of "irdb sync" for the target.
func (f targetFlags) args() (args []string) {
	for _, flag := range [][2]string{
		{"--to", f.to}, {"", f.path}, {"--direction", f.direction}, {"--ports", strings.Join(f.ports, ",")},
		{"--format", f.format}, {"--reload", f.reload}, {"--haproxy-socket", f.haproxySocket},
	} {
		if flag[1] != "" {
			args = append(args, slices.DeleteFunc(flag[:], func(word string) bool { return word == "" })...)
		}
	}
	return args
}

// parseSync reads a command line of "irdb sync".
func parseSync(args []string) (enrol.Target, error) {
	cmd := &cobra.Command{}
	flags := addSyncFlags(cmd)
	if err := cmd.ParseFlags(args); err != nil {
		return enrol.Target{}, fmt.Errorf("SYNC_OPTIONS: %w", err)
	}
	flags.path = cmd.Flags().Arg(0)
	target, _, err := flags.target(cmd.Flags())
	return enrol.Target{Target: target, Kind: flags.to, Path: flags.path}, err
}

func leaveCommand() *cobra.Command {
	var options enrol.LeaveOptions
	cmd := &cobra.Command{
		Use: "leave", Short: "Undo irdb join", Args: cobra.NoArgs,
		Long: "Stops the service, lifts the blocks, and takes IRDB out of fail2ban and CrowdSec. Then it delivers the queued\n" +
			"reports, has the server revoke this host's tokens, and deletes them here.",
		RunE: func(cmd *cobra.Command, _ []string) error {
			machine, err := thisMachine(cmd)
			if err != nil {
				return err
			}
			return machine.Leave(cmd.Context(), options, clientLogger(cmd))
		},
	}
	cmd.Flags().BoolVar(&options.Local, "local", false, "do not tell the server, as on a clone whose tokens another machine still uses")
	cmd.Flags().BoolVar(&options.Force, "force", false, "delete the tokens and the queued reports even if the server cannot take them")
	return cmd
}

func thisMachine(cmd *cobra.Command) (machine enrol.Machine, err error) {
	machine = enrol.Machine{
		Say:       func(format string, args ...any) { _ = result(cmd, format, args...) },
		Warn:      func(format string, args ...any) { say(cmd, format, args...) },
		ParseSync: parseSync, ID: enrol.MachineID(),
	}
	source, err := config.Environment()
	if err != nil {
		return machine, err
	}
	if machine.StateDir, err = config.StateDir(source); err != nil {
		return machine, err
	}
	if machine.StateDir, err = filepath.Abs(machine.StateDir); err != nil {
		return machine, err
	}
	if machine.ConfigDir, err = filepath.Abs(config.HostDir(source)); err != nil {
		return machine, err
	}
	machine.Binary, err = os.Executable()
	return machine, err
}

package cli

import (
	"context"
	"net"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"github.com/irdb-project/irdb/internal/demo"
	"github.com/irdb-project/irdb/internal/server"
)

func demoCommand() *cobra.Command {
	return &cobra.Command{
		Use: "demo", Short: "Run a throwaway server with a month of made-up activity", Args: cobra.NoArgs,
		Long: "Runs the server and the console on a temporary database, which is deleted at the end. Your own data is not touched.",
		RunE: func(cmd *cobra.Command, _ []string) error {
			opts, err := serverOptions(cmd)
			if err != nil {
				return err
			}
			dir, err := os.MkdirTemp("", "irdb-demo")
			if err != nil {
				return err
			}
			defer func() { _ = os.RemoveAll(dir) }()
			demo.Configure(opts.Config, dir)
			return runDemo(cmd, opts)
		},
	}
}

func runDemo(cmd *cobra.Command, opts server.Options) error {
	ctx, stop := context.WithCancel(cmd.Context())
	var hosts sync.WaitGroup
	defer hosts.Wait()
	defer stop()
	played, err := demo.Fill(ctx, opts, time.Now())
	select {
	case <-ctx.Done():
		return nil // Ctrl-C is no failure, however early
	default:
	}
	if err != nil {
		return err
	}
	return serve(cmd, opts, func(ready server.Ready) {
		hosts.Go(func() { played.Continue(ctx, ready.App, demo.Beat, opts.Logger) })
		say(cmd, "%s", thingsToTry(played, ready))
	})
}

func thingsToTry(played *demo.Demo, ready server.Ready) string {
	dnsHost, dnsPort, _ := net.SplitHostPort(ready.DNSBLAddr)
	octets := strings.Split(demo.WorstOffender, ".")
	slices.Reverse(octets)
	return strings.NewReplacer(
		"{api}", ready.APIURL, "{consumer}", played.ConsumerToken, "{reporter}", played.ReporterToken, "{ip}", demo.WorstOffender,
		"{dns host}", dnsHost, "{dns port}", dnsPort, "{dns name}", strings.Join(append(octets, demo.Zone), "."),
	).Replace(`
All of this data is made up, and goes when you press Ctrl-C. Try:

  curl -H "Authorization: Bearer {consumer}" {api}/api/v1/blocklist
  curl -H "Authorization: Bearer {consumer}" {api}/api/v1/lookup/{ip}
  curl -H "Authorization: Bearer {reporter}" {api}/api/v1/report -d '{"ip":"192.0.2.200","category":"spam"}'

Or ask as a CrowdSec bouncer, a client of AbuseIPDB and a mail server do:

  curl -H "X-Api-Key: {consumer}" "{api}/v1/decisions?ip={ip}"
  curl -H "Key: {consumer}" "{api}/api/v2/check?ipAddress={ip}"
  dig @{dns host} -p {dns port} +short {dns name} TXT
`)
}

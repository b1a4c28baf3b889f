package cli

import (
	"context"
	"fmt"
	"io"
	"maps"
	"net/netip"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/config"
	"github.com/irdb-project/irdb/internal/csengine"
	"github.com/irdb-project/irdb/internal/words"
)

// importedBans is the result of "irdb crowdsec import".
type importedBans struct {
	Blocked int `json:"blocked"`
	// Skipped counts the other decisions, by why they were left out.
	Skipped map[string]int `json:"skipped"`
}

func crowdsecCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "import FILE", Short: "Make a manual block of each of CrowdSec's bans, ending when the ban does", Args: cobra.ExactArgs(1),
		Long: "Reads what \"cscli alerts list --limit 0 -o json\" printed; - is standard input. A ban's time counts from when the file\n" +
			"was written. It never shortens a block that exists, so it is safe to repeat.",
		Example: "  cscli alerts list --limit 0 -o json | irdb crowdsec import -",
	}
	var bans []csengine.Ban
	var written time.Time
	done := importedBans{}
	// Early, while the command still has the user's directory and rights.
	cmd.PreRunE = func(cmd *cobra.Command, args []string) (err error) {
		var text []byte
		if text, written, err = readDated(cmd, args[0]); err != nil {
			return err
		}
		if bans, done.Skipped, err = csengine.ReadDecisions([]byte(config.DecodeText(text))); err != nil {
			return fmt.Errorf("%s %w", choose(args[0] == "-", "the input", args[0]), err)
		}
		return nil
	}
	adminCommand(cmd, need{slow: true}, func(ctx context.Context, s session, _ []string) (none answer[importedBans], err error) {
		if err := done.block(ctx, s, bans, written); err != nil {
			return none, fmt.Errorf("stopped with %s made: %w", words.Count(done.Blocked, "block", "blocks"), err)
		}
		text := "Made " + words.Count(done.Blocked, "block", "blocks") + "."
		for _, why := range slices.Sorted(maps.Keys(done.Skipped)) {
			text += fmt.Sprintf("\nLeft out %s: %s.", words.Count(done.Skipped[why], "decision", "decisions"), why)
		}
		return answer[importedBans]{done, text}, nil
	})
	return parentCommand("crowdsec", "Move from CrowdSec's local API", cmd)
}

// readDated returns a file, or standard input for "-", and when that was written.
func readDated(cmd *cobra.Command, path string) (text []byte, written time.Time, err error) {
	written = time.Now()
	if path == "-" {
		text, err = io.ReadAll(cmd.InOrStdin())
		return text, written, err
	}
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() && info.ModTime().Before(written) {
		written = info.ModTime()
	}
	text, err = os.ReadFile(path)
	return text, written, err
}

func (done *importedBans) block(ctx context.Context, s session, bans []csengine.Ban, written time.Time) error {
	// A ban that ends this soon is not worth a block, nor is so little more time.
	const slack = time.Minute
	blocks, err := s.ManualBlocks().All(ctx)
	if err != nil {
		return err
	}
	existing := map[netip.Prefix][]api.Override{}
	for _, block := range blocks {
		prefix := prefixOf(block)
		existing[prefix] = append(existing[prefix], block)
	}
	for _, ban := range bans {
		end := written.Add(ban.Left)
		lastsAsLong := func(block api.Override) bool { return block.ExpiresAt == nil || block.ExpiresAt.After(end.Add(-slack)) }
		switch {
		case time.Until(end) < slack:
			done.Skipped[csengine.Ended]++
		case slices.ContainsFunc(existing[ban.Target], lastsAsLong):
			done.Skipped["blocked already"]++
		default:
			in := api.OverrideInput{Reason: new(reasonFor(ban)), ExpiresAt: api.Set(end)}
			if _, err := s.ManualBlocks().Create(ctx, withTarget(in, ban.Target)); err != nil {
				return err
			}
			done.Blocked++
		}
	}
	return nil
}

func reasonFor(ban csengine.Ban) string {
	reason := []rune(printable(strings.TrimSpace("CrowdSec: " + ban.Scenario)))
	return string(reason[:min(len(reason), api.MaxTextLength)])
}

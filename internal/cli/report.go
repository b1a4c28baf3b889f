package cli

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/fail2ban"
	"github.com/irdb-project/irdb/internal/queue"
	"github.com/irdb-project/irdb/internal/validate"
)

type reportFlags struct {
	metadata, observedAt, ticket string
	notes                        []string
	timeout                      time.Duration
	queue, unique                bool
}

func reportCommand() *cobra.Command {
	var flags reportFlags
	cmd := &cobra.Command{
		Use: "report IP CATEGORY", Short: "Report an address", Args: cobra.ExactArgs(2),
		Example: `  irdb report --queue 203.0.113.42 brute_force --note user=root --note "line=$LOG_LINE"`,
		RunE:    func(cmd *cobra.Command, args []string) error { return flags.run(cmd, args[0], args[1]) },
	}
	set := cmd.Flags()
	set.StringVar(&flags.metadata, "metadata", "", "a JSON object to keep with the report")
	set.StringArrayVar(&flags.notes, "note", nil, "NAME=TEXT to keep with the report; any text is safe, and is cut to fit")
	set.StringVar(&flags.ticket, "fail2ban-ticket", "", "fail2ban's <raw-ticket>, whose log lines become the note matches; if there are any, it implies --unique")
	set.StringVar(&flags.observedAt, "observed-at", "", "when it happened, such as 2026-04-29T10:00:00Z (default: now)")
	set.DurationVar(&flags.timeout, "timeout", 30*time.Second, "how long to wait for the server")
	set.BoolVar(&flags.queue, "queue", false, "if the server is away, save the report in IRDB_STATE_DIR for irdb sync or the next report to deliver")
	set.BoolVar(&flags.unique, "unique", false, "count once if this host has sent the same address, category and notes in the last 7 days")
	cmd.MarkFlagsMutuallyExclusive("metadata", "note")
	cmd.MarkFlagsMutuallyExclusive("metadata", "fail2ban-ticket")
	return cmd
}

func (f reportFlags) run(cmd *cobra.Command, ip, category string) error {
	report, err := f.report(ip, category)
	if err != nil {
		return err
	}
	server, err := connect(api.TokenReporter)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(cmd.Context(), f.timeout)
	defer cancel()
	waiting, noQueue := server.queue(clientLogger(cmd))
	var sent queue.Outcome
	if f.queue {
		// Checked here, since the server may not be there to refuse it.
		var p validate.Problems
		p.Addr(ip)
		p.Metadata("metadata", report.Metadata)
		if err := p.Err(); err != nil {
			return err
		}
		sent, err = waiting.Send(ctx, report, f.key(report))
		err = server.explain(err)
	} else {
		once := server.With(client.WithIdempotencyKey(f.key(report)))
		sent.Receipt, err = ask(ctx, server, func(ctx context.Context) (api.ReportReceipt, error) { return once.Report(ctx, report) })
	}
	if err != nil && client.CodeOf(err) != api.CodeKeyReused {
		return err
	}
	if sent.Delay != nil {
		say(cmd, "Queued the report, since the server has not taken it: %v", sent.Delay)
	} else if noQueue == nil {
		_ = waiting.DeliverAndLog(ctx) // the queue may be another user's
	}
	if sent.Receipt.Held {
		say(cmd, "The report counts nothing yet. %s", heldAdvice)
	}
	if sent.Receipt.ReportID != 0 {
		return printJSON(cmd, sent.Receipt)
	}
	// There is no receipt for a report that waits, nor for the repeat of one that came from the queue.
	return printJSON(cmd, struct {
		IP     string `json:"ip"`
		Queued bool   `json:"queued"`
	}{ip, sent.Delay != nil})
}

// key is the report's idempotency key. After a crash, fail2ban may ban for the same log lines again.
func (f reportFlags) key(report api.Report) string {
	if !f.unique && (f.ticket == "" || fail2ban.TicketLines(f.ticket) == "") {
		return rand.Text()
	}
	encoded, _ := json.Marshal(report) // its metadata has been checked
	return fmt.Sprintf("%x", sha256.Sum256(encoded))
}

func (f reportFlags) report(ip, category string) (api.Report, error) {
	report := api.Report{IP: ip, Category: category, Metadata: json.RawMessage(f.metadata)}
	if f.ticket != "" {
		f.notes = append(f.notes, "matches="+fail2ban.TicketLines(f.ticket))
	}
	if f.metadata != "" && !json.Valid(report.Metadata) {
		return report, usagef("--metadata must be a JSON object")
	} else if f.notes != nil {
		report.Metadata = notesAsMetadata(f.notes)
	}
	if f.observedAt != "" {
		at, err := time.Parse(time.RFC3339, f.observedAt)
		if err != nil {
			return report, usagef("--observed-at must be a time with a zone, such as 2026-04-29T10:00:00Z")
		}
		report.ObservedAt = &at
	}
	return report, nil
}

// notesAsMetadata shortens the texts until they fit: whoever wrote a log line
// must not escape a report by making it long.
func notesAsMetadata(notes []string) json.RawMessage {
	for longest := api.MaxMetadataBytes; ; longest = longest * 3 / 4 {
		fields := map[string]string{}
		for _, note := range notes {
			name, text, _ := strings.Cut(note, "=")
			if earlier, repeated := fields[name]; repeated {
				text = earlier + "\n" + text
			}
			fields[name] = text[:min(len(text), longest)]
		}
		// Marshal repairs broken UTF-8, and a map of strings cannot make it fail.
		if encoded, _ := json.Marshal(fields); len(encoded) <= api.MaxMetadataBytes || longest == 0 {
			return encoded
		}
	}
}

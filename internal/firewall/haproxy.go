package firewall

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"
	"net/netip"
	"os"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/listformat"
)

// HAProxy keeps the list in a file, which HAProxy reads when it starts, and in
// the ACL that a running HAProxy has made of that file. It never reloads.
type HAProxy struct {
	File File
	// Socket is the path of the runtime socket.
	Socket string

	want   digest
	checks Budget
}

const (
	haproxyTimeout = time.Minute
	// commandsPerRequest keeps a request within half of HAProxy's default buffer.
	commandsPerRequest = 100
	// mostDeletions is where a new version of the ACL becomes the cheaper way,
	// since HAProxy may walk the whole ACL for each deletion.
	mostDeletions = 200
)

// Held implements [Target].
func (h *HAProxy) Held(ctx context.Context) ([]netip.Prefix, bool, error) {
	lines, found, err := h.File.Held(ctx)
	h.want = digestOf(lines)
	return lines, found, err
}

// Replace implements [Target]. It fills a new version of the ACL, which HAProxy
// then switches to in one step.
func (h *HAProxy) Replace(ctx context.Context, lines []netip.Prefix) error {
	lines = patternsOf(lines)
	acl, err := h.writeFileAndFindACL(ctx, lines)
	if err != nil {
		return err
	}
	answer, err := h.ask(ctx, "prepare acl "+acl)
	if err != nil {
		return err
	}
	version, prepared := strings.CutPrefix(answer, "New version created: ")
	if !prepared {
		return refusal(answer)
	}
	versionedACL := "@" + version + " " + acl
	if err := h.runForEach(ctx, "add acl "+versionedACL, lines); err != nil {
		return err
	}
	return h.run(ctx, "commit acl "+versionedACL)
}

// Change implements [Target]. It adds first, so that an address that stays listed
// under another line is never let through.
func (h *HAProxy) Change(ctx context.Context, change Change) error {
	lines := patternsOf(change.Whole())
	change = Between(patternsOf(change.Removed), patternsOf(change.Added))
	if len(change.Removed) > mostDeletions {
		return h.Replace(ctx, lines)
	}
	acl, err := h.writeFileAndFindACL(ctx, lines)
	if err != nil {
		return err
	}
	if err := h.runForEach(ctx, "add acl "+acl, change.Added); err != nil {
		return err
	}
	return h.runForEach(ctx, "del acl "+acl, change.Removed)
}

func patternsOf(lines []netip.Prefix) []netip.Prefix {
	return slices.Collect(listformat.ForHAProxy(slices.Values(lines)))
}

// writeFileAndFindACL starts each update, so that a HAProxy that starts meanwhile has the new list.
func (h *HAProxy) writeFileAndFindACL(ctx context.Context, lines []netip.Prefix) (string, error) {
	if err := h.File.Replace(ctx, lines); err != nil {
		return "", err
	}
	h.want = digestOf(lines)
	return h.findACL(ctx)
}

// Check implements [Target]. It also catches a reload that read the file just before a change.
func (h *HAProxy) Check(ctx context.Context) error {
	if err := h.File.Check(ctx); err != nil || !h.checks.Due() {
		return err
	}
	started := time.Now()
	acl, err := h.findACL(ctx)
	if err != nil {
		return err
	}
	answer, err := h.ask(ctx, "show acl "+acl)
	if err != nil {
		return err
	}
	var have digest
	for entry := range strings.Lines(answer) {
		_, pattern, _ := strings.Cut(strings.TrimSpace(entry), " ")
		line, _ := ipnet.ParseHostOrPrefix(pattern) // what is no address spoils the digest, as it should
		have.add(line)
	}
	if have != h.want {
		return altered("HAProxy's ACL")
	}
	h.checks.Spend(time.Since(started), pollPercent)
	return nil
}

var aclOfFile = regexp.MustCompile(`(?m)^(\d+) \((.+?)\) pattern loaded from file`)

// findACL returns the ACL's number, as "#3". A reload may change it.
func (h *HAProxy) findACL(ctx context.Context) (string, error) {
	answer, err := h.ask(ctx, "show acl")
	if err != nil {
		return "", err
	}
	for _, match := range aclOfFile.FindAllStringSubmatch(answer, -1) {
		if number, path := match[1], match[2]; isSameFile(path, h.File.Path) {
			return "#" + number, nil
		}
	}
	if !strings.HasPrefix(answer, "# id") {
		return "", refusal(answer)
	}
	return "", fmt.Errorf("HAProxy has no ACL from %s; add { src -f PATH } with this path to its configuration, and reload it once", h.File.Path)
}

func isSameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

func (h *HAProxy) runForEach(ctx context.Context, command string, lines []netip.Prefix) error {
	for chunk := range slices.Chunk(lines, commandsPerRequest) {
		commands := make([]string, len(chunk))
		for i, line := range chunk {
			commands[i] = command + " " + ipnet.Format(line)
		}
		if err := h.run(ctx, strings.Join(commands, ";")); err != nil {
			return err
		}
	}
	return nil
}

// run is for commands that answer nothing when they succeed.
func (h *HAProxy) run(ctx context.Context, commands string) error {
	answer, err := h.ask(ctx, commands)
	if err == nil && answer != "" {
		return refusal(answer)
	}
	return err
}

func refusal(answer string) error {
	firstLine, _, _ := strings.Cut(answer, "\n")
	return fmt.Errorf("HAProxy answered %.200q; --haproxy-socket needs a stats socket with level admin, of HAProxy 2.4 or later", firstLine)
}

// ask sends one line. HAProxy closes the connection after its answer.
func (h *HAProxy) ask(ctx context.Context, line string) (string, error) {
	ctx, cancel := context.WithTimeout(ctx, haproxyTimeout)
	defer cancel()
	conn, err := new(net.Dialer).DialContext(ctx, "unix", h.Socket)
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ECONNREFUSED) {
		return "", fmt.Errorf("the file is up to date, but HAProxy %w, or has another socket: %w", ErrNotRunning, err)
	}
	if err != nil {
		return "", err
	}
	context.AfterFunc(ctx, func() { _ = conn.Close() })
	if _, err := io.WriteString(conn, line+"\n"); err != nil {
		return "", fmt.Errorf("writing to HAProxy: %w", err)
	}
	answer, err := io.ReadAll(conn)
	if err != nil {
		return "", fmt.Errorf("reading HAProxy's answer: %w", err)
	}
	return strings.TrimSpace(string(answer)), nil
}

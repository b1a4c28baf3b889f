// Package firewall keeps a firewall of this machine in step with a blocklist.
package firewall

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"net"
	"net/http"
	"net/http/httptrace"
	"net/netip"
	"slices"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/listformat"
)

// Target is where a list takes effect. The lines that it is given are sorted
// and free of overlaps.
type Target interface {
	// Replace makes lines the whole list, in one step.
	Replace(ctx context.Context, lines []netip.Prefix) error
	// Change applies a difference. whole gives the list with that applied.
	Change(ctx context.Context, added, removed []netip.Prefix, whole func() []netip.Prefix) error
	// Intact reports whether it still holds what it was given, such as these lines.
	Intact(ctx context.Context, samples []netip.Prefix) bool
}

// Agent follows a list. While the server is away, the last list stays in force.
type Agent struct {
	Client *client.Client
	// ServerHost, like NeverBlock, is cut out of the list.
	ServerHost string
	NeverBlock []netip.Prefix
	Target     Target
	// Pace is the least time between two changes of the target.
	Pace   time.Duration
	Logger *slog.Logger

	// listed holds the server's lines by their [kindOf], and is nil before the first answer.
	listed []map[netip.Prefix]struct{}
	spared ipnet.Set
	// dirty says that the target may not hold the list.
	dirty bool
}

const (
	checkInterval = 3 * time.Second
	waitSeconds   = 30
	// answerPatience is beyond the wait, for a whole list on a slow line.
	answerPatience = 2 * time.Minute
	longestRetry   = 5 * time.Second
)

// update is an answer of the server, read.
type update struct {
	cursor         string
	reset          bool
	added, removed []netip.Prefix
	// server holds the addresses at which it was reached, or might be.
	server []netip.Prefix
}

// Once applies the present list.
func (a *Agent) Once(ctx context.Context) error {
	next, err := a.fetch(ctx, "", 0)
	if err != nil {
		return err
	}
	return a.apply(ctx, next)
}

// Run follows the list until ctx ends, and leaves it in force. It fails only if
// the token or the first list is refused from the start, which no waiting would cure.
func (a *Agent) Run(ctx context.Context) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	updates, checks := make(chan update), time.NewTicker(checkInterval)
	defer checks.Stop()
	refused := make(chan error, 1)
	go func() { refused <- a.follow(ctx, updates) }()
	for {
		var err error
		first := a.listed == nil
		select {
		case next := <-updates:
			err = a.apply(ctx, next)
		case err = <-refused:
		case <-checks.C:
			if !first && (a.dirty || !a.Target.Intact(ctx, a.samples())) && ctx.Err() == nil {
				a.Logger.Warn("the firewall does not hold the list; loading it again")
				err = a.replace(ctx)
			}
		case <-ctx.Done():
		}
		switch {
		case ctx.Err() != nil:
			return nil // what was cut short is no failure
		case err != nil && first:
			return err
		case err != nil:
			a.Logger.Error("cannot apply the list; trying again", "error", err)
		}
	}
}

func (a *Agent) follow(ctx context.Context, updates chan<- update) error {
	cursor, failures := "", 0
	for pause := time.Duration(0); ; {
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return nil
		}
		started := time.Now()
		next, err := a.fetch(ctx, cursor, waitSeconds)
		if cursor == "" && client.StatusOf(err) == http.StatusUnauthorized {
			return err
		} else if err != nil {
			if failures++; failures%100 == 1 && ctx.Err() == nil {
				meanwhile := "keeping the last one"
				if cursor == "" {
					meanwhile = "none has been loaded yet. Is the server running, and is IRDB_URL right?"
				}
				a.Logger.Warn("cannot get the list; "+meanwhile, "error", err)
			}
			pause = min(time.Duration(failures)*250*time.Millisecond, longestRetry)
			continue
		}
		if failures > 0 {
			a.Logger.Info("following the list again")
		}
		select {
		case updates <- next:
		case <-ctx.Done():
		}
		cursor, failures, pause = next.cursor, 0, a.Pace-time.Since(started)
	}
}

func (a *Agent) fetch(ctx context.Context, cursor string, wait int) (next update, err error) {
	ctx, cancel := context.WithTimeout(ctx, time.Duration(wait)*time.Second+answerPatience)
	defer cancel()
	// The peer may be a proxy, which must not be blocked either.
	var peer netip.AddrPort
	changes, err := a.Client.Changes(httptrace.WithClientTrace(ctx, &httptrace.ClientTrace{
		GotConn: func(got httptrace.GotConnInfo) { peer, _ = netip.ParseAddrPort(got.Conn.RemoteAddr().String()) },
	}), api.ChangesOptions{Cursor: cursor, Wait: &wait})
	if err != nil {
		return next, err
	} else if changes.Cursor == "" || cursor == "" && !changes.Reset {
		return next, errors.New("the answer is not IRDB's")
	}
	next = update{cursor: changes.Cursor, reset: changes.Reset}
	addrs := []netip.Addr{peer.Addr()}
	if next.reset {
		named, _ := net.DefaultResolver.LookupNetIP(ctx, "ip", a.ServerHost)
		addrs = append(addrs, named...)
	}
	for _, addr := range addrs {
		if addr.IsValid() {
			next.server = append(next.server, ipnet.Host(addr.WithZone("").Unmap()))
		}
	}
	if next.added, err = parseLines(changes.Added); err == nil {
		next.removed, err = parseLines(changes.Removed)
	}
	return next, err
}

// parseLines is why nothing but addresses can reach a script that root runs.
func parseLines(texts []string) (lines []netip.Prefix, err error) {
	lines = make([]netip.Prefix, len(texts))
	for i, text := range texts {
		if lines[i], err = ipnet.ParseHostOrPrefix(text); err != nil {
			return nil, fmt.Errorf("the server sent the line %.60q, which is no address", text)
		}
	}
	return lines, nil
}

func (a *Agent) apply(ctx context.Context, next update) error {
	if spared := ipnet.NewSet(slices.Concat(a.spared, a.NeverBlock, next.server)); next.reset || !slices.Equal(spared, a.spared) {
		a.spared, a.dirty = spared, true
	}
	if next.reset {
		a.listed = make([]map[netip.Prefix]struct{}, len(listformat.NftSets))
		for kind := range a.listed {
			a.listed[kind] = map[netip.Prefix]struct{}{}
		}
	}
	for _, line := range next.removed {
		delete(a.listed[kindOf(line)], line)
	}
	for _, line := range next.added {
		a.listed[kindOf(line)][line] = struct{}{}
	}
	if a.dirty {
		return a.replace(ctx)
	}
	if len(next.added)+len(next.removed) == 0 {
		return nil
	}
	if err := a.Target.Change(ctx, a.effective(next.added), a.effective(next.removed), a.whole); err != nil {
		a.Logger.Warn("cannot apply a change; loading the whole list", "error", err)
		return a.replace(ctx)
	}
	a.Logger.Debug("changed the list", "added", len(next.added), "removed", len(next.removed))
	return nil
}

// kindOf tells hosts from ranges, and the families apart: a target may keep each in a set of its own.
func kindOf(line netip.Prefix) int { return listformat.NftSetOf(line) }

func (a *Agent) replace(ctx context.Context) error {
	lines := a.whole()
	err := a.Target.Replace(ctx, lines)
	if a.dirty = err != nil; err == nil {
		a.Logger.Info("loaded the list", "entries", len(lines))
	}
	return err
}

func (a *Agent) effective(lines []netip.Prefix) []netip.Prefix {
	return slices.Collect(ipnet.Subtract(slices.Values(ipnet.NewSet(lines)), a.spared))
}

func (a *Agent) whole() (lines []netip.Prefix) {
	for _, ofKind := range a.listed {
		lines = slices.AppendSeq(lines, maps.Keys(ofKind))
	}
	return a.effective(lines)
}

// samples picks a line of each kind, by chance.
func (a *Agent) samples() (lines []netip.Prefix) {
	for _, ofKind := range a.listed {
		for line := range ofKind {
			if pieces := a.effective([]netip.Prefix{line}); len(pieces) > 0 {
				lines = append(lines, pieces[0])
				break
			}
		}
	}
	return lines
}

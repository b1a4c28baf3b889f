package agent

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http/httptrace"
	"net/netip"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/firewall"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/listformat"
)

// follower asks the server for one change after another.
type follower struct {
	client *client.Client
	server *serverAddresses
	// wait is how long the server may hold a request while nothing changes.
	wait time.Duration
	// pace is the least time between two requests.
	pace time.Duration
	// patience is how long an answer may take to begin, beyond the wait. It is short,
	// so that a server that has moved is soon found, and grows if that is too short.
	patience time.Duration
	once     bool
	// details is nil unless the target says why each line is listed.
	details *detailSource
}

// reply is an answer of the server, or the reason why there is none.
type reply struct {
	err error

	cursor         string
	reset          bool
	added, removed ipnet.Set
	// explained is nil unless there are new details. detailsErr says why any that were due are missing.
	explained  *listformat.Explanations
	detailsErr error
	// accepted must be told, for an answer, whether it fitted the agent's list.
	accepted chan bool
}

const (
	longestWait   = 20 * time.Second
	leastPatience = 10 * time.Second
	// mostPatience is also the time that a whole list may take on a slow line.
	mostPatience = 2 * time.Minute
	longestRetry = 5 * time.Second
	// longestRetryAfter bounds what a server or a proxy may ask for.
	longestRetryAfter = time.Minute
)

func newFollower(options Options, server *serverAddresses, once bool) *follower {
	wait := longestWait
	if options.MaxStale > 0 {
		// The list's age counts from the last answer.
		wait = max(min(wait, options.MaxStale/4), time.Second)
	}
	f := &follower{
		client: options.Client, server: server, once: once,
		wait: wait, pace: min(options.Pace, time.Second), patience: leastPatience,
	}
	if once {
		f.patience = mostPatience
	}
	if _, detailed := options.Target.(firewall.Detailed); detailed {
		f.details = newDetailSource(options)
	}
	return f
}

func (f *follower) run(ctx context.Context, replies chan<- reply) {
	cursor, failures := "", 0
	f.server.resolve(ctx)
	for {
		started, wait := time.Now(), f.wait
		if cursor == "" || failures > 0 {
			wait = 0 // that the server answers at all is news
		}
		next := f.fetch(ctx, cursor, wait)
		notBefore := started.Add(f.pace)
		if f.details != nil && next.err == nil {
			if rest := f.details.addTo(ctx, &next); rest > 0 {
				notBefore = time.Now().Add(rest)
			}
		}
		if ctx.Err() != nil {
			return
		}
		select {
		case replies <- next:
		case <-ctx.Done():
			return
		}
		if f.once {
			return
		}
		if next.err != nil {
			failures++
			f.server.resolve(ctx)
		} else if fitted := <-next.accepted; fitted {
			cursor, failures = next.cursor, 0
		} else {
			failures++
			cursor = "" // asks for the whole list
		}
		pause := time.Until(notBefore)
		if failures > 0 {
			pause = retryPause(failures, next.err)
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return
		}
	}
}

func retryPause(failures int, err error) time.Duration {
	pause := min(time.Duration(failures)*250*time.Millisecond, longestRetry)
	if refusal, found := errors.AsType[*client.Error](err); found {
		return max(pause, min(refusal.RetryAfter, longestRetryAfter))
	}
	return pause
}

func (f *follower) fetch(ctx context.Context, cursor string, wait time.Duration) reply {
	changes, err := f.ask(ctx, cursor, wait)
	if err != nil {
		return reply{err: err}
	}
	if changes.Cursor == "" || cursor == "" && !changes.Reset {
		return reply{err: errors.New("the answer is not IRDB's")}
	}
	added, err := parseLines(changes.Added)
	if err != nil {
		return reply{err: err}
	}
	removed, err := parseLines(changes.Removed)
	return reply{err: err, cursor: changes.Cursor, reset: changes.Reset, added: added, removed: removed, accepted: make(chan bool, 1)}
}

var errSilent = errors.New("the server does not answer")

// ask makes one request, and tells f.server of every address that it tries.
func (f *follower) ask(ctx context.Context, cursor string, wait time.Duration) (api.Changes, error) {
	requestCtx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	silence := time.AfterFunc(wait+f.patience, func() { cancel(errSilent) })
	defer silence.Stop()

	var conn net.Conn
	requestCtx = httptrace.WithClientTrace(requestCtx, &httptrace.ClientTrace{
		ConnectStart:         func(_, address string) { f.server.dialing(address) },
		GotConn:              func(got httptrace.GotConnInfo) { conn = got.Conn },
		GotFirstResponseByte: func() { silence.Reset(mostPatience) },
	})
	changes, err := f.client.Changes(requestCtx, api.ChangesOptions{Cursor: cursor, Wait: new(int(wait.Seconds()))})
	if err != nil && errors.Is(context.Cause(requestCtx), errSilent) {
		f.patience = min(2*f.patience, mostPatience)
		if conn != nil {
			_ = conn.Close() // HTTP/2 would use the dead connection again
		}
		return changes, errSilent
	}
	if err != nil {
		return changes, err
	}
	f.patience = leastPatience
	if conn != nil && f.server.reachedAt(conn.RemoteAddr().String()) {
		f.server.resolve(ctx)
	}
	return changes, nil
}

// parseLines is why nothing but addresses can reach a firewall or a script that root runs.
func parseLines(texts []string) (ipnet.Set, error) {
	lines := make([]netip.Prefix, len(texts))
	for i, text := range texts {
		line, err := ipnet.ParseHostOrPrefix(text)
		if err != nil {
			return nil, fmt.Errorf("the server sent the line %.60q, which is no address", text)
		}
		lines[i] = line
	}
	return ipnet.NewSet(lines), nil
}

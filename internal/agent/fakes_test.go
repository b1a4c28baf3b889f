package agent

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"log/slog"
	"net/http"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/firewall"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/servertest"
)

func linesOf(text string) ipnet.Set { return servertest.Must(parseLines(strings.Fields(text))) }

func textOf(lines []netip.Prefix) string {
	words := make([]string, len(lines))
	for i, line := range lines {
		words[i] = ipnet.Format(line)
	}
	return strings.Join(words, " ")
}

// world is the server, the target and the log of an agent, for tests whose time is simulated.
type world struct {
	t       *testing.T
	options Options

	mu sync.Mutex
	// versions are the server's lists. A cursor is a position in them.
	versions []string
	// failure, if not nil, is the server's answer. errSilent stands for none.
	failure error
	// garble is added to the next change, though it does not belong there.
	garble string

	held     []netip.Prefix
	exists   bool
	altered  bool
	refusal  error
	history  []string
	gateway  netip.Addr
	clockOff time.Duration
	log      bytes.Buffer
}

// simulate runs a test in a world whose server lists 192.0.2.1.
func simulate(t *testing.T, test func(t *testing.T, w *world)) {
	synctest.Test(t, func(t *testing.T) {
		w := &world{t: t, versions: []string{"192.0.2.1"}}
		w.options = Options{
			Client:     client.New("http://203.0.113.1", "token", client.WithHTTPClient(&http.Client{Transport: w})),
			ServerHost: "203.0.113.1", Target: w, Pace: 20 * time.Millisecond, MaxStale: time.Hour,
			State: NewStateFile(t.TempDir(), "test"), Logger: slog.New(slog.NewTextHandler(w, nil)),
		}
		test(t, w)
	})
}

func (w *world) newAgent() *Agent {
	options := w.options
	options.State = &StateFile{path: options.State.path}
	a := New(options)
	a.wallClock = func() time.Time {
		w.mu.Lock()
		defer w.mu.Unlock()
		return time.Now().Add(w.clockOff)
	}
	a.spared.local = []localLookup{{role: "gateway", find: func() ([]netip.Addr, error) {
		w.mu.Lock()
		defer w.mu.Unlock()
		return []netip.Addr{w.gateway}, nil
	}}}
	return a
}

// run starts an agent, and returns the function that stops it.
func (w *world) run() (stop func()) {
	ctx, cancel := context.WithCancel(w.t.Context())
	var running sync.WaitGroup
	running.Go(func() {
		if err := w.newAgent().Run(ctx); err != nil {
			w.t.Errorf("the agent ended: %v", err)
		}
	})
	stop = func() {
		cancel()
		running.Wait()
	}
	w.t.Cleanup(stop)
	synctest.Wait()
	return stop
}

func (w *world) set(change func()) {
	w.mu.Lock()
	defer w.mu.Unlock()
	change()
}

func (w *world) publish(list string) { w.set(func() { w.versions = append(w.versions, list) }) }

func (w *world) fail(err error) { w.set(func() { w.failure = err }) }

func (w *world) reboot() { w.set(func() { w.held, w.exists = nil, false }) }

// after lets time pass, and then requires what the target holds.
func (w *world) after(wait time.Duration, want string) {
	w.t.Helper()
	time.Sleep(wait)
	synctest.Wait()
	w.mu.Lock()
	defer w.mu.Unlock()
	if got := textOf(w.held); got != want {
		w.t.Fatalf("the target holds %q, want %q; the log:\n%s", got, want, &w.log)
	}
}

func (w *world) requireLogged(text string, want int) {
	w.t.Helper()
	w.mu.Lock()
	defer w.mu.Unlock()
	if got := strings.Count(w.log.String(), text); got != want {
		w.t.Errorf("%q is logged %d times, want %d:\n%s", text, got, want, &w.log)
	}
}

// requireHistory requires the lists that the target has been given since the last call.
func (w *world) requireHistory(want ...string) {
	w.t.Helper()
	w.mu.Lock()
	defer w.mu.Unlock()
	if !slices.Equal(w.history, want) {
		w.t.Errorf("the target was given %q, want %q", w.history, want)
	}
	w.history = nil
}

func (w *world) Write(line []byte) (int, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.log.Write(line)
}

func (w *world) RoundTrip(request *http.Request) (*http.Response, error) {
	query := request.URL.Query()
	deadline := time.Now().Add(time.Duration(servertest.Must(strconv.Atoi(query.Get("wait")))) * time.Second)
	for request.Context().Err() == nil {
		changes, err := w.changesSince(query.Get("cursor"))
		if refusal, found := errors.AsType[*client.Error](err); found {
			return &http.Response{StatusCode: refusal.Status, Body: http.NoBody}, nil
		}
		if err != nil && !errors.Is(err, errSilent) {
			return nil, err
		}
		if err == nil && (changes.Cursor != query.Get("cursor") || !time.Now().Before(deadline)) {
			return &http.Response{StatusCode: http.StatusOK, Body: io.NopCloser(bytes.NewReader(servertest.Must(json.Marshal(changes))))}, nil
		}
		select {
		case <-time.After(100 * time.Millisecond):
		case <-request.Context().Done():
		}
	}
	return nil, request.Context().Err()
}

func (w *world) changesSince(cursor string) (api.Changes, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	now := strings.Fields(w.versions[len(w.versions)-1])
	changes := api.Changes{Cursor: strconv.Itoa(len(w.versions) - 1), Reset: cursor == "", Added: now}
	if !changes.Reset {
		before := strings.Fields(w.versions[servertest.Must(strconv.Atoi(cursor))])
		without := func(lines, others []string) []string {
			return slices.DeleteFunc(slices.Clone(lines), func(line string) bool { return slices.Contains(others, line) })
		}
		changes.Added, changes.Removed = append(without(now, before), strings.Fields(w.garble)...), without(before, now)
	}
	return changes, w.failure
}

func (w *world) Held(context.Context) ([]netip.Prefix, bool, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	return slices.Clone(w.held), w.exists, nil
}

func (w *world) Replace(_ context.Context, lines []netip.Prefix) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.refusal != nil {
		return w.refusal
	}
	w.held, w.exists, w.altered = lines, true, false
	w.history = append(w.history, textOf(lines))
	return nil
}

// Change ignores change.Whole, so that a wrong difference shows.
func (w *world) Change(ctx context.Context, change firewall.Change) error {
	held, _, _ := w.Held(ctx)
	next, err := editSet(held, change.Added, change.Removed)
	if err != nil {
		w.t.Errorf("%v: +%v -%v on %v", err, change.Added, change.Removed, held)
	}
	return w.Replace(ctx, next)
}

func (w *world) Check(context.Context) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.altered {
		return firewall.ErrAltered
	}
	return nil
}

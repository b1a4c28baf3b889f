package agent

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/firewall"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/listformat"
	"github.com/irdb-project/irdb/internal/servertest"
)

// detailedWorld has a real file for its target, and a server that gives every line one reason.
type detailedWorld struct {
	*world
	path, format string
	reason       api.ReasonKind
	pulls        int
}

func simulateDetailed(t *testing.T, test func(t *testing.T, w *detailedWorld)) {
	for _, format := range []string{"csv", "mmdb"} {
		t.Run(format, func(t *testing.T) {
			simulate(t, func(t *testing.T, plain *world) {
				w := &detailedWorld{world: plain, path: filepath.Join(t.TempDir(), "list"), format: format, reason: api.ReasonFeed}
				w.options.Client = client.New("http://203.0.113.1", "token", client.WithHTTPClient(&http.Client{Transport: w}))
				w.options.TargetIsFile = true
				w.newTarget()
				test(t, w)
			})
		})
	}
}

func (w *detailedWorld) newTarget() {
	w.options.Target = &firewall.DetailedFile{File: firewall.File{Path: w.path, Format: w.format}}
}

func (w *detailedWorld) RoundTrip(request *http.Request) (*http.Response, error) {
	if request.URL.Query().Get("format") != "json" {
		return w.world.RoundTrip(request)
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	w.pulls++
	list := api.Blocklist{Entries: []api.BlocklistEntry{}}
	for line := range strings.FieldsSeq(w.versions[len(w.versions)-1]) {
		list.Entries = append(list.Entries, api.BlocklistEntry{IPOrCIDR: line, Reason: w.reason})
	}
	etag := fmt.Sprint(w.reason, len(w.versions))
	if request.Header.Get("If-None-Match") == etag {
		return &http.Response{StatusCode: http.StatusNotModified, Body: http.NoBody}, nil
	}
	body := io.NopCloser(bytes.NewReader(servertest.Must(json.Marshal(list))))
	return &http.Response{StatusCode: http.StatusOK, Header: http.Header{"Etag": {etag}}, Body: body}, nil
}

// after lets time pass, and then requires the file's lines with their reasons.
func (w *detailedWorld) after(wait time.Duration, want string) {
	w.t.Helper()
	time.Sleep(wait)
	synctest.Wait()
	explained := listformat.Lookup(w.format).ReadExplained(servertest.Must(os.ReadFile(w.path)))
	var got []string
	for _, line := range explained.Lines() {
		got = append(got, ipnet.Format(line)+"="+string(explained.Of(line).Reason))
	}
	if strings.Join(got, " ") != want {
		w.t.Fatalf("the file holds %q, want %q", got, want)
	}
}

func TestDetailsFollowTheListAndWhatIsSpared(t *testing.T) {
	simulateDetailed(t, func(_ *testing.T, w *detailedWorld) {
		w.run()
		w.after(time.Second, "192.0.2.1=feed")
		w.set(func() { w.reason = api.ReasonManual })
		w.after(detailsInterval-time.Minute, "192.0.2.1=feed")
		w.after(2*time.Minute, "192.0.2.1=manual")
		w.publish("198.51.100.0/30")
		w.after(time.Second, "198.51.100.0/30=manual")
		w.set(func() { w.gateway = netip.MustParseAddr("198.51.100.1") })
		w.after(2*time.Second, "198.51.100.0=manual 198.51.100.2/31=manual")
	})
}

func TestDetailsOutlastARestartWhileTheServerIsAway(t *testing.T) {
	simulateDetailed(t, func(_ *testing.T, w *detailedWorld) {
		w.publish("198.51.100.0/31")
		stop := w.run()
		w.after(time.Second, "198.51.100.0/31=feed")
		stop()
		w.fail(io.ErrUnexpectedEOF)
		w.newTarget()
		w.gateway = netip.MustParseAddr("198.51.100.1")
		stop = w.run()
		w.after(time.Minute, "198.51.100.0=feed")
		stop()

		// The saved list has only the lines.
		servertest.Must(0, os.Remove(w.path))
		w.newTarget()
		w.run()
		w.after(time.Minute, "198.51.100.0=unknown")
		w.after(time.Hour, "")
		w.fail(nil)
		w.after(time.Minute, "198.51.100.0=feed")
	})
}

func TestBadDetailsHoldBackNoLine(t *testing.T) {
	simulateDetailed(t, func(t *testing.T, w *detailedWorld) {
		w.publish("192.0.2.1 192.0.2.2")
		stop := w.run()
		w.after(time.Second, "192.0.2.1=feed 192.0.2.2=feed")
		w.set(func() { w.reason = "=1+1" })
		w.publish("192.0.2.2 192.0.2.3")
		w.after(time.Second, "192.0.2.2=feed 192.0.2.3=unknown")
		w.after(time.Minute, "192.0.2.2=feed 192.0.2.3=unknown")
		w.requireLogged("not all slugs", 1)
		w.set(func() { w.reason = api.ReasonManual })
		w.after(longestWait+time.Second, "192.0.2.2=manual 192.0.2.3=manual")
		w.requireLogged("up to date again", 1)
		stop()

		w.reason = "=1+1"
		if err := w.newAgent().Once(t.Context()); err == nil || !strings.Contains(err.Error(), "reasons and scores") {
			t.Errorf("one run gives %v", err)
		}
	})
}

func TestDetailsArePulledAtThePace(t *testing.T) {
	simulateDetailed(t, func(t *testing.T, w *detailedWorld) {
		w.options.Pace = 30 * time.Second
		stop := w.run()
		w.after(2*time.Second, "192.0.2.1=feed")
		for i := range 20 {
			w.publish(fmt.Sprint("198.51.100.", i))
			w.after(time.Second, "198.51.100.0=feed")
		}
		w.after(11*time.Second, "198.51.100.19=feed")
		stop()
		if w.pulls != 3 {
			t.Errorf("%d pulls, want one for each of the three files", w.pulls)
		}
	})
}

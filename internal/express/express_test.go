package express

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

// pipes is a listener in memory, so that the tests run on a clock of their own.
type pipes struct{ *handover }

func newPipes() pipes { return pipes{newHandover(nil)} }

func (p pipes) Addr() net.Addr { return &net.TCPAddr{} }

func (p pipes) Close() error {
	p.closeOnce.Do(func() { close(p.closed) })
	return nil
}

// send opens a connection and writes each piece, a second after the last.
func (p pipes) send(pieces ...string) net.Conn {
	client, socket := net.Pipe()
	p.pass(socket, nil)
	go func() {
		for _, piece := range pieces {
			_, _ = io.WriteString(client, piece)
			time.Sleep(time.Second)
		}
	}()
	return client
}

func standardServer(handler http.HandlerFunc) *http.Server {
	return &http.Server{
		Handler: handler, ReadHeaderTimeout: 10 * time.Second, ReadTimeout: 20 * time.Second, WriteTimeout: 30 * time.Second,
		IdleTimeout: time.Minute, ErrorLog: log.New(io.Discard, "", 0),
	}
}

func start(t *testing.T, handler http.HandlerFunc) (*Server, pipes) {
	server, listener := New(standardServer(handler), func(r *http.Request) bool { return r.URL.Path != "/long" }), newPipes()
	served := make(chan error)
	go func() { served <- server.Serve(listener) }()
	t.Cleanup(func() {
		_ = server.Close()
		if err := <-served; !errors.Is(err, http.ErrServerClosed) {
			t.Errorf("Serve returned %v", err)
		}
	})
	return server, listener
}

// echo answers with all that it was told, in the way that the query asks for.
func echo(w http.ResponseWriter, r *http.Request) {
	body, err := io.ReadAll(r.Body)
	w.Header()["X-Asked"] = r.URL.Query()["header"]
	if status, _ := strconv.Atoi(r.URL.Query().Get("status")); status >= 200 && status <= 599 {
		w.WriteHeader(status)
		w.Header().Set("X-Late", "too late")
	}
	if r.URL.User = nil; r.URL.Path != "/silent" { // a pointer would print differently each time
		_, _ = fmt.Fprintf(w, "%s %#v %q %s %q %q %d %v %q %v %v", r.Method, *r.URL, r.RequestURI, r.Proto, r.Host, r.Header, r.ContentLength, r.Close, body, err, r.RemoteAddr)
	}
}

// answers reads until the server hangs up.
func answers(client net.Conn) (all []string) {
	for reader := bufio.NewReader(client); ; {
		response, err := http.ReadResponse(reader, nil)
		if err != nil {
			_, _ = io.Copy(io.Discard, reader)
			return all
		}
		body, _ := io.ReadAll(response.Body)
		_ = response.Body.Close()
		// Long answers are chunked by one server and not by the other.
		response.Header.Del("Content-Length")
		all = append(all, fmt.Sprintf("%d %q %v %s", response.StatusCode, response.Header, response.Close, body))
	}
}

// compare sends the pieces to net/http and to this server, and returns who answered here.
func compare(t *testing.T, pieces ...string) (ways string) {
	synctest.Test(t, func(t *testing.T) {
		standard, reference := standardServer(echo), newPipes()
		go func() { _ = standard.Serve(reference) }()
		defer func() { _ = standard.Close() }()
		_, ours := start(t, func(w http.ResponseWriter, r *http.Request) {
			_, isOurs := w.(*response)
			ways += map[bool]string{true: "e", false: "h"}[isOurs]
			echo(w, r)
		})
		wanted := make(chan []string)
		go func() { wanted <- answers(reference.send(pieces...)) }()
		if got, want := answers(ours.send(pieces...)), <-wanted; !slices.Equal(got, want) {
			t.Errorf("%q:\n got %q\nwant %q", pieces, got, want)
		}
		time.Sleep(time.Minute) // for the senders
	})
	return ways
}

func get(target string, headers ...string) string {
	return "GET " + target + " HTTP/1.1\r\nHost: irdb\r\n" + strings.Join(append(slices.Clip(headers), "\r\n"), "\r\n")
}

func post(body string, headers ...string) string { return "POST" + get("/a", headers...)[3:] + body }

// exchanges gives who answers each request: e for express, h for net/http's server.
var exchanges = []struct {
	ways   string
	pieces []string
}{
	{"e", []string{get("/api/v1/lookup/2001:db8::1", "authorization:  Bearer a b ", "Connection: Keep-Alive", "X-Empty:")}},
	{"ee", []string{get("/a?x=1&y=%2F+", "X-Secret: 1"), get("/type/email/a@b.example")}},
	{"eee", []string{get("/a") + post("{}", "Content-Length: 2") + get("//b/../c")}},
	{"ee", []string{post("{}\r\n", "Content-Length: 02"), get("/a")}},
	{"ee", []string{post("{}\n", "Content-Length: 2"), "\n\r\n" + get("/a")}},
	{"e", []string{post("{}\n\n\n\n\n", "Content-Length: 2") + get("/a")}},
	{"e", []string{get("/a") + "0"}},
	{"ee", []string{get("/a") + "GE", get("/a")[2:]}},
	{"eeee", []string{get("/a?status=204"), get("/a?status=404"), get("/silent"), get("/a?header=a%0D%0AX-Forged:+1&header=b")}},
	{"ehh", []string{get("/a") + get("/long") + get("/a")}},
	{"eh", []string{get("/a") + "GET /b HT", "TP/1.1\r\nHost: irdb\r\n\r\n"}},
	{"h", []string{post("{", "Content-Length: 2"), "}"}},
	{"h", []string{post(strings.Repeat("x", 5000), "Content-Length: 5000")}},
	{"h", []string{post("2\r\n{}\r\n0\r\n\r\n", "Transfer-Encoding: chunked", "Content-Length: 1")}},
	{"h", []string{post("{}", "Content-Length: 2", "Expect: 100-continue")}},
	{"h", []string{get("/a", "Connection: close")}},
	{"h", []string{get("/a", "Pragma: no-cache")}},
	{"h", []string{get("/a", "X-Forwarded-For: 192.0.2.1", "x-forwarded-for: 192.0.2.2")}},
	{"h", []string{get("/a", "X-Folded: a", " b")}},
	{"h", []string{get("/a", "X-Name: \tGrüße")}},
	{"h", []string{get("/a%2Fb")}},
	{"h", []string{get("/a?")}},
	{"h", []string{get("http://elsewhere/a")}},
	{"h", []string{"GET /a HTTP/1.0\r\n\r\n"}},
	{"h", []string{"GET /a HTTP/1.1\nHost: irdb\n\n"}},
	{"", []string{post("{}", "Content-Length: 2", "Content-Length: 1")}},
	{"", []string{post("{}", "Content-Length: +2")}},
	{"", []string{post("{}", "Content-Length : 2")}},
	{"", []string{get("/a", "Host: other")}},
	{"", []string{get("/a", ": nameless")}},
	{"", []string{get("/a", "X-Break: a\rb")}},
	{"", []string{"GET /a HTTP/1.1\r\n\r\n"}},
	{"", []string{"\x16\x03\x01"}},
}

func TestAnswersAsNetHTTPDoes(t *testing.T) {
	for _, c := range exchanges {
		if ways := compare(t, c.pieces...); ways != c.ways {
			t.Errorf("%q was answered by %q, want %q", c.pieces, ways, c.ways)
		}
	}
	var many []string
	for i := range maxHeaders + 1 {
		many = append(many, fmt.Sprintf("X-%d: 1", i))
	}
	if ways := compare(t, get("/a", many[:maxHeaders]...), get("/a", many...)); ways != "eh" {
		t.Errorf("many headers were answered by %q", ways)
	}
}

func FuzzAnswersAsNetHTTPDoes(f *testing.F) {
	for _, c := range exchanges {
		f.Add(strings.Join(c.pieces, ""))
	}
	f.Fuzz(func(t *testing.T, text string) { compare(t, text) })
}

func TestSilentConnectionsAreClosed(t *testing.T) {
	for _, c := range []struct {
		sent  []string
		after time.Duration
	}{
		{nil, 10 * time.Second},
		{[]string{"GET /a"}, 10 * time.Second},
		{[]string{get("/a")}, 61 * time.Second},
		{slices.Repeat([]string{get("/a")}, 100), 160 * time.Second},
	} {
		synctest.Test(t, func(t *testing.T) {
			_, listener := start(t, echo)
			begin := time.Now()
			if answers(listener.send(c.sent...)); time.Since(begin) != c.after {
				t.Errorf("%d pieces: closed after %v, want %v", len(c.sent), time.Since(begin), c.after)
			}
		})
	}
}

func TestAClientThatDoesNotReadIsCutOff(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		_, listener := start(t, echo)
		client := listener.send(get("/a"))
		time.Sleep(32 * time.Second)
		if got := answers(client); got != nil {
			t.Errorf("got %q", got)
		}
	})
}

func slowEcho(w http.ResponseWriter, r *http.Request) {
	if r.URL.Path == "/slow" {
		time.Sleep(5 * time.Second)
	}
	echo(w, r)
}

func TestShutdownFinishesRunningRequestsOnly(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		server, listener := start(t, slowEcho)
		results := make(chan []string)
		for _, sent := range []string{get("/a"), get("/slow") + get("/a")} {
			go func() { results <- answers(listener.send(sent)) }()
		}
		time.Sleep(time.Second)
		begin := time.Now()
		if err := server.Shutdown(t.Context()); err != nil || time.Since(begin) != 4*time.Second {
			t.Errorf("Shutdown returned %v after %v", err, time.Since(begin))
		}
		idle, running := <-results, <-results
		if len(idle) != 1 || len(running) != 1 || !strings.Contains(running[0], "] true GET") {
			t.Errorf("the idle client got %q, and the other %q", idle, running)
		}
	})
}

func TestShutdownGivesUpInTime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		server, listener := start(t, slowEcho)
		client := listener.send(get("/slow"))
		time.Sleep(time.Second)
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		if err := server.Shutdown(ctx); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("Shutdown returned %v", err)
		}
		if _ = server.Close(); answers(client) != nil {
			t.Error("a connection that was cut off got an answer")
		}
		time.Sleep(time.Minute)
	})
}

type temporary struct{}

func (temporary) Error() string   { return "too many open files" }
func (temporary) Temporary() bool { return true }
func (temporary) Timeout() bool   { return false }

func TestOutlivesAPanicAndAFailedAccept(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		_, listener := start(t, func(w http.ResponseWriter, r *http.Request) {
			if echo(w, r); r.URL.Path == "/panic" {
				panic("broken")
			}
		})
		listener.pass(nil, temporary{})
		if got := answers(listener.send(get("/panic"))); got != nil {
			t.Errorf("half an answer went out: %q", got)
		}
		if got := answers(listener.send(get("/a"))); len(got) != 1 {
			t.Errorf("got %q", got)
		}
	})
}

package signin_test

import (
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/config"
	"github.com/irdb-project/irdb/internal/console/signin"
	"github.com/irdb-project/irdb/internal/password"
	"github.com/irdb-project/irdb/internal/servertest"
)

// The Argon2 reference implementation's hash of "password", escaped for Docker Compose.
const passwordHash = "$$argon2id$$v=19$$m=256,t=2,p=1$$c29tZXNhbHQ$$nf65EOgLrQMR/uIPnA4rEsF5h7TKyQwu9U1bMCHGi/4"

type fixture struct {
	t       *testing.T
	manager *signin.Manager
	irdb    *client.Client
}

func newFixture(t *testing.T, irdb *client.Client, hash string, now func() time.Time) fixture {
	return fixture{t, signin.New(signin.Options{
		LocalAdmin: config.LocalAdmin{Enabled: true, Username: "admin", PasswordHash: hash}, Now: now, Logger: slog.New(slog.DiscardHandler),
	}), irdb}
}

func (f fixture) check(addr, username, guess string) (retryAfter string, err error) {
	response := httptest.NewRecorder()
	f.manager.Middleware(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, err = f.manager.Session(w, r).CheckPassword(r.Context(), f.irdb, netip.MustParseAddr(addr), api.PasswordSignIn{Username: username, Password: guess})
	})).ServeHTTP(response, httptest.NewRequestWithContext(f.t.Context(), http.MethodPost, "/login", nil))
	return response.Header().Get("Retry-After"), err
}

// failureStatus returns 0 unless err is a Failure.
func failureStatus(err error) int {
	if failure, ok := errors.AsType[*signin.Failure](err); ok {
		return failure.Status
	}
	return 0
}

func TestThrottle(t *testing.T) {
	s := servertest.Start(t, servertest.Settings{})
	f := newFixture(t, s.Client(servertest.ServiceToken), passwordHash, s.Now)
	var addr string
	for failures := 1; failures <= 15; failures++ {
		addr = fmt.Sprintf("2001:db8::%d", failures)
		if _, err := f.check(addr, "admin", "wrong"); failureStatus(err) != 401 {
			t.Fatalf("failure %d: %v", failures, err)
		}
		if failures < 5 {
			continue
		}
		want := map[int]string{1: "60", 2: "300", 3: "1800"}[failures/5]
		if wait, err := f.check(addr, "admin", "password"); failureStatus(err) != 429 || wait != want {
			t.Fatalf("after %d failures: %v, wait %s", failures, err, wait)
		}
		if failures < 15 {
			s.Advance(servertest.Must(time.ParseDuration(want + "s")))
		}
	}
	_, otherName := f.check(addr, "root", "password")
	_, otherAddress := f.check("192.0.2.2", "admin", "password")
	if failureStatus(otherName) != 401 || otherAddress != nil {
		t.Fatalf("another name gets %v, and another address %v", otherName, otherAddress)
	}
}

// blockingAPI holds each request until release is closed, and then rejects its password.
type blockingAPI struct{ arrived, release chan struct{} }

func (b blockingAPI) RoundTrip(*http.Request) (*http.Response, error) {
	b.arrived <- struct{}{}
	<-b.release
	return &http.Response{StatusCode: http.StatusForbidden, Body: http.NoBody}, nil
}

func TestOneAddressCannotFillTheQueueOfSignIns(t *testing.T) {
	blocking := blockingAPI{make(chan struct{}, 10), make(chan struct{})}
	f := newFixture(t, client.New("http://irdb", servertest.ServiceToken, client.WithHTTPClient(&http.Client{Transport: blocking})), "", time.Now)
	guess := func(addr, name string) error {
		_, err := f.check(addr, name, "guess")
		return err
	}
	errs := make(chan error)
	for i, addr := range []string{"192.0.2.1", "192.0.2.1", "192.0.2.1", "192.0.2.2"} {
		go func() { errs <- guess(addr, fmt.Sprint("user", i)) }()
		select {
		case <-blocking.arrived:
		case err := <-errs:
			t.Fatalf("%s got %v, unchecked", addr, err)
		}
	}
	go func() { errs <- guess("192.0.2.1", "admin") }()
	select {
	case <-blocking.arrived:
		t.Fatal("a fourth password of one address is checked")
	case err := <-errs:
		if busy, ok := errors.AsType[*client.Error](err); !ok || busy.Body.Message != password.ErrBusy.Error() {
			t.Errorf("the fourth got %v", err)
		}
	}
	close(blocking.release)
	got := []int{failureStatus(<-errs), failureStatus(<-errs), failureStatus(<-errs), failureStatus(<-errs), failureStatus(guess("192.0.2.1", "admin"))}
	if !slices.Equal(got, slices.Repeat([]int{401}, 5)) {
		t.Errorf("afterwards: %v", got)
	}
}

package agent

import (
	"errors"
	"log/slog"
	"net"
	"testing"
)

func TestOnlyASilentResolverLeadsToTheLastAddress(t *testing.T) {
	d := &dialer{logger: slog.New(slog.DiscardHandler)}
	d.remember("irdb.test:443", "192.0.2.1:443")
	for _, c := range []struct {
		name    string
		failure error
		want    string
	}{
		{"irdb.test:443", &net.OpError{Err: &net.DNSError{IsTimeout: true}}, "192.0.2.1:443"},
		{"irdb.test:443", &net.OpError{Err: &net.DNSError{IsNotFound: true}}, ""},
		{"irdb.test:443", errors.New("connection refused"), ""},
		{"other.test:443", &net.OpError{Err: &net.DNSError{IsTimeout: true}}, ""},
	} {
		if got := d.fallback(c.name, c.failure); got != c.want {
			t.Errorf("%s after %#v gives %q, want %q", c.name, c.failure, got, c.want)
		}
	}
}

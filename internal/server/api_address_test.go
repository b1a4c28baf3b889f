package server

import (
	"testing"

	"github.com/irdb-project/irdb/internal/console"
	"github.com/irdb-project/irdb/internal/store"
)

func TestCommandsCarryTheAddressByWhichTheConsoleWasReached(t *testing.T) {
	const local = "http://127.0.0.1:8081"
	plain := func(addr string) apiListeners {
		return apiListeners{plain: addr, endpoint: store.Endpoint{URL: "http://10.0.0.9:8081", LocalURL: local}}
	}
	withTLS := func(ownCA, shared bool) apiListeners {
		return apiListeners{plain: "127.0.0.1:8081", tls: "[::]:8443", sharesTLS: shared, endpoint: store.Endpoint{URL: "https://cert.example:8443", LocalURL: local, OwnCA: ownCA}}
	}
	for _, c := range []struct {
		on      apiListeners
		reached string
		want    console.APIAddress
	}{
		{plain("[::]:8081"), "irdb.lan:8080", console.APIAddress{URL: "http://irdb.lan:8081", FollowsRequest: true}},
		{plain("0.0.0.0:8081"), "[2001:db8::1]:8080", console.APIAddress{URL: "http://[2001:db8::1]:8081", FollowsRequest: true}},
		{plain("[::]:8081"), "localhost:9000", console.APIAddress{URL: local}},
		{plain("[::]:8081"), "", console.APIAddress{URL: local}},
		{plain("127.0.0.1:8081"), "irdb.lan", console.APIAddress{URL: local}},
		{plain("10.0.0.9:8081"), "irdb.lan", console.APIAddress{URL: "http://10.0.0.9:8081"}},
		{apiListeners{publicURL: "https://api.example"}, "irdb.lan", console.APIAddress{URL: "https://api.example"}},
		{withTLS(true, false), "irdb.lan:8080", console.APIAddress{URL: "https://irdb.lan:8443", OwnCA: true, FollowsRequest: true}},
		{withTLS(true, true), "irdb.lan", console.APIAddress{URL: "https://irdb.lan", OwnCA: true, FollowsRequest: true}},
		{withTLS(true, true), "127.0.0.1:8443", console.APIAddress{URL: "https://127.0.0.1:8443", OwnCA: true}},
		{withTLS(true, false), "127.0.0.1:8080", console.APIAddress{URL: "https://cert.example:8443", OwnCA: true}},
		{withTLS(false, false), "irdb.lan:8080", console.APIAddress{URL: "https://cert.example:8443"}},
	} {
		if got := c.on.addressFor(c.reached); got != c.want {
			t.Errorf("%+v, reached as %q: %+v", c.on, c.reached, got)
		}
	}
}

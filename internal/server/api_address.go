package server

import (
	"net"
	"net/netip"
	"net/url"

	"github.com/irdb-project/irdb/internal/console"
	"github.com/irdb-project/irdb/internal/store"
	"github.com/irdb-project/irdb/internal/words"
)

// apiListeners works out the API's address for someone who has reached the console.
type apiListeners struct {
	// publicURL is API_PUBLIC_URL.
	publicURL string
	// endpoint is the server's own guess.
	endpoint store.Endpoint
	// plain and tls are where the API listens. tls may be empty.
	plain, tls string
	// sharesTLS says that the console is served on the API's TLS port.
	sharesTLS bool
}

// addressFor takes the host, with any port, that the browser has asked for.
func (l apiListeners) addressFor(reached string) console.APIAddress {
	isLocal := words.IsLoopback("http://" + reached)
	switch {
	case l.publicURL != "":
		return console.APIAddress{URL: l.publicURL, OwnCA: l.endpoint.OwnCA}
	case l.tls != "" && !l.sharesTLS && (!l.endpoint.OwnCA || isLocal):
		// Only the certificate's name will do, or the console is reached through a tunnel.
		return console.APIAddress{URL: l.endpoint.URL, OwnCA: l.endpoint.OwnCA}
	case l.sharesTLS && reached != "":
		return console.APIAddress{URL: "https://" + reached, OwnCA: l.endpoint.OwnCA, FollowsRequest: !isLocal}
	case isLocal || reached == "":
		return console.APIAddress{URL: l.endpoint.LocalURL}
	case l.tls != "":
		return onListener("https://", reached, l.tls, true)
	}
	return onListener("http://", reached, l.plain, false)
}

// onListener takes the name from reached only if the listener is on every address.
func onListener(scheme, reached, listener string, ownCA bool) console.APIAddress {
	at, err := netip.ParseAddrPort(listener)
	if err != nil || !at.Addr().IsUnspecified() {
		return console.APIAddress{URL: scheme + listener, OwnCA: ownCA}
	}
	_, port, _ := net.SplitHostPort(listener)
	name := (&url.URL{Host: reached}).Hostname()
	return console.APIAddress{URL: scheme + net.JoinHostPort(name, port), OwnCA: ownCA, FollowsRequest: true}
}

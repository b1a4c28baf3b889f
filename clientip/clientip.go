// Package clientip finds the client of a request that came through proxies.
package clientip

import (
	"net/http"
	"net/netip"
	"slices"
	"strings"
)

// Hops returns the peer and then the addresses in X-Forwarded-For, nearest
// first. One that cannot be read is the zero address.
func Hops(r *http.Request) []netip.Addr {
	hops := []netip.Addr{parse(r.RemoteAddr)}
	for _, line := range slices.Backward(r.Header["X-Forwarded-For"]) {
		for _, text := range slices.Backward(strings.Split(line, ",")) {
			hops = append(hops, parse(text))
		}
	}
	return hops
}

func parse(text string) netip.Addr {
	text = strings.TrimSpace(text)
	withPort, err := netip.ParseAddrPort(text)
	addr := withPort.Addr()
	if err != nil {
		// Some proxies keep the brackets of an IPv6 address that has no port.
		addr, _ = netip.ParseAddr(strings.TrimSuffix(strings.TrimPrefix(text, "["), "]"))
	}
	return addr.WithZone("").Unmap()
}

// Of returns the nearest hop that is not a trusted proxy, since what lies
// beyond it may be forged. If a proxy names nothing readable, that proxy is the
// client. A peer on a Unix socket has no address and is trusted: only a local
// proxy can be there. The result is the zero address if it names nobody.
func Of(r *http.Request, trusted []netip.Prefix) (client netip.Addr) {
	hops := Hops(r)
	if !hops[0].IsValid() {
		hops = hops[1:]
	}
	for _, hop := range hops {
		if !hop.IsValid() {
			break
		}
		client = hop
		if !contains(trusted, hop) {
			break
		}
	}
	return client
}

// Forwarded returns the visitor that a proxy asks about: the last address in
// X-Forwarded-For that is not in skip. If all are in skip, it returns the first.
// It returns the zero address if the header is missing, or if it meets an entry
// that cannot be read, since what stands before that may be forged.
func Forwarded(r *http.Request, skip []netip.Prefix) (visitor netip.Addr) {
	for _, visitor = range Hops(r)[1:] {
		if !contains(skip, visitor) {
			break
		}
	}
	return visitor
}

func contains(networks []netip.Prefix, addr netip.Addr) bool {
	return slices.ContainsFunc(networks, func(network netip.Prefix) bool { return network.Contains(addr) })
}

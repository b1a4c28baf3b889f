package agent

import (
	"context"
	"net"
	"net/netip"
	"slices"
	"sync"
	"time"
)

// serverAddresses tracks where the server is, and the proxy if there is one.
// It is safe for concurrent use.
type serverAddresses struct {
	host string
	// changed gets a value when all may have another result.
	changed chan struct{}

	mu sync.Mutex
	// named holds the last addresses that host resolved to.
	named []netip.Addr
	// peer is where the last answer came from, and tried where we have dialled since.
	peer  netip.Addr
	tried []netip.Addr
}

const (
	mostTried = 16
	// resolveTimeout is short, since behind a proxy the name may never resolve.
	resolveTimeout = 3 * time.Second
)

func newServerAddresses(host string) *serverAddresses {
	s := &serverAddresses{host: host, changed: make(chan struct{}, 1)}
	if literal, err := netip.ParseAddr(host); err == nil {
		s.named = []netip.Addr{literal}
	}
	return s
}

func (s *serverAddresses) all() []netip.Addr {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Concat(s.named, s.tried, []netip.Addr{s.peer})
}

func (s *serverAddresses) update(edit func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	edit()
	select {
	case s.changed <- struct{}{}:
	default:
	}
}

// resolve keeps the last addresses if the lookup fails.
func (s *serverAddresses) resolve(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, resolveTimeout)
	defer cancel()
	if named, err := net.DefaultResolver.LookupNetIP(ctx, "ip", s.host); err == nil {
		s.update(func() { s.named = named })
	}
}

// dialing notes an address before the connection is made. If it is blocked, it
// is spared by the time that the handshake is repeated.
func (s *serverAddresses) dialing(addressWithPort string) {
	address, _ := netip.ParseAddrPort(addressWithPort)
	s.update(func() {
		s.tried = slices.DeleteFunc(s.tried, func(addr netip.Addr) bool { return addr == address.Addr() })
		s.tried = append(s.tried, address.Addr())
		s.tried = s.tried[max(0, len(s.tried)-mostTried):]
	})
}

// reachedAt notes where an answer came from, and reports whether the one before came from elsewhere.
func (s *serverAddresses) reachedAt(addressWithPort string) (moved bool) {
	address, _ := netip.ParseAddrPort(addressWithPort)
	s.update(func() {
		moved = s.peer.IsValid() && s.peer != address.Addr()
		s.peer, s.tried = address.Addr(), nil
	})
	return moved
}

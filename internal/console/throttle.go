package console

import (
	"crypto/sha256"
	"net/netip"
	"sync"
	"time"
)

// throttle slows the guessing of passwords. It counts by name and address
// together, so that nobody can lock the admin out from elsewhere.
type throttle struct {
	mu sync.Mutex
	// When younger is full, older is forgotten.
	younger, older map[attempter]attempts
	// checking counts the unanswered attempts of each address.
	checking map[netip.Addr]int
}

type attempter struct {
	name [sha256.Size]byte
	addr netip.Addr
}

type attempts struct {
	failures    int
	lockedUntil time.Time
}

const (
	throttleGeneration = 50_000
	// maxChecking leaves room in the queue of passwords for other addresses.
	maxChecking = 3
)

func attempterOf(username string, addr netip.Addr) attempter {
	if addr.Is6() {
		// Whoever has one address of a /64 has them all.
		addr = netip.PrefixFrom(addr, 64).Masked().Addr()
	}
	return attempter{sha256.Sum256([]byte(username)), addr}
}

// enter reports whether an address may have one more password checked, under
// whatever name. If so, leave must follow.
func (t *throttle) enter(addr netip.Addr) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.checking[addr] == maxChecking {
		return false
	}
	if t.checking == nil {
		t.checking = map[netip.Addr]int{}
	}
	t.checking[addr]++
	return true
}

func (t *throttle) leave(addr netip.Addr) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.checking[addr]--; t.checking[addr] == 0 {
		delete(t.checking, addr)
	}
}

// begin counts an attempt as a failure before it is checked, so that attempts
// sent all at once gain nothing. It returns how long to wait, if it is refused.
func (t *throttle) begin(who attempter, now time.Time) time.Duration {
	t.mu.Lock()
	defer t.mu.Unlock()
	past, found := t.younger[who]
	if !found {
		past = t.older[who]
	}
	if now.Before(past.lockedUntil) {
		return past.lockedUntil.Sub(now)
	}
	past.failures++
	past.lockedUntil = now.Add([...]time.Duration{0, 60, 300, 1800}[min(past.failures/5, 3)] * time.Second)
	if t.younger == nil || len(t.younger) >= throttleGeneration {
		t.younger, t.older = map[attempter]attempts{}, t.younger
	}
	t.younger[who] = past
	return 0
}

// unchecked takes back an attempt whose password was never looked at.
func (t *throttle) unchecked(who attempter) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if past := t.younger[who]; past.failures > 1 {
		t.younger[who] = attempts{failures: past.failures - 1}
	} else {
		delete(t.younger, who)
	}
}

func (t *throttle) succeeded(who attempter) {
	t.mu.Lock()
	defer t.mu.Unlock()
	delete(t.younger, who)
	delete(t.older, who)
}

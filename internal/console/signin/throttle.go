package signin

import (
	"crypto/sha256"
	"net/netip"
	"sync"
	"time"

	"github.com/irdb-project/irdb/internal/ipnet"
)

const (
	// maxThrottleKeys is the size at which the throttle rotates its maps.
	maxThrottleKeys = 50_000
	// maxInFlight keeps one network from filling the queue of password checks.
	maxInFlight = 3
	// failuresPerLockout is how many failures it takes to reach the next of lockouts.
	failuresPerLockout = 5
)

var lockouts = [...]time.Duration{0, time.Minute, 5 * time.Minute, 30 * time.Minute}

// throttle slows down password guessing. The zero value is ready, and is safe for concurrent use.
type throttle struct {
	mu sync.Mutex
	// To bound memory, current replaces previous when it is full.
	current, previous map[throttleKey]failureRecord
	// inFlight counts the password checks in progress for each network.
	inFlight map[netip.Addr]int
}

// throttleKey pairs a user name with a network, so that nobody can lock the admin out from elsewhere.
type throttleKey struct {
	usernameHash [sha256.Size]byte
	// network is an IPv4 address, or the first address of an IPv6 /64.
	network netip.Addr
}

type failureRecord struct {
	failures    int
	lockedUntil time.Time
}

func newThrottleKey(username string, addr netip.Addr) throttleKey {
	if addr.Is6() {
		// One IPv6 client usually controls a whole /64.
		addr = ipnet.Widen(addr, 64).Addr()
	}
	return throttleKey{sha256.Sum256([]byte(username)), addr}
}

// tryAcquire reserves one of a network's concurrent password checks, for any user name.
// If it returns true, the caller must call release.
func (t *throttle) tryAcquire(network netip.Addr) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.inFlight[network] == maxInFlight {
		return false
	}
	if t.inFlight == nil {
		t.inFlight = map[netip.Addr]int{}
	}
	t.inFlight[network]++
	return true
}

func (t *throttle) release(network netip.Addr) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.inFlight[network]--
	if t.inFlight[network] == 0 {
		delete(t.inFlight, network)
	}
}

// countAttempt records an attempt as failed before it is checked, so that parallel
// attempts cannot outrun the lockout. During a lockout it only returns the time left.
func (t *throttle) countAttempt(key throttleKey, now time.Time) (wait time.Duration) {
	t.mu.Lock()
	defer t.mu.Unlock()
	record, found := t.current[key]
	if !found {
		record = t.previous[key]
	}
	if now.Before(record.lockedUntil) {
		return record.lockedUntil.Sub(now)
	}
	record.failures++
	record.lockedUntil = now.Add(lockouts[min(record.failures/failuresPerLockout, len(lockouts)-1)])
	if t.current == nil || len(t.current) >= maxThrottleKeys {
		t.current, t.previous = map[throttleKey]failureRecord{}, t.current
	}
	t.current[key] = record
	return 0
}

// undoAttempt reverses countAttempt when the password could not be checked.
func (t *throttle) undoAttempt(key throttleKey) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if record := t.current[key]; record.failures > 1 {
		t.current[key] = failureRecord{failures: record.failures - 1}
	} else {
		delete(t.current, key)
	}
}

// reset forgets a key's failures.
func (t *throttle) reset(key throttleKey) {
	t.mu.Lock()
	defer t.mu.Unlock()
	delete(t.current, key)
	delete(t.previous, key)
}

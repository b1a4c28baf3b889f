// Package password hashes and checks passwords with Argon2id, in the string
// format that PHP's password_hash writes too.
package password

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"encoding/base64"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"time"

	"golang.org/x/crypto/argon2"
)

// Hash is a parsed hash.
type Hash struct {
	memoryKiB, passes uint32
	lanes             uint8
	salt, key         []byte
}

const parameters = "m=%d,t=%d,p=%d"

// New hashes a password with OWASP's recommended parameters.
func New(password string) Hash {
	h := Hash{memoryKiB: 19 << 10, passes: 2, lanes: 1, salt: make([]byte, 16)}
	_, _ = rand.Read(h.salt) // never fails
	h.key = h.derive(password, 32)
	return h
}

// Generate returns a random password.
func Generate() string { return strings.ToLower(rand.Text()[:20]) }

func (h Hash) derive(password string, length int) []byte {
	return argon2.IDKey([]byte(password), h.salt, h.passes, h.memoryKiB, h.lanes, uint32(length))
}

func (h Hash) String() string {
	encode := base64.RawStdEncoding.EncodeToString
	return fmt.Sprintf("$argon2id$v=19$"+parameters+"$%s$%s", h.memoryKiB, h.passes, h.lanes, encode(h.salt), encode(h.key))
}

var errShape = errors.New("must be an Argon2id hash, which starts with $argon2id$v=19$, and use at most 1 GiB")

// Parse also takes a hash whose dollar signs were doubled for Docker Compose.
func Parse(text string) (h Hash, err error) {
	parts := strings.Split(strings.ReplaceAll(text, "$$", "$"), "$")
	if len(parts) != 6 || parts[1] != "argon2id" || parts[2] != "v=19" {
		return h, errShape
	}
	var saltErr, keyErr error
	_, err = fmt.Sscanf(parts[3], parameters, &h.memoryKiB, &h.passes, &h.lanes)
	h.salt, saltErr = base64.RawStdEncoding.DecodeString(parts[4])
	h.key, keyErr = base64.RawStdEncoding.DecodeString(parts[5])
	if errors.Join(err, saltErr, keyErr) != nil || h.passes < 1 || h.passes > 100 || h.lanes < 1 || h.memoryKiB > 1<<20 || len(h.key) < 16 {
		return Hash{}, errShape
	}
	return h, nil
}

// ErrBusy says that too many checks are waiting.
var ErrBusy = errors.New("too many sign-ins are waiting")

const maxWaiting = 16

// One check runs at a time in a process, so that a flood of sign-ins takes one
// hash's memory at most.
var (
	turn    = make(chan struct{}, 1)
	waiting atomic.Int32
)

// restFactor keeps such a flood to a quarter of a core.
const restFactor = 3

// Matches reports whether password is the one that was hashed.
func (h Hash) Matches(ctx context.Context, password string) (matches bool, err error) {
	defer waiting.Add(-1)
	if waiting.Add(1) > maxWaiting {
		return false, ErrBusy
	}
	select {
	case turn <- struct{}{}:
	case <-ctx.Done():
		return false, ctx.Err()
	}
	start := time.Now()
	matches = subtle.ConstantTimeCompare(h.derive(password, len(h.key)), h.key) == 1
	if !matches && waiting.Load() > 1 {
		time.AfterFunc(restFactor*time.Since(start), func() { <-turn })
	} else {
		<-turn
	}
	return matches, nil
}

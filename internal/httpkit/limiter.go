package httpkit

import (
	"sync"
	"time"

	"golang.org/x/time/rate"

	"github.com/irdb-project/irdb/api"
)

// Limiter keeps a bucket for each API token, twice as deep as its rate. All edges share one, so
// that a token has one limit whichever protocol it speaks. It is safe for concurrent use.
type Limiter struct {
	// PerSecond is 0 for no limit.
	PerSecond int
	// buckets maps a token's id to its *rate.Limiter.
	buckets sync.Map
}

var errRateLimited = &api.Error{Code: api.CodeRateLimited}

// Take counts a request, or returns an error if the token is over its limit.
func (l *Limiter) Take(tokenID int64, now time.Time) error {
	if l.PerSecond == 0 || l.bucket(tokenID).AllowN(now, 1) {
		return nil
	}
	return errRateLimited
}

// Allowance returns how many requests a token may make at once when it has rested, and how many
// it may make now. It counts no request. Both are 0 if there is no limit.
func (l *Limiter) Allowance(tokenID int64, now time.Time) (most, remaining int) {
	if l.PerSecond == 0 {
		return 0, 0
	}
	bucket := l.bucket(tokenID)
	return bucket.Burst(), max(int(bucket.TokensAt(now)), 0)
}

func (l *Limiter) bucket(tokenID int64) *rate.Limiter {
	bucket, found := l.buckets.Load(tokenID)
	if !found {
		bucket, _ = l.buckets.LoadOrStore(tokenID, rate.NewLimiter(rate.Limit(l.PerSecond), 2*l.PerSecond))
	}
	return bucket.(*rate.Limiter)
}

package store

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"time"
)

// startPatience bounds the wait for locks while a database is opened. Tests shorten it.
var startPatience = 30 * time.Second

// quietWait is how long a wait may last before the log tells of it.
const quietWait = time.Second

// waitError says that a step must wait for something, and has to be tried again.
type waitError struct {
	// what completes "waiting for".
	what string
}

func (e *waitError) Error() string { return "waiting for " + e.what }

// keepTrying calls try until it returns something other than a [*waitError], or until startPatience is over.
func keepTrying(ctx context.Context, logger *slog.Logger, try func() error) error {
	start, told := time.Now(), ""
	pauses := backoff{next: 20 * time.Millisecond, longest: time.Second}
	for {
		err := try()
		wait, mustWait := errors.AsType[*waitError](err)
		if !mustWait {
			return err
		}
		waited := time.Since(start)
		if waited >= startPatience {
			return fmt.Errorf("gave up after %v of %w", startPatience, wait)
		}
		if waited >= quietWait && wait.what != told {
			logger.Warn(wait.Error(), "limit", startPatience.String())
			told = wait.what
		}
		if err := pauses.sleep(ctx); err != nil {
			return fmt.Errorf("stopped %w: %w", wait, err)
		}
	}
}

// backoff makes pauses that double up to a limit. Each is cut by a random share, so that rivals fall out of step.
type backoff struct{ next, longest time.Duration }

func (b *backoff) sleep(ctx context.Context) error {
	pause := b.next - rand.N(b.next/2)
	b.next = min(2*b.next, b.longest)
	select {
	case <-time.After(pause):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

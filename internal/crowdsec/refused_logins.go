package crowdsec

import (
	"log/slog"
	"sync"
	"time"
)

// refusedLoginPause keeps the log short: a refused engine tries again every second.
const refusedLoginPause = 10 * time.Minute

// refusedLogins tells the server's operator of engines that cannot report. The zero value is ready.
type refusedLogins struct {
	mu sync.Mutex
	// loggedAt is keyed by a reporter's name, and by "" for all other logins.
	loggedAt map[string]time.Time
}

// note takes "" for a login that is no reporter's name. Such a text may be a secret, and stays out of the log.
func (l *refusedLogins) note(logger *slog.Logger, reporter string, now time.Time) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if now.Sub(l.loggedAt[reporter]) < refusedLoginPause {
		return
	}
	if l.loggedAt == nil {
		l.loggedAt = map[string]time.Time{}
	}
	l.loggedAt[reporter] = now
	if reporter == "" {
		logger.Warn("a CrowdSec engine cannot sign in, since its login is not the name of a reporter")
	} else {
		logger.Warn("a CrowdSec engine cannot sign in, since its password is not a working token of its reporter", "reporter", reporter)
	}
}

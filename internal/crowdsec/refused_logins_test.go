package crowdsec

import (
	"log/slog"
	"strings"
	"testing"
	"time"
)

func TestEachRefusedReporterIsLoggedOnceInAWhile(t *testing.T) {
	var log strings.Builder
	var logins refusedLogins
	logger, start := slog.New(slog.NewTextHandler(&log, nil)), time.Now()
	for second := range 1201 {
		for _, reporter := range []string{"web", "mail", ""} {
			logins.note(logger, reporter, start.Add(time.Duration(second)*time.Second))
		}
	}
	for _, text := range []string{"reporter=web", "reporter=mail", "not the name of a reporter"} {
		if count := strings.Count(log.String(), text); count != 3 {
			t.Errorf("%q is logged %d times in 20 minutes", text, count)
		}
	}
}

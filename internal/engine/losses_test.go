package engine_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/irdb-project/irdb/internal/servertest"
)

func TestLossIsCountedFromWhereTheLogsFork(t *testing.T) {
	for name, c := range map[string]struct{ restart, othersWrote bool }{
		"the log is shorter": {}, "another process has written since": {othersWrote: true}, "it forks before this process started": {restart: true},
	} {
		t.Run(name, func(t *testing.T) {
			s := servertest.Start(t, nil)
			fork, from := s.Engine.View().Position, s.Now()
			for i := range 5 {
				s.FileReports(10, 1, servertest.IPv4)
				s.Advance(time.Minute)
				if c.restart && i == 2 {
					s.Restart()
				}
			}
			resume := s.Engine.Pause()
			s.Tamper(fmt.Sprintf("DELETE FROM log WHERE seq > %[1]d; UPDATE head SET seq = %[1]d, stamp = %[2]d", fork.Seq, fork.Stamp))
			if c.othersWrote {
				other := s.Replica()
				other.FileReports(70, 1, servertest.IPv6)
				other.Stop()
			}
			resume()
			s.Engine.Refresh(t.Context())
			losses := s.Engine.Losses()
			if len(losses) != 1 || losses[0].Entries != 50 || !losses[0].From.Equal(from) || !losses[0].To.Equal(from.Add(4*time.Minute)) {
				t.Fatalf("%+v", losses)
			}
		})
	}
}

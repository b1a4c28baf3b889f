package memory

import "testing"

func TestMemoryGoesBackOnceAfterWork(t *testing.T) {
	const mb = 1 << 20
	var g governor
	for i, step := range []struct {
		live, allocated uint64
		percent         int
		release         bool
	}{
		{0, 0, 400, false},
		{48 * mb, 500 * mb, 50, false},
		{48 * mb, 500 * mb, 50, true},
		{48 * mb, 500 * mb, 50, false},
		{4000 * mb, 600 * mb, 33, false},
		{4000 * mb, 600 * mb, 33, false},
	} {
		if percent, release := g.decide(step.live, step.allocated); percent != step.percent || release != step.release {
			t.Errorf("step %d: %d%%, release: %v", i, percent, release)
		}
	}
}

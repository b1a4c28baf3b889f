// Package memory keeps the process's heap close to what is in use.
package memory

import (
	"context"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

const (
	interval = 250 * time.Millisecond

	// The heap may grow by a third between collections, and by minHeadroom at least.
	// Most of it has no pointers, so a collection is cheap.
	headroomPercent    = 33
	minHeadroom        = 24 << 20
	maxHeadroomPercent = 400

	// The process is at rest if it allocates less than this in an interval.
	restBytes = 256 << 10
	// At rest, memory goes back to the system if this much garbage, or an eighth of the heap, may have gathered.
	minGarbage = 4 << 20
)

// Govern sets the pace of the garbage collector, and returns free memory whenever the process
// comes to rest, until ctx ends. The runtime by itself would keep that memory for minutes.
func Govern(ctx context.Context) {
	samples := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/gc/heap/allocs:bytes"}}
	ticker := time.NewTicker(interval)
	defer ticker.Stop()
	var g governor
	for {
		metrics.Read(samples)
		percent, release := g.decide(samples[0].Value.Uint64(), samples[1].Value.Uint64())
		if percent != g.percent {
			g.percent = percent
			debug.SetGCPercent(percent)
		}
		if release {
			debug.FreeOSMemory()
		}
		select {
		case <-ticker.C:
		case <-ctx.Done():
			return
		}
	}
}

type governor struct {
	percent int
	// These are the bytes allocated since the start, as of the last look and the last release.
	atLastLook, atLastRelease uint64
}

func (g *governor) decide(live, allocated uint64) (percent int, release bool) {
	percent = int(min(max(100*minHeadroom/max(live, 1), headroomPercent), maxHeadroomPercent))
	release = allocated-g.atLastLook < restBytes && allocated-g.atLastRelease > max(minGarbage, live/8)
	g.atLastLook = allocated
	if release {
		g.atLastRelease = allocated
	}
	return percent, release
}

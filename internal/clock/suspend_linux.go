package clock

import (
	"time"

	"golang.org/x/sys/unix"
)

// Suspended returns how long the machine has been suspended since it booted.
// Go's monotonic clock leaves that time out.
func Suspended() time.Duration {
	// A pause between the two readings makes their difference too large, so take the lesser of two.
	return min(readSuspended(), readSuspended())
}

func readSuspended() time.Duration {
	var awake, total unix.Timespec
	if unix.ClockGettime(unix.CLOCK_MONOTONIC, &awake) != nil || unix.ClockGettime(unix.CLOCK_BOOTTIME, &total) != nil {
		return 0
	}
	return time.Duration(total.Nano() - awake.Nano())
}

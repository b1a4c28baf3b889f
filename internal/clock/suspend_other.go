//go:build !linux

package clock

import "time"

// Suspended is not known on this system, so a suspend counts as a jump of the clock.
func Suspended() time.Duration { return 0 }

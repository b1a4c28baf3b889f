package clock

import (
	"testing"
	"time"
)

const (
	day  = 24 * time.Hour
	year = 366 * day
)

var epoch = time.Date(2030, 6, 1, 10, 0, 0, 0, time.UTC)

// bench is a guard whose clock reads the true time plus an error.
type bench struct {
	*Guard
	t       *testing.T
	elapsed time.Duration
}

func newBench(t *testing.T, clockError time.Duration) *bench {
	b := &bench{t: t}
	b.Guard = NewGuard(epoch.Add(clockError), func() time.Duration { return b.elapsed })
	return b
}

func (b *bench) read(after, clockError time.Duration) {
	b.elapsed += after
	b.Observe(epoch.Add(b.elapsed+clockError), time.Second)
}

// require checks how far the trusted time is from the true one.
func (b *bench) require(wantError time.Duration, wantDoubt bool) {
	b.t.Helper()
	if got := b.Now().Sub(epoch.Add(b.elapsed)); got != wantError || (b.Doubt() != nil) != wantDoubt {
		b.t.Errorf("off by %v with the doubt %+v, want %v and %t", got, b.Doubt(), wantError, wantDoubt)
	}
}

func TestJumpIsIgnoredUntilTheClockReturns(t *testing.T) {
	for _, jump := range []time.Duration{year, -year, 2 * time.Hour, -6 * time.Minute, 200 * year} {
		b := newBench(t, 0)
		b.read(time.Second, jump)
		b.read(20*time.Second, jump)
		b.require(0, true)
		b.read(time.Second, 2*time.Second)
		b.require(2*time.Second, false)
	}
}

func TestSmallCorrectionsAreFollowedUnlessTheyPileUp(t *testing.T) {
	b := newBench(t, 0)
	b.read(time.Second, 300*time.Millisecond)
	b.require(0, false)
	for i := range time.Duration(20) {
		b.read(time.Hour, (i+1)*4*time.Minute)
	}
	b.require(80*time.Minute, false)

	racing := newBench(t, 0)
	for i := range time.Duration(20) {
		racing.read(time.Second, (i+1)*4*time.Minute)
	}
	racing.require(4*time.Minute, true)
}

func TestOnlyASmallJumpSettles(t *testing.T) {
	for jump, settles := range map[time.Duration]bool{time.Hour: true, -time.Hour: true, 2 * day: false} {
		b := newBench(t, 0)
		b.read(time.Second, jump)
		b.read(jump.Abs()-time.Second, jump)
		early := b.Doubt().Settled
		b.read(time.Second, jump)
		if early || b.Doubt().Settled != settles {
			t.Errorf("a jump of %v: settled early %t, then %+v", jump, early, b.Doubt())
		}
		b.Follow()
		b.require(jump, false)
	}
}

func TestSuspendIsNoJump(t *testing.T) {
	b := newBench(t, 0)
	b.Skip(3 * day)
	b.read(time.Second, 3*day)
	b.require(3*day, false)
}

func TestResume(t *testing.T) {
	ago := func(span time.Duration) time.Time { return epoch.Add(-span) }
	for name, c := range map[string]struct {
		clockError time.Duration
		last       Record
		second     time.Time
		wantError  time.Duration
		wantDoubt  bool
	}{
		"a new database":                       {year, Record{}, time.Time{}, year, false},
		"an outage of weeks":                   {0, Record{At: ago(20 * day)}, epoch, 0, false},
		"an outage of months":                  {0, Record{At: ago(90 * day)}, epoch, -90 * day, true},
		"a clock far ahead":                    {year, Record{At: ago(time.Hour)}, time.Time{}, -time.Hour, true},
		"a clock behind":                       {-day, Record{At: ago(time.Hour)}, time.Time{}, -time.Hour, true},
		"a second clock that knows better":     {2 * day, Record{At: ago(time.Hour)}, epoch, 0, true},
		"a second clock that is behind":        {0, Record{At: ago(time.Hour)}, ago(3 * time.Hour), 0, false},
		"a second clock that is ahead":         {0, Record{At: ago(time.Hour)}, epoch.Add(day), 0, false},
		"a restart during a jump":              {2 * day, Record{ago(time.Hour), 2 * day}, time.Time{}, 0, true},
		"a restart during a jump back":         {-2 * day, Record{ago(time.Hour), -2 * day}, time.Time{}, 0, true},
		"a restart after the clock's return":   {0, Record{ago(time.Hour), 2 * day}, time.Time{}, 0, false},
		"a restart after its return from back": {0, Record{ago(time.Hour), -2 * day}, time.Time{}, 0, false},
	} {
		t.Run(name, func(t *testing.T) {
			b := newBench(t, c.clockError)
			b.Resume(c.last, c.second)
			b.read(time.Minute, c.clockError)
			b.require(c.wantError, c.wantDoubt)
		})
	}
}

func TestClockThatIsSetAfterBootIsFollowed(t *testing.T) {
	b := newBench(t, -50*year)
	b.Resume(Record{At: epoch.Add(-3 * day)}, time.Time{})
	b.require(-3*day, true)
	b.read(time.Minute, 0)
	b.require(0, false)
}

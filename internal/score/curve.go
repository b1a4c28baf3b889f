// Package score is the arithmetic of reputation. It does no I/O and is handed
// the time, in whole Unix seconds.
package score

import "math"

// Day is the length of a day in seconds.
const Day = 24 * 60 * 60

// Never is the end of something that does not end.
const Never = math.MaxInt64

// Curve says how a report's weight fades.
type Curve struct {
	Linear bool
	// Days is the half-life, or on a linear curve the time to reach zero.
	Days float64
	// Cutoff is the age in seconds past which a report counts nothing.
	Cutoff int64
}

// lifetime returns the first age at which a report counts nothing.
func (c Curve) lifetime() int64 {
	if c.Linear && c.Days*Day <= float64(c.Cutoff) {
		return int64(math.Ceil(c.Days * Day))
	}
	return c.Cutoff + 1
}

// Counts reports whether a report of this age has any weight left.
func (c Curve) Counts(age int64) bool { return age < c.lifetime() }

// Factor returns the share of its weight that a report of this age keeps. A
// report from the future, which clock skew can make, counts as new.
func (c Curve) Factor(age int64) float64 {
	if !c.Counts(age) {
		return 0
	}
	return c.fade(max(age, 0))
}

// fade is Factor without its limits.
func (c Curve) fade(age int64) float64 {
	elapsed := float64(age) / (c.Days * Day)
	if c.Linear {
		return 1 - elapsed
	}
	return math.Exp2(-elapsed)
}

// ageAt is the inverse of fade.
func (c Curve) ageAt(factor float64) float64 {
	if c.Linear {
		return (1 - factor) * c.Days * Day
	}
	return -math.Log2(factor) * c.Days * Day
}

// noise absorbs floating-point error, so that a score that is exactly on a
// rounding boundary falls on the same side however it was summed.
const noise = 1e-9

// Cents is a score or a threshold in hundredths: the precision at which the
// two are compared.
type Cents int64

// Round rounds a score half up to two decimals.
func Round(score float64) Cents { return Cents((score+noise)*100 + 0.5) }

// Threshold returns the least rounded score that meets threshold. It is never
// zero, since a score of zero lists nothing.
func Threshold(threshold float64) Cents {
	return max(1, Cents(math.Ceil((threshold-noise)*100)))
}

// Float returns c as a score.
func (c Cents) Float() float64 { return float64(c) / 100 }

// Shown rounds a score to the four decimals that the API shows.
func Shown(score float64) float64 { return math.Round(score*1e4) / 1e4 }

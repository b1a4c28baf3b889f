package score

import (
	"iter"
	"math"
	"slices"
	"sort"
)

const (
	// MaxWeight is the greatest weight of one report.
	MaxWeight = 2
	// MaxCount is the most reports that a Point counts.
	MaxCount = 1<<16 - 1
	// FoldError bounds what folding adds to a score. Reports that are folded into
	// one Point pass the cut-off together with the newest, so the others count too long.
	FoldError = 0.005
)

// Point is one or more reports that count as one, made at the time At.
type Point struct {
	Weight float64
	At     uint32
	Count  uint32
}

// Tally holds the reports of one address in one category. It is an immutable
// value, and the zero value has no reports. Every call on a tally takes the
// same curve.
//
// Reports of one second share a Point. On an exponential curve others do too, if
// the cut-off is many half-lives away; most tallies are one Point.
type Tally struct {
	Newest Point
	// The older points are in Packed while they are few, and otherwise in Series.
	Packed string
	Series *Series
}

// Add returns the tally with one more report.
func (t Tally) Add(c Curve, at int64, weight float64) Tally {
	if weight <= 0 {
		return t
	}
	report := Point{Weight: weight, At: uint32(at), Count: 1}
	alone := t.Packed == "" && t.Series == nil
	// Only the newest point grows, so that folded points never overlap in time,
	// and at most one of them straddles the cut-off.
	if t.Newest.Count == 0 || !alone && report.At < t.Newest.At || !c.canFold(t.Newest, report) {
		return t.With(c, report)
	}
	if t.Packed == "" {
		t.Newest = c.fold(t.Newest, report)
		return t
	}
	points := t.unpack(make([]Point, 0, maxPackedPoints))
	points[len(points)-1] = c.fold(t.Newest, report)
	return NewTally(c, points)
}

// With returns the tally with one more point, which is folded only with one of the same second.
func (t Tally) With(c Curve, point Point) Tally {
	switch {
	case t.Newest.Count == 0:
		return Tally{Newest: point}
	case t.Series == nil:
		return NewTally(c, c.insertPoint(t.unpack(make([]Point, 0, maxPackedPoints+1)), point))
	case point.At == t.Newest.At:
		t.Newest = c.fold(t.Newest, point)
	case point.At > t.Newest.At:
		t.Newest, t.Series = point, t.Series.with(c, t.Newest)
	default:
		t.Series = t.Series.with(c, point)
	}
	return t
}

// NewTally returns the tally of points, which are in order of time.
func NewTally(c Curve, points []Point) Tally {
	if len(points) == 0 {
		return Tally{}
	}
	t, older := Tally{Newest: points[len(points)-1]}, points[:len(points)-1]
	if packed, fits := pack(points); fits {
		t.Packed = packed
	} else {
		t.Series = newSeries(c, older)
	}
	return t
}

// insertPoint changes a list that is in order of time.
func (c Curve) insertPoint(points []Point, point Point) []Point {
	i := sort.Search(len(points), func(i int) bool { return points[i].At >= point.At })
	if i < len(points) && points[i].At == point.At {
		points[i] = c.fold(points[i], point)
		return points
	}
	return slices.Insert(points, i, point)
}

func (c Curve) canFold(a, b Point) bool {
	if a.At == b.At {
		return true
	}
	count := a.Count + b.Count
	return !c.Linear && count <= MaxCount && float64(count-1)*MaxWeight*c.fade(c.Cutoff) <= FoldError
}

func (c Curve) fold(a, b Point) Point {
	if a.At > b.At {
		a, b = b, a
	}
	return Point{Weight: a.Weight*c.fade(int64(b.At-a.At)) + b.Weight, At: b.At, Count: min(a.Count+b.Count, MaxCount)}
}

// At returns the score at the time now.
func (t Tally) At(c Curve, now int64) float64 {
	sum := t.Newest.Weight * c.Factor(now-int64(t.Newest.At))
	if t.Series != nil {
		return sum + t.Series.at(c, now)
	}
	for point, rest := t.Newest, t.Packed; rest != ""; {
		point, rest = unpackOlder(point, rest)
		sum += point.Weight * c.Factor(now-int64(point.At))
	}
	return sum
}

// Meets reports whether the rounded score at the time now is at least least.
func (t Tally) Meets(c Curve, now int64, least Cents) bool {
	return Round(t.At(c, now)) >= least
}

// Until returns the first time from now on at which the tally does not meet
// least, which must be positive.
func (t Tally) Until(c Curve, now int64, least Cents) int64 {
	if until, certain := t.untilOfOnePoint(c, least); certain {
		return max(now, until)
	}
	const guesses = 3
	// The answer is in this range.
	low, high := now, max(now, int64(t.Newest.At)+c.lifetime())
	for range guesses {
		value := t.At(c, low)
		if Round(value) < least {
			return low
		}
		guess := min(low+1+t.secondsToFall(c, low, value, least.Float()-0.005), high)
		if !t.Meets(c, guess-1, least) {
			high = guess - 1
			break
		}
		low = guess
	}
	return low + int64(sort.Search(int(high-low), func(ahead int) bool { return !t.Meets(c, low+int64(ahead), least) }))
}

// untilOfOnePoint solves the usual tally in one step. It is not certain where rounding could tip the second.
func (t Tally) untilOfOnePoint(c Curve, least Cents) (until int64, certain bool) {
	if c.Linear || t.Packed != "" || t.Series != nil {
		return 0, false
	}
	ratio := t.Newest.Weight / (least.Float() - 0.005 - noise)
	if ratio < 0.5 {
		return 0, true
	}
	age, doubt := c.Days*Day*math.Log(ratio)/math.Ln2, c.Days*Day*1e-12
	if math.Abs(age-math.Round(age)) <= doubt {
		return 0, false
	}
	if age < 0 {
		return 0, true
	}
	return int64(t.Newest.At) + int64(min(age+1, float64(c.lifetime()))), true
}

// secondsToFall is right if no report leaves the score meanwhile. value is the score at the time now.
func (t Tally) secondsToFall(c Curve, now int64, value, target float64) int64 {
	seconds := c.ageAt(target / value)
	if c.Linear {
		seconds = (value - target) / max(value-t.At(c, now+1), noise)
	}
	return int64(max(0, min(seconds, float64(c.Cutoff))))
}

// Trim returns the tally without the points that count nothing from now on.
func (t Tally) Trim(c Curve, now int64) Tally {
	dead := now - c.lifetime()
	switch {
	case int64(t.Newest.At) <= dead:
		return Tally{}
	case t.Series != nil:
		t.Series = t.Series.after(c, dead)
	}
	for point, rest := t.Newest, t.Packed; rest != ""; {
		kept := len(t.Packed) - len(rest)
		point, rest = unpackOlder(point, rest)
		if int64(point.At) <= dead {
			t.Packed = t.Packed[:kept]
			break
		}
	}
	return t
}

// Points yields the points, oldest first. [NewTally] puts them together again.
func (t Tally) Points() iter.Seq[Point] {
	return func(yield func(Point) bool) {
		if t.Newest.Count == 0 || t.Series != nil && !t.Series.each(yield) {
			return
		}
		for _, point := range t.unpack(make([]Point, 0, maxPackedPoints)) {
			if !yield(point) {
				return
			}
		}
	}
}

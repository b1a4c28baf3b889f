package score

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

const start = 1_800_000_000

func TestThresholdComparesRoundedScores(t *testing.T) {
	for _, c := range []struct {
		score, threshold float64
		want             bool
	}{
		{0.9999, 1, true}, {0.995, 1, true}, {0.9949, 1, false}, {0.295, 0.3, true},
		{0.304, 0.301, false}, {1.1, 1.1, true}, {0, 0, false}, {0.004, 0, false}, {0.005, 0, true},
	} {
		if got := Round(c.score) >= Threshold(c.threshold); got != c.want {
			t.Errorf("score %v meets %v = %v", c.score, c.threshold, got)
		}
	}
}

func TestTallyMatchesTheSumOfReports(t *testing.T) {
	for _, c := range []Curve{
		{Days: 14, Cutoff: 365 * Day}, {Days: 1, Cutoff: 22 * Day}, {Days: 30, Cutoff: 365 * Day}, {Days: 14, Cutoff: 90 * Day},
		{Days: 0.1, Cutoff: 365 * Day}, {Days: 1e5, Cutoff: 30 * Day},
		{Linear: true, Days: 14, Cutoff: 365 * Day}, {Linear: true, Days: 0.1234, Cutoff: Day}, {Linear: true, Days: 90, Cutoff: 30 * Day},
	} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			rng := rand.New(rand.NewPCG(5, 6))
			allowed := 1e-9
			if c.canFold(Point{At: 1, Count: 1}, Point{At: 2, Count: 1}) {
				allowed = FoldError
			}
			var tally Tally
			var reports []Point
			now := int64(start)
			for step := range 1500 {
				now += rng.Int64N(c.lifetime() / 300)
				if step%500 == 499 {
					now += c.lifetime() - rng.Int64N(c.lifetime()/100)
				}
				at := now - rng.Int64N(2)*rng.Int64N(c.lifetime()+Day)
				weight := float64(rng.IntN(201)) / 100
				reports = append(reports, Point{Weight: weight, At: uint32(at)})
				tally = tally.Add(c, at, weight)
				if rng.IntN(20) == 0 {
					tally = NewTally(c, slices.Collect(tally.Trim(c, now).Points()))
				}
				when := now + rng.Int64N(2)*rng.Int64N(c.lifetime())
				if got, want := tally.At(c, when), plainSum(c, reports, when); math.Abs(got-want) > allowed {
					t.Fatalf("step %d: score %v, want %v", step, got, want)
				}
				least := Cents(1 + rng.IntN(400))
				until := tally.Until(c, now, least)
				if tally.Meets(c, until, least) || until > now && !tally.Meets(c, until-1, least) {
					t.Fatalf("step %d: %d is not where the score falls below %d", step, until, least)
				}
			}
		})
	}
}

func plainSum(c Curve, reports []Point, now int64) (sum float64) {
	for _, report := range reports {
		age := float64(now - int64(report.At))
		switch {
		case age > float64(c.Cutoff):
		case c.Linear:
			sum += report.Weight * max(0, 1-age/Day/c.Days)
		default:
			sum += report.Weight * math.Pow(0.5, age/Day/c.Days)
		}
	}
	return sum
}

func TestOnePointEndsOnItsExactSecond(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	for i := range 200_000 {
		c := Curve{Days: []float64{0.1, 1, 14, 365, 1e5, 1e12}[rng.IntN(6)], Cutoff: []int64{7, 365, 36_500}[rng.IntN(3)] * Day}
		least := Cents(1 + rng.IntN(300))
		weight := 3 * rng.Float64()
		if i%2 == 0 {
			// The score reaches the boundary of rounding on a whole second, or nearly.
			weight = (least.Float() - 0.005 - noise*float64(rng.IntN(2))) / c.fade(rng.Int64N(Day))
		}
		tally, now := Tally{}.Add(c, start, weight), start-100+rng.Int64N(Day)
		if until := tally.Until(c, now, least); until < now || tally.Meets(c, until, least) || until > now && !tally.Meets(c, until-1, least) {
			t.Fatalf("%+v: %d is not where %v falls below %d", c, until-start, weight, least)
		}
	}
}

func TestCutoffIsExactToTheSecond(t *testing.T) {
	c := Curve{Days: 1000, Cutoff: 10 * Day}
	tally := Tally{}.Add(c, start, 1).Add(c, start+Day, 1)
	if got := tally.Until(c, start+Day, 150); got != start+10*Day+1 {
		t.Fatalf("the first report left at age %d", got-start)
	}
}

func TestFutureReportCountsAsNew(t *testing.T) {
	c := Curve{Linear: true, Days: 1, Cutoff: Day}
	if got := (Tally{}).Add(c, start+100, 1).Add(c, start+200, 1).At(c, start); got != 2 {
		t.Fatalf("score = %v, want 2", got)
	}
}

func TestBusyAddressStaysSmall(t *testing.T) {
	c := Curve{Days: 14, Cutoff: 365 * Day}
	var tally Tally
	for i := range int64(100_000) {
		tally = tally.Add(c, start+i, 1)
	}
	if points := len(slices.Collect(tally.Points())); points > 40 {
		t.Fatalf("100,000 reports take %d points", points)
	}
}

func TestTenReportsTakeFewBytes(t *testing.T) {
	for c, most := range map[Curve]int{{Days: 30, Cutoff: 365 * Day}: 0, {Days: 14, Cutoff: 90 * Day}: 27} {
		var tally Tally
		for i := range int64(10) {
			tally = tally.Add(c, start+i*3*Day, 1)
		}
		if tally.Series != nil || len(tally.Packed) > most {
			t.Errorf("%+v: %+v", c, tally)
		}
	}
}

func BenchmarkAddToOneAddress(b *testing.B) {
	for name, c := range map[string]Curve{
		"exponential": {Days: 14, Cutoff: 365 * Day},
		"linear":      {Linear: true, Days: 14, Cutoff: 365 * Day},
	} {
		b.Run(name, func(b *testing.B) {
			var tally Tally
			for i := int64(0); b.Loop(); i++ {
				tally = tally.Add(c, start+i, 1)
			}
		})
	}
}

package score

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"
)

// Packed points go from new to old. Each starts with a varint: twice the seconds
// between it and the next newer point, plus one if its weight or count differ from
// that point's. Only then do those two follow. So most points take 2 or 3 bytes.
const (
	maxPackedPoints = 24
	// MaxPacked is the greatest length of [Tally.Packed].
	MaxPacked = 255
)

// pack encodes all but the last of points, if they fit.
func pack(points []Point) (packed string, fits bool) {
	if len(points) > maxPackedPoints {
		return "", false
	}
	buf := make([]byte, 0, MaxPacked)
	for i := len(points) - 2; i >= 0; i-- {
		point, newer := points[i], points[i+1]
		gap := uint64(newer.At-point.At) << 1
		if point.Weight == newer.Weight && point.Count == newer.Count {
			buf = binary.AppendUvarint(buf, gap)
			continue
		}
		buf = binary.AppendUvarint(buf, gap|1)
		// Reversed, a round weight is a small number.
		buf = binary.AppendUvarint(buf, bits.ReverseBytes64(math.Float64bits(point.Weight)))
		buf = binary.AppendUvarint(buf, uint64(point.Count))
	}
	return string(buf), len(buf) <= MaxPacked
}

// unpackOlder reads the point that comes before newer.
func unpackOlder(newer Point, packed string) (point Point, rest string) {
	gap, rest := cutUvarint(packed)
	point = newer
	point.At -= uint32(gap >> 1)
	if gap&1 == 1 {
		var weight, count uint64
		weight, rest = cutUvarint(rest)
		count, rest = cutUvarint(rest)
		point.Weight, point.Count = math.Float64frombits(bits.ReverseBytes64(weight)), uint32(count)
	}
	return point, rest
}

func cutUvarint(data string) (value uint64, rest string) {
	for i := 0; ; i++ {
		value |= uint64(data[i]&0x7f) << (7 * i)
		if data[i] < 0x80 {
			return value, data[i+1:]
		}
	}
}

// unpack fills an empty list with the packed points and the newest, oldest first.
func (t Tally) unpack(points []Point) []Point {
	points = append(points, t.Newest)
	for point, rest := t.Newest, t.Packed; rest != ""; {
		point, rest = unpackOlder(point, rest)
		points = append(points, point)
	}
	slices.Reverse(points)
	return points
}

package firewall

import (
	"hash/maphash"
	"net/netip"
)

// digest stands for a set of lines, in any order, so that a target can check
// what it holds without keeping a copy. The zero value is the empty set.
type digest struct {
	count int
	sum   uint64
}

var digestSeed = maphash.MakeSeed()

func digestOf(lines []netip.Prefix) (d digest) {
	for _, line := range lines {
		d.add(line)
	}
	return d
}

func (d *digest) add(line netip.Prefix) {
	d.count++
	d.sum += maphash.Comparable(digestSeed, line)
}

func (d *digest) remove(line netip.Prefix) {
	d.count--
	d.sum -= maphash.Comparable(digestSeed, line)
}

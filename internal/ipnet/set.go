package ipnet

import (
	"iter"
	"net/netip"
	"slices"
	"sort"

	"go4.org/netipx"
)

// The sequences in this file are in the order of [netip.Prefix.Compare]: by
// address, and the wider prefix first.

// Covers reports whether every address of inner is in outer.
func Covers(outer, inner netip.Prefix) bool {
	return outer.Bits() <= inner.Bits() && outer.Contains(inner.Addr())
}

// Merge interleaves a sorted sequence with a sorted slice.
func Merge(many iter.Seq[netip.Prefix], few []netip.Prefix) iter.Seq[netip.Prefix] {
	if len(few) == 0 {
		return many
	}
	return func(yield func(netip.Prefix) bool) {
		rest := few
		for prefix := range many {
			for ; len(rest) > 0 && rest[0].Compare(prefix) < 0; rest = rest[1:] {
				if !yield(rest[0]) {
					return
				}
			}
			if !yield(prefix) {
				return
			}
		}
		for _, prefix := range rest {
			if !yield(prefix) {
				return
			}
		}
	}
}

// Outermost drops the prefixes that repeat or lie inside another.
func Outermost(sorted iter.Seq[netip.Prefix]) iter.Seq[netip.Prefix] {
	return func(yield func(netip.Prefix) bool) {
		var last netip.Prefix
		for prefix := range sorted {
			if Covers(last, prefix) {
				continue
			}
			last = prefix
			if !yield(prefix) {
				return
			}
		}
	}
}

// Subtract cuts holes out of prefixes, splitting where it must. Both inputs
// are sorted and free of overlaps, and so is the result.
func Subtract(prefixes iter.Seq[netip.Prefix], holes Set) iter.Seq[netip.Prefix] {
	if len(holes) == 0 {
		return prefixes
	}
	return func(yield func(netip.Prefix) bool) {
		ahead := holes
		for prefix := range prefixes {
			for len(ahead) > 0 && ahead[0].Addr().Less(prefix.Addr()) && !Covers(ahead[0], prefix) {
				ahead = ahead[1:]
			}
			if len(ahead) > 0 && Covers(ahead[0], prefix) {
				continue
			}
			inside := 0
			for inside < len(ahead) && Covers(prefix, ahead[inside]) {
				inside++
			}
			if !yieldAround(prefix, ahead[:inside], yield) {
				return
			}
		}
	}
}

func yieldAround(prefix netip.Prefix, holes []netip.Prefix, yield func(netip.Prefix) bool) bool {
	if len(holes) == 0 {
		return yield(prefix)
	}
	var pieces []netip.Prefix
	from := prefix.Addr()
	for _, hole := range holes {
		pieces = AppendRange(pieces, netipx.IPRangeFrom(from, hole.Addr().Prev()))
		from = netipx.PrefixLastIP(hole).Next()
	}
	for _, piece := range AppendRange(pieces, netipx.IPRangeFrom(from, netipx.PrefixLastIP(prefix))) {
		if !yield(piece) {
			return false
		}
	}
	return true
}

// AppendRange adds the fewest prefixes that make up a range, which may be empty.
func AppendRange(to []netip.Prefix, span netipx.IPRange) []netip.Prefix {
	for _, prefix := range span.Prefixes() {
		// Some firewalls would read ::ffff:0:0/96 as the whole of IPv4.
		if !prefix.Addr().Is4In6() {
			to = append(to, prefix)
		}
	}
	return to
}

// Presence says which of two lists has a line.
type Presence int

// The presences.
const (
	InBoth Presence = iota
	OnlyBefore
	OnlyAfter
)

// Compare yields every line of two sorted lists, once.
func Compare(before, after iter.Seq[netip.Prefix]) iter.Seq2[netip.Prefix, Presence] {
	return func(yield func(netip.Prefix, Presence) bool) {
		next, stop := iter.Pull(before)
		defer stop()
		old, more := next()
		for line := range after {
			for ; more && old.Compare(line) < 0; old, more = next() {
				if !yield(old, OnlyBefore) {
					return
				}
			}
			presence := OnlyAfter
			if more && old == line {
				presence = InBoth
				old, more = next()
			}
			if !yield(line, presence) {
				return
			}
		}
		for more && yield(old, OnlyBefore) {
			old, more = next()
		}
	}
}

// Set is a sorted list of prefixes without overlaps. The zero value is empty.
type Set []netip.Prefix

// NewSet makes a set of prefixes, using and reordering their memory.
func NewSet(prefixes []netip.Prefix) Set {
	slices.SortFunc(prefixes, netip.Prefix.Compare)
	return slices.AppendSeq(prefixes[:0], Outermost(slices.Values(prefixes)))
}

// Covering returns the member that holds the whole of prefix, if there is one.
func (s Set) Covering(prefix netip.Prefix) (netip.Prefix, bool) {
	i, found := slices.BinarySearchFunc(s, prefix, netip.Prefix.Compare)
	if found {
		return prefix, true
	}
	if i > 0 && Covers(s[i-1], prefix) {
		return s[i-1], true
	}
	return netip.Prefix{}, false
}

// Overlaps reports whether the set shares an address with prefix.
func (s Set) Overlaps(prefix netip.Prefix) bool { return len(s) > 0 && len(s.Overlapping(prefix)) > 0 }

// Overlapping returns the members that share an address with prefix.
func (s Set) Overlapping(prefix netip.Prefix) Set {
	first, _ := slices.BinarySearchFunc(s, prefix, netip.Prefix.Compare)
	if first > 0 && s[first-1].Overlaps(prefix) {
		first--
	}
	return s[first : first+sort.Search(len(s)-first, func(i int) bool { return !s[first+i].Overlaps(prefix) })]
}

// PieceAround returns the widest prefix within outer that holds inner and shares
// no address with the set. It returns false if inner itself shares one.
func (s Set) PieceAround(outer, inner netip.Prefix) (netip.Prefix, bool) {
	if s.Overlaps(inner) {
		return netip.Prefix{}, false
	}
	piece := outer
	for s.Overlaps(piece) {
		piece = netip.PrefixFrom(inner.Addr(), piece.Bits()+1).Masked()
	}
	return piece, true
}

// PiecesOf returns what is left of outer when the set is cut out of it, but only the
// pieces that share an address with region. That overlaps outer, or is [Everywhere].
func (s Set) PiecesOf(outer, region netip.Prefix) []netip.Prefix {
	if region == Everywhere || Covers(region, outer) {
		region = outer
	} else if piece, whole := s.PieceAround(outer, region); whole {
		return []netip.Prefix{piece}
	}
	return slices.Collect(Subtract(slices.Values([]netip.Prefix{region}), s.Overlapping(region)))
}

// Aggregate joins neighbours into the fewest prefixes. Its input has no overlaps.
func Aggregate(sorted iter.Seq[netip.Prefix]) iter.Seq[netip.Prefix] {
	return func(yield func(netip.Prefix) bool) {
		var run netipx.IPRange
		flush := func() bool {
			return !slices.ContainsFunc(AppendRange(nil, run), func(prefix netip.Prefix) bool { return !yield(prefix) })
		}
		for prefix := range sorted {
			next := netipx.RangeOfPrefix(prefix)
			if run.To().Next() == next.From() {
				next = netipx.IPRangeFrom(run.From(), next.To())
			} else if !flush() {
				return
			}
			run = next
		}
		flush()
	}
}

package verdict

import (
	"iter"
	"net/netip"
	"slices"

	"github.com/irdb-project/irdb/internal/ipnet"
)

// Line is a line of a list.
type Line struct {
	Prefix netip.Prefix
	// Until is after the list's time. Until then, only a write can change the line.
	Until int64
}

// Lines yields the list: sorted, free of overlaps, and with the allowlist cut out.
func (l *List) Lines(yield func(Line) bool) {
	cutter := lineCutter{allowed: l.View.AllAllowed(), yield: yield}
	var streams []*stream
	for source := range sources {
		next, stop := iter.Pull(l.batches(source, ipnet.Everywhere))
		defer stop()
		if batch, more := next(); more {
			streams = append(streams, &stream{batch, next})
		}
	}
	for len(streams) > 0 {
		first := 0
		for i := 1; i < len(streams); i++ {
			if streams[i].unread[0].Prefix.Compare(streams[first].unread[0].Prefix) < 0 {
				first = i
			}
		}
		if listing := &streams[first].unread[0]; !cutter.add(Line{listing.Prefix, listing.Until}) {
			return
		}
		if !streams[first].advance() {
			streams = slices.Delete(streams, first, first+1)
		}
	}
}

// Prefixes is [List.Lines] without the times.
func (l *List) Prefixes(yield func(netip.Prefix) bool) {
	l.Lines(func(line Line) bool { return yield(line.Prefix) })
}

// stream is the listings of one source.
type stream struct {
	unread []Listing
	next   func() ([]Listing, bool)
}

func (s *stream) advance() (more bool) {
	s.unread = s.unread[1:]
	if len(s.unread) == 0 {
		s.unread, _ = s.next()
	}
	return len(s.unread) > 0
}

// lineCutter turns listings in list order into lines.
type lineCutter struct {
	// allowed holds the allowlist from the last listing on.
	allowed ipnet.Set
	last    netip.Prefix
	yield   func(Line) bool
}

func (c *lineCutter) add(listing Line) bool {
	if ipnet.Covers(c.last, listing.Prefix) {
		return true
	}
	c.last = listing.Prefix
	for len(c.allowed) > 0 && c.allowed[0].Addr().Less(c.last.Addr()) && !c.allowed[0].Overlaps(c.last) {
		c.allowed = c.allowed[1:]
	}
	if len(c.allowed) == 0 || !c.allowed[0].Overlaps(c.last) {
		return c.yield(listing)
	}
	for _, piece := range c.allowed.PiecesOf(c.last, ipnet.Everywhere) {
		if !c.yield(Line{piece, listing.Until}) {
			return false
		}
	}
	return true
}

// Around returns the lines that share an address with a region, in order. Its cost follows
// the size of the region, and not of the list. It keeps the lines in scratch if they fit.
func (l *List) Around(region netip.Prefix, scratch []Line) []Line {
	var buffer [4]Listing
	var widest Line
	for _, listing := range l.Covering(region, buffer[:]) {
		if !widest.Prefix.IsValid() || listing.Prefix.Bits() < widest.Prefix.Bits() {
			widest = Line{listing.Prefix, listing.Until}
		}
	}
	lines, allowed := scratch[:0], l.View.AllAllowed()
	switch {
	case !widest.Prefix.IsValid() && region.IsSingleIP():
	case !widest.Prefix.IsValid():
		lines = append(lines, l.linesInside(region)...)
	case !allowed.Overlaps(widest.Prefix):
		lines = append(lines, widest)
	default:
		for _, piece := range allowed.PiecesOf(widest.Prefix, region) {
			lines = append(lines, Line{piece, widest.Until})
		}
	}
	return lines
}

// linesInside is for a region that no listing covers.
func (l *List) linesInside(region netip.Prefix) (lines []Line) {
	var listings []Line
	for listing := range l.Overlapping(region) {
		listings = append(listings, Line{listing.Prefix, listing.Until})
	}
	slices.SortFunc(listings, func(a, b Line) int { return a.Prefix.Compare(b.Prefix) })
	cutter := lineCutter{allowed: l.View.AllAllowed().Overlapping(region), yield: func(line Line) bool {
		lines = append(lines, line)
		return true
	}}
	for _, listing := range listings {
		cutter.add(listing)
	}
	return lines
}

package query

import (
	"cmp"
	"context"
	"net/netip"
	"slices"
	"time"

	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/geoip"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/lists"
	"github.com/irdb-project/irdb/internal/ordered"
	"github.com/irdb-project/irdb/internal/pace"
	"github.com/irdb-project/irdb/internal/verdict"
)

// RatedListOptions choose the entries of a [RatedList].
type RatedListOptions struct {
	// MinConfidence is positive. Below [verdict.Blocked] it takes in addresses that the policy does not block.
	MinConfidence int
	// Limit is positive.
	Limit int
	// Family is 4 or 6 for that family alone, and else 0.
	Family int
	// OnlyCountries and ExceptCountries hold upper-case codes. A range is where its first address is.
	OnlyCountries, ExceptCountries []string
	// Ranges keeps the lines that are ranges. Otherwise the addresses with a score in each stand for it.
	Ranges bool
}

// RatedList is a consumer's list in order of confidence. Among equals, manual blocks
// come first, and then those reported last. It never holds an allowlisted address.
type RatedList struct {
	Entries     []RatedEntry
	GeneratedAt time.Time
	// Cut counts the entries that the limit leaves out, and OmittedRanges the ranges that are not given whole.
	Cut, OmittedRanges int
}

// RatedEntry is an address or a range.
type RatedEntry struct {
	Prefix netip.Prefix
	// LastReport is when the latest report of a single address was received, in Unix seconds, or 0.
	LastReport int64
	Confidence int
	Place      geoip.Place
	isManual   bool
}

func compareEntries(a, b RatedEntry) int {
	switch {
	case a.Confidence != b.Confidence:
		return cmp.Compare(b.Confidence, a.Confidence)
	case a.isManual && !b.isManual:
		return -1
	case b.isManual && !a.isManual:
		return 1
	case a.LastReport != b.LastReport:
		return cmp.Compare(b.LastReport, a.LastReport)
	}
	return a.Prefix.Compare(b.Prefix)
}

// KnowsPlaces reports whether there is a GeoIP file. Without one, no entry is in any country.
func (s *Ratings) KnowsPlaces() bool { return s.explorer.geoIP.Enrich(netip.IPv4Unspecified()) != nil }

// List returns the entries whose confidence, as [Ratings.Address] gives it, is high enough.
func (s *Ratings) List(ctx context.Context, caller auth.Caller, options RatedListOptions) (RatedList, error) {
	if err := s.startScan(ctx); err != nil {
		return RatedList{}, err
	}
	defer s.endScan()
	list, err := s.lists.listOf(caller, s.lists.engine.Lists.Current)
	if err != nil {
		return RatedList{}, err
	}
	picker := entryPicker{
		RatedListOptions: options, list: list, best: ordered.NewTop(options.Limit, compareEntries),
		places: s.explorer.geoIP.Walk(), work: s.lists.engine.Load.Start(),
	}
	for line := range list.Lines {
		picker.addLine(line, verdict.Blocked)
	}
	if options.MinConfidence < verdict.Blocked {
		picker.places = s.explorer.geoIP.Walk()
		picker.addUnblocked()
	}
	entries := picker.best.From(0)
	return RatedList{Entries: entries, GeneratedAt: time.Unix(list.Now, 0), Cut: picker.wanted - len(entries), OmittedRanges: picker.omittedRanges}, nil
}

// entryPicker keeps the best of the entries that the options ask for.
type entryPicker struct {
	RatedListOptions
	list                  *lists.Snapshot
	best                  *ordered.Top[RatedEntry]
	places                *geoip.Walker
	work                  *pace.Work
	wanted, omittedRanges int
}

// addUnblocked adds the addresses that are near to a listing, and the lines that the cap leaves out.
func (p *entryPicker) addUnblocked() {
	for addr := range p.list.View.Addresses {
		p.work.Step()
		if line, cut := p.list.Over(ipnet.Host(addr)); line.IsValid() || cut {
			continue
		}
		if confidence := p.list.Nearness(addr); confidence >= p.MinConfidence {
			p.addLine(ipnet.Host(addr), confidence)
		}
	}
	if p.list.Cut() == 0 {
		return
	}
	for uncapped := range p.list.Prefixes {
		if !p.list.Has(uncapped) {
			p.addLine(uncapped, verdict.Nearest)
		}
	}
}

func (p *entryPicker) addLine(line netip.Prefix, confidence int) {
	switch {
	case p.Family != 0 && line.Addr().Is4() != (p.Family == 4):
	case line.IsSingleIP():
		entry := RatedEntry{Prefix: line, Confidence: confidence}
		for reported := range p.list.ReportedIn(line) {
			entry.LastReport = reported.Scored
		}
		p.add(entry)
	case p.Ranges:
		p.add(RatedEntry{Prefix: line, Confidence: confidence})
	default:
		p.omittedRanges++
		for reported := range p.list.ReportedIn(line) {
			if reported.Scored != 0 {
				p.add(RatedEntry{Prefix: ipnet.Host(reported.Addr), Confidence: confidence, LastReport: reported.Scored})
			}
		}
	}
}

func (p *entryPicker) add(entry RatedEntry) {
	p.work.Step()
	addr := entry.Prefix.Addr()
	entry.Place = p.places.Place(addr)
	isThere := func(country string) bool { return country == string(entry.Place.Country[:]) }
	if len(p.OnlyCountries) > 0 && !slices.ContainsFunc(p.OnlyCountries, isThere) || slices.ContainsFunc(p.ExceptCountries, isThere) {
		return
	}
	entry.isManual = p.list.Policy.IncludeManualBlocks && p.list.View.Blocks.Holds(addr, p.list.Now)
	p.wanted++
	p.best.Add(entry)
}

package query

import (
	"context"
	"net/netip"
	"strings"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/geoip"
	"github.com/irdb-project/irdb/internal/present"
	"github.com/irdb-project/irdb/internal/validate"
	"github.com/irdb-project/irdb/internal/verdict"
)

// GeoIP returns the locator of this process.
func (s *Explorer) GeoIP() *geoip.Locator { return s.geoIP }

// Enrich loads any changed GeoIP file, and looks up the addresses that are new
// since the last call, so that searches by country or ASN are quick. It returns their number.
func (s *Explorer) Enrich(context.Context) (int64, error) {
	err, view := s.geoIP.Load(), s.engine.View()
	return int64(s.geoIP.Index(view.Addresses, view.CellCount())), err
}

// Countries counts the known addresses by country.
func (s *Explorer) Countries() api.Countries {
	counts := []api.NameCount{}
	for code, addresses := range s.geoIP.Countries() {
		counts = append(counts, api.NameCount{Name: code, Count: int64(addresses)})
	}
	return api.Countries{Countries: present.MostFirst(counts), Attribution: s.geoIP.Attribution()}
}

// placeFilter returns nil if the filter has neither a country nor an ASN.
func (s *Explorer) placeFilter(filter api.AddressFilter, p *validate.Problems) verdict.Filter {
	if filter.Country == "" && filter.ASN == nil {
		return nil
	}
	var country [2]byte
	p.AddIf(filter.Country != "" && len(filter.Country) != len(country), "country", "must be a two-letter code")
	copy(country[:], strings.ToUpper(filter.Country))
	return func() func(netip.Addr) bool {
		walker := s.geoIP.Walk()
		return func(addr netip.Addr) bool {
			place := walker.Place(addr)
			return (filter.Country == "" || place.Country == country) && (filter.ASN == nil || int64(place.ASN) == *filter.ASN)
		}
	}
}

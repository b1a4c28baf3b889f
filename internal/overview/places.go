package overview

import (
	"cmp"
	"net/netip"
	"sync"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/ledger"
	"github.com/irdb-project/irdb/internal/lists"
	"github.com/irdb-project/irdb/internal/ordered"
	"github.com/irdb-project/irdb/internal/present"
	"github.com/irdb-project/irdb/internal/rules"
	"github.com/irdb-project/irdb/internal/verdict"
)

// Counting visits every address. So with more than fewCells, a count serves all dashboards for a while.
const (
	placesLife = 10 * time.Second
	fewCells   = 20_000
)

// places says where the addresses are that were reported since a time.
type places struct {
	since, countedAt time.Time
	addresses        int
	countries        []api.NameCount
	networks         []busyNetwork
}

type busyNetwork struct {
	prefix netip.Prefix
	// first stands for the network's place.
	first     netip.Addr
	addresses int
}

type placesCache struct {
	sync.Mutex
	byPeriod map[api.Period]places
}

// addPlaces takes a list that may be nil.
func (s *Service) addPlaces(a *api.Activity, list *lists.Snapshot) {
	found := s.placesSince(a.Period, a.Since)
	a.Addresses, a.Countries, a.Networks = found.addresses, found.countries, []api.NetworkRank{}
	for _, network := range found.networks {
		rank := api.NetworkRank{Network: network.prefix.String(), Addresses: network.addresses, Enrichment: s.opts.GeoIP.Enrich(network.first)}
		rank.Listed = list != nil && len(list.Covering(network.prefix, nil)) > 0
		a.Networks = append(a.Networks, rank)
	}
}

func (s *Service) placesSince(period api.Period, since time.Time) places {
	s.places.Lock()
	defer s.places.Unlock()
	view, now, found := s.engine.View(), s.engine.Now(), s.places.byPeriod[period]
	if view.CellCount() > fewCells && found.since.Equal(since) && now.Sub(found.countedAt).Abs() < placesLife {
		return found
	}
	found = s.countPlaces(view, since)
	found.countedAt = now
	if s.places.byPeriod == nil {
		s.places.byPeriod = map[api.Period]places{}
	}
	s.places.byPeriod[period] = found
	return found
}

func (s *Service) countPlaces(view *verdict.View, since time.Time) places {
	found, walker, oldest := places{since: since}, s.opts.GeoIP.Walk(), since.Unix()
	byCountry := new([1 << 16]int32) // a map would take most of the time
	busiest := ordered.NewTop(shownItems, func(a, b busyNetwork) int { return cmp.Or(b.addresses-a.addresses, a.first.Compare(b.first)) })
	var last netip.Addr
	var current busyNetwork
	endNetwork := func() {
		if current.addresses > 0 {
			busiest.Add(current)
		}
	}
	for cell := range view.Cells(ipnet.Everywhere) {
		if cell.Received() < oldest || cell.Category() == ledger.NoCategory || cell.Addr() == last {
			continue
		}
		last = cell.Addr()
		found.addresses++
		country := walker.Place(last).Country
		byCountry[int(country[0])<<8|int(country[1])]++
		if current.prefix.Contains(last) {
			current.addresses++
		} else if prefix, exists := rules.NetworkOf(last, ipnet.NetworksOf(last).Usual); exists {
			endNetwork()
			current = busyNetwork{prefix, last, 1}
		}
	}
	endNetwork()
	found.networks, found.countries = busiest.From(0), []api.NameCount{}
	for code, addresses := range byCountry {
		if code != 0 && addresses > 0 {
			found.countries = append(found.countries, api.NameCount{Name: string([]byte{byte(code >> 8), byte(code)}), Count: int64(addresses)})
		}
	}
	found.countries = present.MostFirst(found.countries)[:min(len(found.countries), shownItems)]
	return found
}

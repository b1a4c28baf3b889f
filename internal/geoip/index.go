package geoip

import (
	"cmp"
	"iter"
	"net/netip"
	"slices"

	"github.com/oschwald/maxminddb-golang/v2"

	"github.com/irdb-project/irdb/internal/ipnet"
)

// index holds the places of the known addresses, in order, so that a search by
// country need not look each of them up. It is immutable.
type index struct {
	source    *databases
	addresses []ipnet.Key
	places    []Place
	countries map[string]int
}

// Walker gives the places of addresses that come in ascending order. It is for one goroutine.
type Walker struct {
	source *databases
	known  *index
	next   int
	// Many networks share a record, and decoding one costs more than finding it.
	countries map[uintptr][2]byte
	networks  map[uintptr]uint32
	lookedUp  int
}

// Walk returns a new walker.
func (l *Locator) Walk() *Walker {
	w := &Walker{source: l.current.Load(), known: l.index.Load(), countries: map[uintptr][2]byte{}, networks: map[uintptr]uint32{}}
	if w.known.source != w.source {
		w.known = &index{}
	}
	return w
}

// Place returns the place of the next address.
func (w *Walker) Place(addr netip.Addr) (place Place) {
	key := ipnet.KeyOf(addr)
	if w.next == 0 {
		// A walk may start anywhere.
		w.next, _ = slices.BinarySearchFunc(w.known.addresses, key, func(a, b ipnet.Key) int { return cmp.Or(cmp.Compare(a.Hi, b.Hi), cmp.Compare(a.Lo, b.Lo)) })
	}
	for ; w.next < len(w.known.addresses); w.next++ {
		if known := w.known.addresses[w.next]; known == key {
			return w.known.places[w.next]
		} else if known.Hi > key.Hi || known.Hi == key.Hi && known.Lo > key.Lo {
			break
		}
	}
	if w.source.empty() {
		return place
	}
	w.lookedUp++
	country, network := w.source.find(addr)
	return Place{Country: decodeOnce(w.countries, country, countryOf), ASN: decodeOnce(w.networks, network, asnOf)}
}

func decodeOnce[T any](cache map[uintptr]T, record maxminddb.Result, decode func(maxminddb.Result) T) (value T) {
	if !record.Found() {
		return value
	}
	value, cached := cache[record.Offset()]
	if !cached {
		value = decode(record)
		cache[record.Offset()] = value
	}
	return value
}

// Index makes the index that of about count addresses, given in order. It
// returns how many of them were new to it.
func (l *Locator) Index(addrs iter.Seq[netip.Addr], count int) int {
	l.changing.Lock()
	defer l.changing.Unlock()
	w := l.Walk()
	next := &index{source: w.source, countries: map[string]int{}}
	if !w.source.empty() {
		next.addresses, next.places = make([]ipnet.Key, 0, count), make([]Place, 0, count)
		counts := map[[2]byte]int{}
		for addr := range addrs {
			place := w.Place(addr)
			next.addresses, next.places = append(next.addresses, ipnet.KeyOf(addr)), append(next.places, place)
			counts[place.Country]++
		}
		delete(counts, [2]byte{})
		for country, addresses := range counts {
			next.countries[string(country[:])] = addresses
		}
	}
	l.index.Store(next)
	return w.lookedUp
}

// Countries counts the indexed addresses by country. The result is read-only.
func (l *Locator) Countries() map[string]int { return l.index.Load().countries }

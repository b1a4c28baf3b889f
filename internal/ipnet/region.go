package ipnet

import (
	"math"
	"net/netip"

	"go4.org/netipx"

	"github.com/irdb-project/irdb/internal/ordered"
)

// Everywhere is the region that holds all addresses of both families. Any other region is a prefix.
var Everywhere netip.Prefix

// MapKey returns the key of an address in an ordered map.
func MapKey(addr netip.Addr, slot uint32) ordered.Key {
	key := KeyOf(addr)
	return ordered.Key{Hi: key.Hi, Lo: key.Lo, Slot: slot}
}

// AddrOf is the inverse of [MapKey].
func AddrOf(key ordered.Key) netip.Addr { return Key{key.Hi, key.Lo}.Addr() }

// PrefixKey returns the key of a prefix in an ordered map. Such keys sort as lists do.
func PrefixKey(prefix netip.Prefix) ordered.Key { return MapKey(prefix.Addr(), uint32(prefix.Bits())) }

// PrefixOf is the inverse of [PrefixKey].
func PrefixOf(key ordered.Key) netip.Prefix { return netip.PrefixFrom(AddrOf(key), int(key.Slot)) }

// KeyRange returns the first and the last key whose address is in a region.
func KeyRange(region netip.Prefix) (first, last ordered.Key) {
	if region == Everywhere {
		return first, ordered.Key{Hi: math.MaxUint64, Lo: math.MaxUint64, Slot: math.MaxUint32}
	}
	first = MapKey(region.Addr(), 0)
	last = first
	if !region.IsSingleIP() {
		last = lastKey(netipx.PrefixLastIP(region))
	}
	last.Slot = math.MaxUint32
	return first, last
}

// lastKey is MapKey for the end of a range, which may lie in the IPv6 spelling of IPv4.
func lastKey(addr netip.Addr) ordered.Key {
	if addr.Is4In6() {
		return ordered.Key{Lo: mappedLo + ipv4Count - 1}
	}
	return MapKey(addr, 0)
}

package agent

import (
	"errors"
	"maps"
	"net"
	"net/netip"
	"slices"

	"github.com/vishvananda/netlink"
	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"
)

// findGateways returns the next hops of the routes in all tables.
func findGateways() ([]netip.Addr, error) {
	gateways := map[netip.Addr]bool{}
	add := func(gateway net.IP, via netlink.Destination) {
		// An IPv4 route may lead via an IPv6 address.
		if other, isVia := via.(*netlink.Via); isVia {
			gateway = other.Addr
		}
		if addr, valid := netip.AddrFromSlice(gateway); valid {
			gateways[addr] = true
		}
	}
	var failure error
	for _, family := range []int{netlink.FAMILY_V4, netlink.FAMILY_V6} {
		anyTable := &netlink.Route{Table: unix.RT_TABLE_UNSPEC}
		err := netlink.RouteListFilteredIter(family, anyTable, netlink.RT_FILTER_TABLE, func(route netlink.Route) bool {
			add(route.Gw, route.Via)
			for _, hop := range route.MultiPath {
				add(hop.Gw, hop.Via)
			}
			return true
		})
		if errors.Is(err, netlink.ErrDumpInterrupted) {
			err = errIncomplete
		}
		failure = errors.Join(failure, err)
	}
	for _, gateway := range nextHopObjects() {
		add(gateway, nil)
	}
	return slices.Collect(maps.Keys(gateways)), failure
}

// nextHopObjects returns the gateways of "ip nexthop", which a route may name by number alone.
func nextHopObjects() (gateways []net.IP) {
	request := nl.NewNetlinkRequest(unix.RTM_GETNEXTHOP, unix.NLM_F_DUMP)
	request.AddRawData(make([]byte, unix.SizeofNhmsg))
	// Kernels before 5.3 have none, and refuse the request.
	messages, _ := request.Execute(unix.NETLINK_ROUTE, unix.RTM_NEWNEXTHOP)
	for _, message := range messages {
		attributes, _ := nl.ParseRouteAttr(message[min(len(message), unix.SizeofNhmsg):])
		for _, attribute := range attributes {
			if attribute.Attr.Type == unix.NHA_GATEWAY {
				gateways = append(gateways, attribute.Value)
			}
		}
	}
	return gateways
}

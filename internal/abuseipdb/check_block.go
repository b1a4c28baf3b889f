package abuseipdb

import (
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"strconv"

	"go4.org/netipx"

	"github.com/irdb-project/irdb/internal/ipnet"
)

type checkedBlock struct {
	NetworkAddress   netip.Addr        `json:"networkAddress"`
	Netmask          netip.Addr        `json:"netmask"`
	MinAddress       netip.Addr        `json:"minAddress"`
	MaxAddress       netip.Addr        `json:"maxAddress"`
	NumPossibleHosts int64             `json:"numPossibleHosts"`
	AddressSpaceDesc string            `json:"addressSpaceDesc"`
	ReportedAddress  []reportedAddress `json:"reportedAddress"`
	// Truncated is our addition.
	Truncated int `json:"truncated"`
}

type reportedAddress struct {
	IPAddress        netip.Addr `json:"ipAddress"`
	NumReports       int        `json:"numReports"`
	MostRecentReport string     `json:"mostRecentReport"`
	Confidence       int        `json:"abuseConfidenceScore"`
	CountryCode      *string    `json:"countryCode"`
}

// maxHostBits keeps the number of hosts exact in every reader of JSON.
const maxHostBits = 53

func (h *Handler) checkBlock(c *call) error {
	network, problem := parseRequired("network", c.params.text("network"), ipnet.ParseHostOrPrefix)
	if problem != nil {
		return problem
	}
	first := network.Addr()
	if widest := ipnet.NetworksOf(first).Widest; network.Bits() < widest {
		// AbuseIPDB's status for a network that is beyond the plan.
		problem = invalid("network", fmt.Sprintf("must be no wider than /%d", widest))
		problem.Status = http.StatusPaymentRequired
		return problem
	}
	maxAge, err := parseMaxAge(c.params)
	if err != nil {
		return err
	}
	rated, err := h.ratings.Network(c.r.Context(), c.caller, network, maxAge)
	if err != nil {
		return err
	}
	mask, _ := netip.AddrFromSlice(net.CIDRMask(network.Bits(), first.BitLen()))
	block := checkedBlock{
		NetworkAddress: first, Netmask: mask, MinAddress: first, MaxAddress: netipx.PrefixLastIP(network),
		NumPossibleHosts: 1 << min(first.BitLen()-network.Bits(), maxHostBits), AddressSpaceDesc: describeSpace(network),
		ReportedAddress: make([]reportedAddress, len(rated.Ratings)), Truncated: rated.Cut,
	}
	for i := range rated.Ratings {
		rating := &rated.Ratings[i]
		block.ReportedAddress[i] = reportedAddress{
			IPAddress: rating.Addr, NumReports: len(rating.Sightings), MostRecentReport: formatTime(rating.Sightings[0].At),
			Confidence: rating.Confidence, CountryCode: orNull(rating.Place.CountryCode),
		}
	}
	c.w.Header().Set(truncatedHeader, strconv.Itoa(rated.Cut))
	return reply(c, block)
}

func describeSpace(network netip.Prefix) string {
	switch _, isSpecial := ipnet.SpecialUse.Covering(network); {
	case !isSpecial:
		return "Internet"
	case network.Addr().IsLoopback():
		return "Loopback"
	case network.Addr().IsPrivate():
		return "Private Use"
	}
	return "Reserved"
}

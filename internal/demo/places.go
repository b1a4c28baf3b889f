package demo

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/maxmind/mmdbwriter"
	"github.com/maxmind/mmdbwriter/mmdbtype"
)

// provider is a made-up owner of addresses. Its number is set aside for documentation (RFC 5398).
type provider struct {
	asn           uint32
	name, country string
	// share is its weight among the ordinary attackers' ranges.
	share int
	// ranges are those that a story needs it to have.
	ranges []string
}

var providers = []provider{
	{64496, "Example Cloud", "US", 19, nil},
	{64497, "Imaginary Telecom", "CN", 17, nil},
	{64498, "Make-Believe Hosting", "NL", 10, []string{"203.0.113.0/24"}},
	{64499, "Fictional Broadband", "BR", 9, nil},
	{64500, "Placeholder Servers", "DE", 7, []string{"198.51.100.0/24"}},
	{64501, "Pretend Mobile", "IN", 7, nil},
	{64502, "Nonesuch Networks", "RU", 6, []string{"198.19.251.0/24"}},
	{64503, "Sample Cable", "US", 5, []string{"198.18.254.0/24"}},
	{64504, "Invented Fibre", "VN", 4, nil},
	{64505, "Mock Data Centres", "SG", 3, []string{"2001:db8:bad::/48"}},
	{64506, "Storybook Internet", "FR", 2, nil},
	{64507, "Dummy Wireless", "KR", 2, nil},
	{64508, "Made-Up Transit", "ZA", 1, nil},
	{64509, "Example Business Lines", "GB", 1, []string{"192.0.2.0/24"}},
	bulletproofHoster,
	uptimeMonitor,
}

// Feeds name these two.
var (
	bulletproofHoster = provider{64510, "Fictional Bulletproof Hosting", "NL", 0, []string{"198.18.252.0/24"}}
	uptimeMonitor     = provider{64511, "Example Uptime Probes", "IE", 0, []string{"198.18.253.0/26", "2001:db8:ff00::/48"}}
)

type allocation struct {
	cidr  string
	owner provider
}

// allocations covers all of the demo's ranges. A later one overrides an earlier one.
func allocations() (all []allocation) {
	var lots []provider
	for _, owner := range providers {
		lots = append(lots, slices.Repeat([]provider{owner}, owner.share)...)
	}
	rng := rand.New(rand.NewPCG(3, 4))
	for i := range 256 {
		for _, format := range []string{"198.18.%d.0/24", "198.19.%d.0/24", "2001:db8:%x00::/40"} {
			all = append(all, allocation{fmt.Sprintf(format, i), lots[rng.IntN(len(lots))]})
		}
	}
	for _, owner := range providers {
		for _, cidr := range owner.ranges {
			all = append(all, allocation{cidr, owner})
		}
	}
	return all
}

// writePlaces puts GeoIP files where the server looks for them. sold are ranges that have changed hands.
func writePlaces(dataDir string, builtAt time.Time, sold ...allocation) error {
	dir, all := filepath.Join(dataDir, "geoip"), append(allocations(), sold...)
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	return errors.Join(
		writeMMDB(filepath.Join(dir, "country.mmdb"), "IRDB-Demo-Country", builtAt, all, func(owner provider) mmdbtype.Map {
			return mmdbtype.Map{"country_code": mmdbtype.String(owner.country)}
		}),
		writeMMDB(filepath.Join(dir, "asn.mmdb"), "IRDB-Demo-ASN", builtAt, all, func(owner provider) mmdbtype.Map {
			return mmdbtype.Map{"autonomous_system_number": mmdbtype.Uint32(owner.asn), "autonomous_system_organization": mmdbtype.String(owner.name)}
		}),
	)
}

func writeMMDB(path, kind string, builtAt time.Time, all []allocation, record func(provider) mmdbtype.Map) error {
	tree, err := mmdbwriter.New(mmdbwriter.Options{DatabaseType: kind, BuildEpoch: builtAt.Unix(), IncludeReservedNetworks: true})
	if err != nil {
		return err
	}
	for _, next := range all {
		_, network, err := net.ParseCIDR(next.cidr)
		if err != nil {
			return err
		}
		if err := tree.Insert(network, record(next.owner)); err != nil {
			return err
		}
	}
	var file bytes.Buffer
	if _, err := tree.WriteTo(&file); err != nil {
		return err
	}
	return os.WriteFile(path, file.Bytes(), 0o600)
}

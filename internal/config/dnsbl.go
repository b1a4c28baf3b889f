package config

import (
	"errors"
	"fmt"
	"net/netip"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/net/idna"
)

// DNSBL holds the settings of the DNS blocklist.
type DNSBL struct {
	// Listen is empty for no such listener.
	Listen string
	Zones  []Zone
	Allow  []netip.Prefix
}

// Zone is a DNS zone that serves the list of a policy.
type Zone struct {
	// Name is in lower-case ASCII, without a final dot.
	Name string
	// Policy is a policy's name.
	Policy string
}

// maxZoneLength leaves room in a domain name for the 32 labels of an IPv6 address.
const maxZoneLength = 253 - 2*32

var (
	zoneShape = regexp.MustCompile(`^([a-z0-9-]{1,63}\.)*[a-z0-9-]{1,63}$`)
	// addressLabels matches what may be part of a reversed address.
	addressLabels = regexp.MustCompile(`^(([0-9]{1,3}|[a-f])\.)+$`)
)

func (d *DNSBL) settings() []Setting {
	return section("DNS blocklist",
		plain("DNSBL_LISTEN", "", listenAddress(&d.Listen),
			"Address of the DNS blocklist, for UDP and TCP, such as 127.0.0.1:8053"),
		plain("DNSBL_ZONES", "", zones(&d.Zones),
			"Its zones, comma-separated, each with the name of a policy: bl.example.com=moderate"),
		plain("DNSBL_ALLOW", "127.0.0.0/8,::1,10.0.0.0/8,172.16.0.0/12,192.168.0.0/16,fc00::/7", prefixes(&d.Allow),
			"Addresses or CIDRs, comma-separated, that may ask it. Others are refused"),
	)
}

func (d DNSBL) check() error {
	switch {
	case d.Listen != "" && d.Zones == nil:
		return errors.New("DNSBL_ZONES: DNSBL_LISTEN needs it, such as bl.example.com=moderate")
	case d.Listen == "" && d.Zones != nil:
		return errors.New("DNSBL_LISTEN: DNSBL_ZONES needs it, such as 127.0.0.1:8053")
	case d.Listen != "" && d.Allow == nil:
		return errors.New("DNSBL_ALLOW: names no address, so nobody could ask")
	}
	for _, inner := range d.Zones {
		for _, outer := range d.Zones {
			if labels, nested := strings.CutSuffix(inner.Name, "."+outer.Name); nested && addressLabels.MatchString(labels+".") {
				return fmt.Errorf("DNSBL_ZONES: %s would hide addresses of %s, since %q can be part of one; choose another name", inner.Name, outer.Name, labels)
			}
		}
	}
	return nil
}

// zones splits only at commas, since a policy's name may hold spaces.
func zones(field *[]Zone) setter {
	return func(value string) error {
		for item := range strings.SplitSeq(value, ",") {
			if strings.TrimSpace(item) == "" {
				continue
			}
			zone, err := parseZone(item)
			if err != nil {
				return err
			}
			if slices.ContainsFunc(*field, func(other Zone) bool { return other.Name == zone.Name }) {
				return errors.New("must name each zone once")
			}
			*field = append(*field, zone)
		}
		return nil
	}
}

func parseZone(item string) (Zone, error) {
	written, policy, _ := strings.Cut(item, "=")
	name, err := idna.Lookup.ToASCII(strings.TrimSuffix(strings.TrimSpace(written), "."))
	policy = strings.TrimSpace(policy)
	switch {
	case policy == "" || strings.Contains(policy, "="):
		return Zone{}, errors.New("must be pairs of a zone and a policy, separated by commas, such as bl.example.com=moderate")
	case err != nil || !utf8.ValidString(written) || !zoneShape.MatchString(name):
		return Zone{}, errors.New("must have a domain name such as bl.example.com before each =")
	case len(name) > maxZoneLength:
		return Zone{}, fmt.Errorf("must have zones of at most %d characters, so that an IPv6 address fits before them", maxZoneLength)
	}
	return Zone{Name: name, Policy: policy}, nil
}

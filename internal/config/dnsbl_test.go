package config

import (
	"slices"
	"strings"
	"testing"

	"github.com/miekg/dns"
)

const sampleZones = " BL.Example.com. = moderate, mail.bl.example.com=Mail servers,bücher.example=strict,"

func TestZones(t *testing.T) {
	c, err := Load(from(map[string]string{"DNSBL_LISTEN": ":53", "DNSBL_ZONES": sampleZones}))
	want := []Zone{{"bl.example.com", "moderate"}, {"mail.bl.example.com", "Mail servers"}, {"xn--bcher-kva.example", "strict"}}
	if err != nil || !slices.Equal(c.DNSBL.Zones, want) {
		t.Fatalf("%v, %v", c.DNSBL.Zones, err)
	}
}

func TestBadDNSBLSettingsNameTheCause(t *testing.T) {
	for _, c := range []struct{ listen, zones, allow, want string }{
		{":53", "", "", "DNSBL_ZONES: DNSBL_LISTEN needs it"},
		{"", "a.test=p", "", "DNSBL_LISTEN: DNSBL_ZONES needs it"},
		{"53", "a.test=p", "", "DNSBL_LISTEN: must be a host and port"},
		{":53", "a.test=p", "lan", "DNSBL_ALLOW: must be addresses"},
		{":53", "a.test=p", ",", "DNSBL_ALLOW: names no address"},
		{":53", "a.test", "", "pairs of a zone and a policy"},
		{":53", "a.test=p b.test=q", "", "separated by commas"},
		{":53", "=p", "", "a domain name"},
		{":53", "a..test=p", "", "a domain name"},
		{":53", "b\xfccher.test=p", "", "a domain name"},
		{":53", "*.test=p", "", "a domain name"},
		{":53", strings.Repeat("x", 64) + ".test=p", "", "a domain name"},
		{":53", strings.Repeat("xx.", 62) + "test=p", "", "at most 189 characters"},
		{":53", "a.test=p,A.test.=q", "", "each zone once"},
		{":53", "bl.test=p,10.bl.test=q", "", "10.bl.test would hide addresses of bl.test"},
		{":53", "b.2.bl.test=q,bl.test=p", "", "b.2.bl.test would hide addresses of bl.test"},
	} {
		_, err := Load(from(map[string]string{"DNSBL_LISTEN": c.listen, "DNSBL_ZONES": c.zones, "DNSBL_ALLOW": c.allow}))
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: %v", c, err)
		}
	}
}

func FuzzZones(f *testing.F) {
	f.Add(sampleZones)
	f.Add(strings.Repeat("xx.", 62) + "com=p")
	f.Fuzz(func(t *testing.T, value string) {
		var first, second []Zone
		if zones(&first)(value) != nil {
			return
		}
		written := ""
		for _, zone := range first {
			if _, valid := dns.IsDomainName(strings.Repeat("f.", 32) + zone.Name); !valid {
				t.Errorf("no IPv6 address fits in %q", zone.Name)
			}
			written += zone.Name + "=" + zone.Policy + ","
		}
		if err := zones(&second)(written); err != nil || !slices.Equal(first, second) {
			t.Errorf("%q reads back as %q, %v", first, second, err)
		}
	})
}

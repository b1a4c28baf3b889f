package geoip_test

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"maps"
	"net"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/maxmind/mmdbwriter"
	"github.com/maxmind/mmdbwriter/mmdbtype"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/config"
	"github.com/irdb-project/irdb/internal/geoip"
	"github.com/irdb-project/irdb/internal/outbound"
	"github.com/irdb-project/irdb/internal/servertest"
)

func must[V any](value V, err error) V { return servertest.Must(value, err) }

type (
	record = mmdbtype.Map
	text   = mmdbtype.String
)

// database gives 192.0.2.0/24 a record.
func database(kind string, content record) []byte {
	tree := must(mmdbwriter.New(mmdbwriter.Options{DatabaseType: kind, IncludeReservedNetworks: true, BuildEpoch: 1}))
	must(0, tree.Insert(&net.IPNet{IP: net.IP{192, 0, 2, 0}, Mask: net.CIDRMask(24, 32)}, content))
	var file bytes.Buffer
	must(tree.WriteTo(&file))
	return file.Bytes()
}

func gzipped(content []byte) []byte {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	must(w.Write(content))
	must(0, w.Close())
	return packed.Bytes()
}

func archived(content []byte) []byte {
	var archive bytes.Buffer
	w := tar.NewWriter(&archive)
	for _, name := range []string{"x_20300101/LICENSE.txt", "x_20300101/x.mmdb"} {
		must(0, w.WriteHeader(&tar.Header{Name: name, Size: int64(len(content))}))
		must(w.Write(content))
	}
	must(0, w.Close())
	return gzipped(archive.Bytes())
}

// files returns what the three providers serve, by request, for one country.
func files(code string) map[string][]byte {
	country := record{"country": record{"iso_code": text(code)}}
	network := record{"autonomous_system_number": mmdbtype.Uint32(64500), "autonomous_system_organization": text("Example")}
	lite := database("ipinfo lite", record{"country": text("Name"), "country_code": text(code), "asn": text("AS64500"), "as_name": text("Example")})
	all := map[string][]byte{
		// The test's clock says 1 June, and June's files are not out yet.
		"/free/dbip-country-lite-2030-05.mmdb.gz":        gzipped(database("DBIP-Country-Lite", country)),
		"/free/dbip-asn-lite-2030-05.mmdb.gz":            gzipped(database("DBIP-ASN-Lite", network)),
		"/data/ipinfo_lite.mmdb?token=hunter2":           lite,
		"/data/ipinfo_lite.mmdb/checksums?token=hunter2": fmt.Appendf(nil, `{"checksums":{"sha256":"%x"}}`, sha256.Sum256(lite)),
	}
	for edition, content := range map[string]record{"GeoLite2-Country": country, "GeoLite2-ASN": network} {
		archive := archived(database(edition, content))
		for _, request := range []string{
			"7:hunter2/geoip/databases/" + edition + "/download?suffix=tar.gz", "/app/geoip_download?edition_id=" + edition + "&license_key=hunter2&suffix=tar.gz",
		} {
			all[request], all[request+".sha256"] = archive, fmt.Appendf(nil, "%x  x.tar.gz\n", sha256.Sum256(archive))
		}
	}
	return all
}

func TestProviders(t *testing.T) {
	var serving atomic.Pointer[map[string][]byte]
	storage := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Authorization")+r.Header.Get("Referer") != "" {
			t.Error("a credential followed the redirect")
		}
		_, _ = w.Write((*serving.Load())[string(must(hex.DecodeString(r.URL.RawQuery)))])
	}))
	defer storage.Close()
	provider := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		request, served := r.RequestURI, *serving.Load()
		if account, key, found := r.BasicAuth(); found {
			request = account + ":" + key + request
		}
		if served == nil {
			panic(http.ErrAbortHandler)
		}
		if served[request] == nil {
			w.WriteHeader(http.StatusForbidden)
		} else {
			http.Redirect(w, r, storage.URL+"?"+hex.EncodeToString([]byte(request)), http.StatusFound)
		}
	}))
	defer provider.Close()
	for credit, settings := range map[string]servertest.Settings{
		"DB-IP":        {"GEOIP_PROVIDER": "dbip"},
		"by MaxMind":   {"GEOIP_PROVIDER": "maxmind", "MAXMIND_LICENSE_KEY": "hunter2", "MAXMIND_ACCOUNT_ID": "7"},
		"GeoLite Data": {"GEOIP_PROVIDER": "maxmind", "MAXMIND_LICENSE_KEY": "hunter2"},
		"IPinfo":       {"GEOIP_PROVIDER": "ipinfo", "IPINFO_TOKEN": "hunter2"},
	} {
		settings["GEOIP_BASE_URL"] = provider.URL
		s := servertest.Start(t, settings)
		cutOff := files("SE")
		for request, content := range cutOff {
			if !strings.Contains(request, "sha256") && !strings.Contains(request, "checksums") && !strings.Contains(request, "ountry") {
				cutOff[request] = content[:len(content)-9]
			}
		}
		unsummed := files("IT")
		maps.DeleteFunc(unsummed, func(request string, _ []byte) bool { return strings.HasSuffix(request, ".sha256") })
		for i, step := range []struct {
			served  map[string][]byte
			status  api.JobStatus
			country string
		}{
			{files("DE"), api.JobSuccess, "DE"}, {cutOff, api.JobFailure, "DE"}, {nil, api.JobFailure, "DE"},
			{files("FR"), api.JobSuccess, "FR"}, {unsummed, api.JobSuccess, "IT"},
		} {
			serving.Store(&step.served)
			run, got := must(s.Admin.TriggerJob(t.Context(), "refresh-geoip", api.JobInput{})), must(s.Admin.Address(t.Context(), "192.0.2.1"))
			if run.Status != step.status || strings.Contains(run.Error, "hunter2") || got.Enrichment == nil ||
				*got.Enrichment != (api.Enrichment{CountryCode: step.country, ASN: 64500, ASOrg: "Example", EnrichedAt: s.Now()}) ||
				len(got.Attribution) != 1 || !strings.Contains(got.Attribution[0].Text, credit) {
				t.Fatalf("%s, step %d: %+v, %+v, %v", credit, i, run, got.Enrichment, got.Attribution)
			}
		}
	}
}

func TestMissingCredential(t *testing.T) {
	s := servertest.Start(t, servertest.Settings{"GEOIP_PROVIDER": "maxmind", "GEOIP_BASE_URL": "http://127.0.0.1:9"})
	got := s.Do("POST /api/v1/admin/jobs/trigger/refresh-geoip", s.AdminToken, "")
	if got.Status != 412 || !strings.Contains(got.Body, `"provider":"maxmind","missing":"MAXMIND_LICENSE_KEY"`) {
		t.Fatalf("%+v", got)
	}
}

func TestSearchByPlace(t *testing.T) {
	s := servertest.Start(t, nil)
	s.Report("192.0.2.1", "spam")
	s.Report("198.51.100.1", "spam")
	file := database("own", record{"country": text("DE"), "asn": text("AS64500")})
	must(0, os.WriteFile(filepath.Join(s.Settings["DATA_DIR"], "geoip", "country.mmdb"), file, 0o600))
	run := must(s.Admin.TriggerJob(t.Context(), "enrich-pending", api.JobInput{}))
	s.Report("192.0.2.0", "spam")
	total := func(filter api.AddressFilter) int { return must(s.Admin.SearchAddresses(t.Context(), filter)).Total }
	got := fmt.Sprint(run.ItemsProcessed, total(api.AddressFilter{Country: "de"}), total(api.AddressFilter{ASN: new(int64(64500))}), total(api.AddressFilter{Country: "FR"}),
		must(s.Admin.TriggerJob(t.Context(), "enrich-pending", api.JobInput{})).ItemsProcessed, must(s.Admin.Countries(t.Context())).Countries)
	if got != "2 2 2 0 1 [{DE 2}]" {
		t.Fatal(got)
	}
	must(s.Admin.Allowlist().Create(t.Context(), api.OverrideInput{IP: new("192.0.2.9")}))
	s.Report("192.0.2.9", "spam")
	asns, networks := must(s.Admin.ASNs(t.Context(), api.RankingOptions{})), must(s.Admin.Networks(t.Context(), api.NetworkOptions{}))
	if first := networks.Items[0]; fmt.Sprint(asns.Items) != "[{64500  2}]" || networks.Total != 2 || first.Network != "192.0.2.0/24" || first.Enrichment.ASN != 64500 {
		t.Fatalf("%+v, %+v", asns, networks)
	}
}

func TestVendorsOwnFiles(t *testing.T) {
	for name, c := range map[string]struct{ ip, want string }{
		"GeoLite2-Country-Test.mmdb": {"81.2.69.160", "GB 0 "}, "GeoLite2-ASN-Test.mmdb": {"1.128.0.1", " 1221 Telstra Pty Ltd"},
		"ipinfo_lite_sample.mmdb": {"1.0.0.1", "AU 13335 Cloudflare, Inc."}, "ip_country_asn_sample.mmdb": {"1.0.0.1", "AU 13335 Cloudflare, Inc."},
	} {
		content := must(os.ReadFile(servertest.Sample(t, "mmdb/"+name)))
		mirror := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write(gzipped(content)) }))
		locator := geoip.New(t.TempDir(), config.GeoIP{Provider: "dbip", BaseURL: mirror.URL}, outbound.Policy{}, time.Now)
		must(locator.Refresh(t.Context()))
		mirror.Close()
		if got := locator.Enrich(netip.MustParseAddr(c.ip)); fmt.Sprint(got.CountryCode, " ", got.ASN, " ", got.ASOrg) != c.want || len(locator.Attribution()) != 1 {
			t.Errorf("%s: %+v", name, got)
		}
	}
}

func TestRefreshCountsOnlyTheFilesThatItReplaced(t *testing.T) {
	content := gzipped(database("DBIP-Country-Lite", record{"country": text("DE")}))
	mirror := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write(content) }))
	defer mirror.Close()
	dir := t.TempDir()
	must(0, os.Mkdir(filepath.Join(dir, "asn.mmdb"), 0o700))
	locator := geoip.New(dir, config.GeoIP{Provider: "dbip", BaseURL: mirror.URL}, outbound.Policy{}, time.Now)
	if replaced, err := locator.Refresh(t.Context()); replaced != 1 || err == nil {
		t.Fatalf("with a directory in place of the second file, it replaced %d and gave %v", replaced, err)
	}
}

package console_test

import (
	"io"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/servertest"
)

func TestRecipes(t *testing.T) {
	s, v := startSignedIn(t)
	servertest.Must(s.Admin.ManualBlocks().Create(t.Context(), api.OverrideInput{IP: new("192.0.2.9")}))
	issued := v.post("/app/tokens", url.Values{"kind": {"consumer"}, "consumer_id": {"1"}})
	token := regexp.MustCompile(`api_key: ([^\s<]+)`).FindStringSubmatch(issued.Body.String())[1]
	v.expectPage(issued, 200, "IRDB_URL="+s.URL+" IRDB_TOKEN="+token, "!{api}", "!{token}", "!{basic}")

	// The token that was just shown must not stay in the recipes.
	v.expectPage(v.get("/app/consumers/1"), 200, "!"+token, "IRDB_TOKEN=TOKEN", "--to nftables", "--to ipset", "--format nginx", "--format mmdb", "--format haproxy",
		"pfSense", "OPNsense", "Palo Alto", "FortiGate", "MikroTik", "api_url: "+s.URL+"/ api_key: TOKEN")

	lists := regexp.MustCompile(`http://[^\s<]+/blocklist[\w?=]*`).FindAllString(issued.Body.String(), -1)
	if len(lists) != 6 {
		t.Fatalf("the recipes' URLs: %q", lists)
	}
	for _, list := range lists {
		request := servertest.Must(http.NewRequestWithContext(t.Context(), http.MethodGet, list, nil))
		if request.URL.User == nil {
			request.SetBasicAuth("irdb", token)
		}
		response, err := http.DefaultClient.Do(request)
		servertest.Must(0, err)
		body := string(servertest.Must(io.ReadAll(response.Body)))
		_ = response.Body.Close()
		if !strings.Contains(body, "192.0.2.9\n") {
			t.Errorf("%s gives %d: %s", list, response.StatusCode, body)
		}
	}
}

func TestCommandsCarryTheAddressThatWasReached(t *testing.T) {
	_, v := startSignedIn(t)
	v.expectPage(v.get("http://irdb.lan:8080/app/reporters/1"), 200, "http://irdb.lan:8080/api/v1/report")
	v.expectPage(v.get("http://own-ca.lan/app/consumers/1"), 200,
		"curl --cacert /etc/irdb/ca.pem -H", "export IRDB_CA_FILE=/etc/irdb/ca.pem IRDB_URL=", "ca_cert_path: /etc/irdb/ca.pem api_key")
	v.expectPage(v.get("http://a;reboot;/app/reporters/1"), 200, "!reboot")
}

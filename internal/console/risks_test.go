package console_test

import (
	"net/http/httptest"
	"net/url"
	"regexp"
	"testing"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/servertest"
)

// accepting ticks the checkbox of a page's warning.
func accepting(page *httptest.ResponseRecorder, form url.Values) url.Values {
	form.Set("accept_risks", regexp.MustCompile(`name="accept_risks" type="checkbox" value="(\w+)"`).FindStringSubmatch(page.Body.String())[1])
	return form
}

func TestABlockWarnsOfWhomItLocksOut(t *testing.T) {
	s, v := startSignedIn(t)
	servertest.Must(s.Consumer.CheckIn(t.Context(), api.CheckIn{Target: "nftables"}))
	servertest.Must(0, s.Fleet.SaveCheckIns(t.Context()))
	subnet := func(cidr string) url.Values { return url.Values{"kind": {"subnet"}, "cidr": {cidr}} }
	v.expectPage(v.post("/app/manual-blocks", subnet("127.0.0.0/24")), 409, "The host edge, at 127.0.0.1", "private range 127.0.0.0/8")
	v.expectPage(v.post("/app/manual-blocks", subnet("nonsense")), 400, "!This would block")
	v.expectPage(v.post("/app/ips/192.0.2.1/block", url.Values{}), 409, "Your own address, 192.0.2.1")
	warned := v.post("/app/manual-blocks", subnet("10.1.0.0/16"))
	v.expectPage(warned, 409, "Nothing was saved", "private range 10.0.0.0/8", "!Your own")
	// Consent to one risk is none to another.
	v.expectPage(v.post("/app/manual-blocks", accepting(warned, subnet("192.0.2.0/24"))), 409, "Your own address")
	expectList(t, s, "")

	v.expectPage(v.post("/app/manual-blocks", accepting(warned, subnet("10.1.0.0/16"))), 200, "was created")
	v.expectPage(v.post("/app/manual-blocks/1", subnet("192.0.2.0/24")), 409, "Your own address")
	expectList(t, s, "10.1.0.0/16")
	v.expectPage(v.post("/app/allowlist", url.Values{"ip": {"192.0.2.1"}}), 200, "192.0.2.1 allowlisted")
	v.expectPage(v.post("/app/manual-blocks/1", subnet("192.0.2.0/31")), 200, "Saved.")
	expectList(t, s, "192.0.2.0")
}

func TestAPolicyWarnsOnlyOfWhatIsNew(t *testing.T) {
	s, v := startSignedIn(t)
	s.EditPolicy(api.PolicyInput{Thresholds: api.Thresholds{"spam": 1, "scanner": 5}})
	s.Report("10.0.0.1", "spam")
	s.Report("192.0.2.1", "scanner")
	form := v.editForm("/app/policies/2")
	v.expectPage(v.post("/app/policies/2", form), 200, "Saved.")
	form.Set("thresholds.scanner", "1")
	warned := v.post("/app/policies/2", form)
	v.expectPage(warned, 409, "Your own address, 192.0.2.1", "!private range", "Saving would add 1 and remove 0.")
	expectList(t, s, "10.0.0.1")
	v.expectPage(v.post("/app/policies/2", accepting(warned, form)), 200, "Saved.")
	expectList(t, s, "10.0.0.1 192.0.2.1")
}

package abuseipdb_test

import (
	"fmt"
	"maps"
	"strings"
	"testing"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/servertest"
)

const formType = "application/x-www-form-urlencoded"

func (s server) detail(ip string) api.AddressDetail {
	return must(s.Explorer.Address(s.t.Context(), auth.Caller{}, ip))
}

func (s server) requireReports(ip string, want map[string]int) {
	s.t.Helper()
	if got := s.detail(ip).Reports30d; !maps.Equal(got, want) {
		s.t.Errorf("%s has the reports %v, want %v", ip, got, want)
	}
}

func TestEveryCarrierOfAReport(t *testing.T) {
	s := start(t, nil)
	partsType, parts := multipartForm("categories", "18,22")
	for i, c := range []struct{ query, contentType, body, kept string }{
		{"", formType, "ip=IP&categories=18%2C22&comment=a+%3Cb%3E%0A%C3", `[18,22],"comment":"a <b>\n` + "\uFFFD\""},
		{"ip=IP&categories=18,22&comment=100%;sure", "", "", `[18,22],"comment":"100%;sure"`},
		{"ip=IP&categories=18&categories=22&timestamp=", "application/json", "", "[18,22]"},
		{"", formType, "ip=+IP%0A&categories[]=18&categories%5B1%5D=22", "[18,22]"},
		{"", "application/json", "ip=IP&categories=22,+22,", "[22]"},
		{"", "application/json; charset=utf-8", `{"ip":"IP","categories":"18, 22","comment":null,"timestamp":null}`, "[18,22]"},
		{"categories=14", "application/json", `{"ip":"IP","categories":22}`, "[22]"},
		{"", formType, `{"ip":"::ffff:IP","categories":[18,"22"],"comment":"\u0000"}`, `[18,22],"comment":"\u0000"`},
		{"ip=IP", partsType, parts, "[18,22]"},
		{"", formType, "ip=IP&categories=5&comment=" + strings.Repeat("€", 50_000), `[5],"comment":"` + strings.Repeat("€", 341) + `"`},
	} {
		ip := servertest.IPv4(i).String()
		answer := s.post("report?"+strings.ReplaceAll(c.query, "IP", ip), c.contentType, strings.Replace(c.body, "IP", ip, strings.Count(c.body, "ip")))
		requireBody(t, answer, `{"data":{"ipAddress":"`+ip+`","abuseConfidenceScore":0}}`)
		history := s.detail(ip).History
		if len(history) != 1 || history[0].Category != "brute_force" || string(history[0].Metadata) != `{"abuseipdb_categories":`+c.kept+"}" {
			t.Errorf("case %d is kept as %+v", i, history)
		}
	}
}

func TestBadReports(t *testing.T) {
	s := start(t, nil)
	for _, c := range []struct{ body, parameter, says string }{
		{"categories=18", "ip", "is required"},
		{"ip=192.0.2.0/24&categories=18", "ip", "valid IPv4 or IPv6"},
		{"ip=192.0.2.1", "categories", "is required"},
		{"ip=192.0.2.1&categories=18,24", "categories", "from 1 to 23"},
		{"ip=192.0.2.1&categories=0", "categories", "from 1 to 23"},
		{"ip=192.0.2.1&categories=ssh", "categories", "from 1 to 23"},
		{"ip=192.0.2.1&categories=" + strings.Repeat("18,", 31), "categories", "at most 30"},
		{"ip=192.0.2.1&categories=18&timestamp=soon", "timestamp", "such as"},
		{"ip=192.0.2.1&categories=18&timestamp=2030-06-01T10:00:00", "timestamp", "future (without an offset such as +08:00, a time is read as US Eastern"},
		{`{"ip":"192.0.2.1","categories":18`, "", "not valid JSON"},
	} {
		requireFailure(t, s.post("report", formType, c.body), 422, c.parameter, c.says)
	}
	s.requireReports("192.0.2.1", nil)
}

func TestCategoriesMapAndRepeatsCountOnce(t *testing.T) {
	s := start(t, nil)
	s.report("ip=192.0.2.1&categories=18,22,14,13")
	s.Advance(15*time.Minute - time.Second)
	s.report("ip=::ffff:192.0.2.1&categories=5,14&comment=other")
	s.requireReports("192.0.2.1", map[string]int{"brute_force": 1, "scanner": 1})
	if got := s.check("192.0.2.1"); got != (checked{100, 1, 1}) {
		t.Errorf("one call and its repeat give %+v", got)
	}
	s.report("ip=192.0.2.1&categories=22,11")
	s.Advance(time.Second)
	s.report("ip=192.0.2.1&categories=22,11")
	s.requireReports("192.0.2.1", map[string]int{"brute_force": 2, "scanner": 1, "spam": 1})

	s.report("ip=192.0.2.2&categories=13")
	s.requireReports("192.0.2.2", nil)
	must(s.Admin.CategoryMappings().Create(t.Context(), api.CategoryMappingInput{Protocol: new(api.ProtocolAbuseIPDB), Pattern: new("22"), Category: api.Set("spam")}))
	s.report("ip=192.0.2.2&categories=22")
	s.requireReports("192.0.2.2", map[string]int{"spam": 1})

	must(s.Admin.Categories().Update(t.Context(), servertest.Spam, api.CategoryInput{Active: new(false)}))
	requireFailure(t, s.post("report", formType, "ip=192.0.2.3&categories=22"), 422, "categories", "no active category")
	s.report("ip=192.0.2.3&categories=22,14")
	s.requireReports("192.0.2.3", map[string]int{"scanner": 1})
}

const csvHeader = "IP,Categories,ReportDate,Comment\n"

type bulkReceipt struct {
	SavedReports   int
	InvalidReports []struct {
		Error, Input string
		RowNumber    int
	}
}

func TestBulkReport(t *testing.T) {
	s := start(t, nil)
	const file = csvHeader + `192.0.2.1,"18,14",2030-06-01T08:00:00Z,"user \"root\"
again"
192.0.2.1,22,2030-06-01T08:10:00Z,
192.0.2.1,22,2030-06-01 05:00:00,
192.0.2.999,22,2030-06-01T08:00:00Z,
192.0.2.2,99,2030-06-01T08:00:00Z,
192.0.2.2,22,2031-06-01T08:00:00Z,
192.0.2.2,18,22,2030-06-01T08:00:00Z,
2001:db8::1,21,,
`
	const want = "{3 [{Duplicate IP 192.0.2.1 3} {Invalid IP 192.0.2.999 5} {Invalid Category 192.0.2.2 6} {Invalid Date 192.0.2.2 7} {Invalid Date 192.0.2.2 8}]}"
	if got := fmt.Sprint(dataOf[bulkReceipt](t, s.upload(file))); got != want {
		t.Errorf("got %s", got)
	}
	if again := dataOf[bulkReceipt](t, s.upload(file)); again.SavedReports != 0 || len(again.InvalidReports) != 8 {
		t.Errorf("the same file again gives %+v", again)
	}
	s.requireReports("192.0.2.1", map[string]int{"brute_force": 2, "scanner": 1})
	s.requireReports("192.0.2.2", nil)
	if history := s.detail("192.0.2.1").History; !history[0].ObservedAt.Equal(s.Now().Add(-time.Hour)) || !strings.Contains(string(history[1].Metadata), `"user \"root\"\nagain"`) {
		t.Errorf("the history is %+v", history)
	}

	requireBody(t, s.upload(csvHeader), `{"data":{"savedReports":0,"invalidReports":[]}}`)
	requireFailure(t, s.upload("192.0.2.5,18,,\n"), 422, "csv", "header")
	contentType, body := multipartForm("file", file)
	requireFailure(t, s.post("bulk-report", contentType, body), 422, "csv", "is required")
	contentType, body = multipartForm("csv", csvHeader+"192.0.2.5,18,,\n192.0.2.55,18,,\n")
	for cut := strings.Index(body, csvHeader); cut < len(body)-len("--\r\n"); cut++ {
		requireFailure(t, s.post("bulk-report", contentType, body[:cut]), 422, "", "not a whole multipart form")
	}
	s.requireReports("192.0.2.5", nil)
}

func bulkFile(first, rows int, categories string) string {
	var file strings.Builder
	file.WriteString(csvHeader)
	for i := range rows {
		fmt.Fprintf(&file, "%s,%q,2030-06-01T10:00:00Z,Failed password\n", servertest.IPv4(first+i), categories)
	}
	return file.String()
}

func TestABulkFileOfSeveralTransactions(t *testing.T) {
	s := start(t, nil)
	const rows = api.MaxBatchReports/5 + 2
	s.report("categories=18,11,14,20,21&ip=" + servertest.IPv4(rows-1).String())
	receipt := dataOf[bulkReceipt](t, s.upload(bulkFile(0, rows, "18,11,14,20,21")))
	if receipt.SavedReports != rows-1 || len(receipt.InvalidReports) != 1 || receipt.InvalidReports[0].RowNumber != rows+1 || len(strings.Fields(s.List())) != rows {
		t.Errorf("got %+v", receipt)
	}
}

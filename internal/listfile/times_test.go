package listfile_test

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"github.com/irdb-project/irdb/internal/listfile"
	"github.com/irdb-project/irdb/internal/servertest"
)

// timeCase reads the column "time", unless it names another.
type timeCase struct{ name, content, timeColumn, column, where, entries, skipped, refusal string }

const seenOnce = "192.0.2.1@2025-01-31T19:30:05Z"

func (c timeCase) check(t *testing.T) {
	t.Helper()
	var entries, skipped []string
	reader := listfile.Reader{
		Column: c.column, Times: &listfile.Times{Column: cmp.Or(c.timeColumn, "time"), Now: time.Date(2025, time.June, 1, 0, 0, 0, 0, time.UTC)},
		OnEntry: func(e listfile.Entry) {
			entries = append(entries, fmt.Sprintf("%s@%s", e.Range.From(), e.Time.Format(time.RFC3339Nano)))
		},
		OnSkip: func(s listfile.Skip) { skipped = append(skipped, strconv.Itoa(s.Line)) },
	}
	if field, value, given := strings.Cut(c.where, "="); given {
		reader.Where = map[string]string{field: value}
	}
	_, err := reader.Read(strings.NewReader(c.content))
	if (err != nil) != (c.refusal != "") || err != nil && !strings.Contains(err.Error(), c.refusal) ||
		strings.Join(entries, " ") != c.entries || strings.Join(skipped, " ") != c.skipped {
		t.Errorf("%s: entries %q, skipped %q, %v; want %q, %q, %q", c.name, entries, skipped, err, c.entries, c.skipped, c.refusal)
	}
}

func TestTimesInTables(t *testing.T) {
	for _, delimiter := range []string{",", ";", "\t", "|", " "} {
		text := strings.ReplaceAll("Time,ip\r\n2025-01-31 21:30:05 +0200,192.0.2.1\r\n", ",", delimiter)
		saved := servertest.Must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text))
		timeCase{name: "by name, " + delimiter, content: text, entries: seenOnce}.check(t)
		timeCase{name: "by number, packed, " + delimiter, content: compressed("gzip", saved), timeColumn: "1", entries: seenOnce}.check(t)
	}
	for _, c := range []timeCase{
		{name: "column and where", content: "src,dst,jail,time\n192.0.2.1,198.51.100.7,ssh,1738351805\n192.0.2.2,198.51.100.7,web,x\n", column: "src", where: "jail=ssh", entries: seenOnce},
		{
			name:    "unusable times",
			content: "ip,time\n192.0.2.1,2025-06-01T00:05:00Z\n192.0.2.2,2025-06-01T00:05:01Z\n192.0.2.3,\n192.0.2.4\n192.0.2.5,1969-12-31\n192.0.2.6,22\n",
			entries: "192.0.2.1@2025-06-01T00:05:00Z", skipped: "3 4 5 6 7",
		},
		{name: "date and time, by date", content: "date,time,ip\n2025-01-31,19:30:05,192.0.2.1\n", timeColumn: "date", entries: seenOnce},
		{name: "date and time, by time", content: "date,time,ip\n2025-01-31,19:30:05,192.0.2.1\n", entries: seenOnce},
		{name: "date and duration", content: "date,duration,ip\n2025-01-31,01:30,192.0.2.1\n", timeColumn: "date", entries: "192.0.2.1@2025-01-31T00:00:00Z"},
		{name: "no row left", content: "time,ip\n01/02/2025,192.0.2.1\n", skipped: "2", refusal: "line 2 has a date whose order"},
		{name: "no such name", content: "seen,ip\n2025-01-31,192.0.2.1\n", refusal: `its columns are "seen", "ip"`},
		{name: "no such number", content: "2025-01-31,192.0.2.1\n", timeColumn: "3", refusal: "its columns are 1 to 2"},
		{name: "plain list", content: "192.0.2.1\n192.0.2.2\n", refusal: "it is a plain list"},
		{name: "loose text", content: "deny:192.0.2.0-192.0.2.9\n", refusal: "it is a plain list"},
		{name: "commands", content: "-A INPUT -s 192.0.2.1 -j DROP\n", refusal: "it is firewall commands"},
	} {
		c.check(t)
	}
}

func TestTimesOfSeveralWords(t *testing.T) {
	for _, c := range []timeCase{
		{name: "no header", content: "2025-01-31 19:30:05 192.0.2.1\n", timeColumn: "1", column: "3", entries: seenOnce},
		{name: "address first", content: "192.0.2.1 2025-01-31 21:30:05 +02:00 # why\n", timeColumn: "2", entries: seenOnce},
		{name: "by date", content: "Ban history\ndate time ip\n2025-01-31 19:30:05 192.0.2.1\n", timeColumn: "date", entries: seenOnce, skipped: "1"},
		{name: "digits alone", content: "20250131 193005 192.0.2.1\n", timeColumn: "1", entries: seenOnce},
		{name: "by time", content: "date time ip\n2025-01-31 19:30:05 192.0.2.1\n", entries: seenOnce},
		{name: "quoted", content: "time jail ip\n\"2025-01-31 19:30:05,000\" SSH 192.0.2.1\n", where: "jail=ssh", column: "ip", entries: seenOnce},
		{name: "two times", content: "until time ip\n2025-02-01 10:00 2025-01-31 19:30:05 192.0.2.1\n", entries: seenOnce},
		{name: "mixed", content: "time ip\n2025-01-30 10:20::1\n2025-01-31 19:30:05 192.0.2.1\n", entries: "10:20::1@2025-01-30T00:00:00Z " + seenOnce},
		{name: "access log", content: `192.0.2.1 - - [31/Jan/2025:21:30:05 +0200] "GET / HTTP/1.1" 404 5`, timeColumn: "4", entries: seenOnce},
		{name: "RFC 1123", content: "time ip\nFri, 31 Jan 2025 19:30:05 GMT 192.0.2.1\n", entries: seenOnce},
		{
			name: "words that cannot be read", timeColumn: "2", entries: seenOnce, skipped: "2 3 4 5",
			content: "192.0.2.1 2025-01-31 19:30:05 GET\n192.0.2.2 2025-01-31 19:30:05 CEST\n192.0.2.3 2025-01-31 7:30 PM\n" +
				"192.0.2.4 2025-01-31 25:00\n192.0.2.5 2025-01-31 19.30.05\n",
		},
	} {
		c.check(t)
	}
}

func TestTimesInJSON(t *testing.T) {
	for _, c := range []timeCase{
		{name: "array", content: `[{"ip":"192.0.2.1","Time":1738351805}]`, entries: seenOnce},
		{
			name: "lines", entries: seenOnce, skipped: "1 3 4 5",
			content: `{"ip":"192.0.2.2"}
				{"ip":"192.0.2.1","time":"2025-01-31T19:30:05Z"}
				{"ip":"192.0.2.3","time":null}
				{"ip":"192.0.2.4"}
				{"ip":"192.0.2.5","time":[1738351805,1738351806]}`,
		},
		{name: "path", content: `{"src":{"ip":"192.0.2.1"},"dst":{"ip":"192.0.2.2"},"event":{"at":1738351805}}`, timeColumn: "event.at", column: "src.ip", entries: seenOnce},
		{name: "where", content: `[{"ip":"192.0.2.2","jail":"web"},{"ip":"192.0.2.1","jail":"ssh","time":1738351805}]`, where: "jail=ssh", entries: seenOnce},
		{name: "enclosing time", content: `{"bans":[{"ip":"192.0.2.1"}],"time":1738351805}`, entries: seenOnce},
		{name: "time of the export", content: `{"time":1740000000,"bans":[{"ip":"192.0.2.2"},{"ip":"192.0.2.1","time":1738351805}]}`, entries: seenOnce, skipped: "1"},
		{name: "addresses as keys", content: `{"192.0.2.1":{"time":1738351805}}`, entries: seenOnce},
		{name: "rows", content: `[[1738351805,"192.0.2.1"]]`, timeColumn: "1", entries: seenOnce},
		{name: "no such key", content: `[{"ip":"192.0.2.1","event":{"time":1738351805}}]`, refusal: `its keys are "ip", "event.time"`},
		{name: "no records", content: `["192.0.2.1"]`, refusal: "nor any other"},
		{name: "STIX", content: `{"type":"indicator","time":1738351805,"pattern":"[ipv4-addr:value = '192.0.2.1']"}`, refusal: "it is STIX 2"},
	} {
		c.check(t)
	}
}

func TestTimesInWorkbooks(t *testing.T) {
	// Styles 1 and 2 are dates.
	book := func(properties, header, timeCell string) string {
		return zipped(
			"xl/workbook.xml", `<workbook><workbookPr `+properties+`/><sheets><sheet name="Bans" r:id="a"/></sheets></workbook>`,
			"xl/_rels/workbook.xml.rels", `<Relationships><Relationship Id="a" Target="one.xml"/></Relationships>`,
			"xl/styles.xml", `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="dd/mm/yyyy"/><numFmt numFmtId="165" formatCode="[Red]0&quot; days&quot;"/></numFmts>`+
				`<cellStyleXfs><xf numFmtId="14"/></cellStyleXfs><cellXfs><xf/><xf numFmtId="22"/><xf numFmtId="164"/><xf numFmtId="165"/></cellXfs></styleSheet>`,
			"xl/one.xml", `<sheetData><row><c><v>ip</v></c><c><v>`+header+`</v></c></row><row><c><v>192.0.2.1</v></c>`+timeCell+`</row></sheetData>`)
	}
	for _, c := range []timeCase{
		{name: "serial", content: book("", "time", `<c s="1"><v>45688.812557870369</v></c>`), entries: seenOnce},
		{name: "custom format", content: book("", "x", `<c s="2" t="n"><v>45688</v></c>`), timeColumn: "x", entries: "192.0.2.1@2025-01-31T00:00:00Z"},
		{name: "epoch of 1904", content: book(`date1904="1"`, "time", `<c s="1"><v>44226.812557870369</v></c>`), entries: seenOnce},
		{name: "text", content: book("", "time", `<c s="1" t="inlineStr"><is><t>2025-01-31T19:30:05Z</t></is></c>`), entries: seenOnce},
		{name: "Unix time", content: book("", "time", `<c><v>1738351805</v></c>`), entries: seenOnce},
		{name: "no style, but a fraction", content: book("", "x", `<c><v>45688.812557870369</v></c>`), timeColumn: "x", entries: seenOnce},
		{name: "no style, but a name", content: book("", "Last seen", `<c><v>45688</v></c>`), timeColumn: "2", entries: "192.0.2.1@2025-01-31T00:00:00Z"},
		{name: "port", content: book("", "port", `<c><v>45688</v></c>`), timeColumn: "2", skipped: "2", refusal: "no plausible time"},
		{name: "count", content: book("", "n", `<c s="3"><v>45688</v></c>`), timeColumn: "2", skipped: "2", refusal: "no plausible time"},
		{name: "no styles", content: workbook(`<row><c t="s"><v>1</v></c><c><v>1738351805</v></c></row>`), timeColumn: "2", entries: seenOnce},
	} {
		c.check(t)
	}
}

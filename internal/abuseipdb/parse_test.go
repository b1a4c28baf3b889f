package abuseipdb

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"mime/multipart"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"

	"github.com/irdb-project/irdb/internal/validate"
)

var testNow = time.Date(2026, 2, 10, 0, 0, 0, 0, time.UTC)

var timeForms = map[string][]string{
	"2026-01-31T13:15:00Z": {
		"2026-01-31T13:15:00+00:00", "2026-01-31t13:15:00.123456789z", "2026-01-31T08:15:00-05:00", "2026-01-31T18:45:00+0530", "2026-01-31 15:15+02",
		"2026-01-31T18:45:00 05:30", "2026-01-31T15:15:00 0200", "2026-01-31T13:15:00.000 00:00", "2026-01-31 14:15:00 +0100 CET", "20260131T131500Z",
		"Sat, 31 Jan 2026 13:15:00 GMT", "Saturday, 31-Jan-2026 13:15:00 UTC", "31/Jan/2026:14:15:00 +0100", "Sat Jan 31 14:15:00 CET 2026",
		"Sat Jan 31 14:15:00 +0100 2026", "Sat Jan 31 2026 14:15:00 GMT+0100", "Sat 31 Jan 2026 01:15:00 PM UTC", "January 31, 2026 5:15 am PST",
		"1769865300", "@1769865300", "1769865300.25", "1769865300000",
		// Without a zone, it is New York's.
		"2026-01-31 08:15:00", "2026-01-31 08:15:00,123", "2026/01/31 08:15", "1/31/2026 8:15 AM", "31.01.2026 08:15:00", "Jan 31 08:15:00", "Sat Jan 31 08:15:00 2026",
	},
	"2025-07-01T12:00:00Z": {"2025-07-01 08:00:00", "07/01/2025 8:00", "Jul  1 08:00:00", "2025-07-01 12:00 PM UTC"},
	"2026-01-02T05:00:00Z": {"2026-01-02", "01/02/2026", "2.1.2026", "20260102", "2026-01-02 12:00 AM", "2 January 2026"},
	"": {
		"", "soon", "22", "31/01/2026 08:15", "2026-02-30", "2026-01-31 24:15", "2026-01-31 08:60", "2026-01-31 13:15 PM",
		"2026-01-31 08:15 IST", "2026-01-31 08:15 +99:00", "1/31/26", "46053.34", "2026-01-31 08:15:00 Europe/Berlin",
	},
}

func TestParseTime(t *testing.T) {
	for want, forms := range timeForms {
		for _, form := range forms {
			if at, err := parseTime(form, testNow); (err != nil) != (want == "") || err == nil && at.UTC().Format(time.RFC3339) != want {
				t.Errorf("%q is %v, %v; want %q", form, at.UTC(), err, want)
			}
		}
	}
}

func FuzzParseTime(f *testing.F) {
	for _, forms := range timeForms {
		for i, form := range forms {
			f.Add(form, uint32(1769865300+i), int8(i-10))
		}
	}
	f.Fuzz(func(t *testing.T, text string, seconds uint32, quarters int8) {
		_, _ = parseTime(text, testNow)
		at := time.Unix(int64(seconds), 0).In(time.FixedZone("", int(quarters)%57*900))
		for _, layout := range []string{time.RFC3339, time.RFC1123Z, "02/Jan/2006:15:04:05 -0700", "1/2/2006 3:04:05 PM -07:00", "20060102T150405Z0700"} {
			if got, err := parseTime(at.Format(layout), testNow); err != nil || !got.Equal(at) {
				t.Errorf("%q is %v, %v", at.Format(layout), got, err)
			}
		}
	})
}

const header = "IP,Categories,ReportDate,Comment\n"

func TestReadRows(t *testing.T) {
	const plain, plainRows = header + "192.0.2.1,\"18,22\",2026-01-31,\"é\nb\"\n", `2 192.0.2.1 [18 22] 2026-01-31 "é\nb";`
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(plain)
	for _, c := range []struct{ file, want string }{
		{plain, plainRows},
		{"\ufeff" + strings.ReplaceAll(plain, "\n", "\r\n"), plainRows},
		{strings.ReplaceAll(plain, "\n", "\r"), plainRows},
		{utf16, plainRows},
		{"sep=;\n;;;\n\"ip\"; \"Report Date\";CATEGORIES;Comment\n192.0.2.1;2026-01-31;18,22;\"é\nb\"\n;;;\n", plainRows},
		{"IP\tCategories\tReportDate\na\t\tc", `2 a [] c "";`},
		{header + `a,1,d,"say ""hi"" C:\"` + "\n" + `b,2,d,"\\x"`, `2 a [1] d "say \"hi\" C:\\";3 b [2] d "\\\\x";`},
		{header + `a,1,d,"say \"hi\", C:\\"` + "\nb,2,d,", `2 a [1] d "say \"hi\", C:\\";3 b [2] d "";`},
		{header + `a,1,d,"user "x" failed"` + "\n" + `b,2,d,user "y",twice`, `2 a [1] d "user \"x\" failed";3 b [2] d "user \"y\",twice";`},
		{header + "a,1,d,cut \xc3\n,,,\nb\n", `2 a [1] d "cut \xc3";4 b []  "";`},
		// Read with doubled quotes, this comment would report a second address.
		{header + "a,1,d,\"x\\\"\nvictim,1,d,\\\"\"\n", `2 a [1] d "x\"\nvictim,1,d,\"";`},
		// And so would this one, read with backslashes.
		{header + "a,1,d,\"x\\\"\"\nvictim,1,d,\"\"\"\n", `2 a [1] d "x\\\"\nvictim,1,d,\"";`},
		{header, ""},
		{header + "a,1,d,\nb,1,d,\"open\nc,1,d,\n", "has a quote that is not closed or not escaped, in the row that starts on line 3"},
		{"192.0.2.1,18,2026-01-31,\n", errHeader.Error()},
		{"IP,Categories,Date,Comment\n", errHeader.Error()},
		{"\n", errHeader.Error()},
		{header + strings.Repeat("a\n", maxRows+1), errTooManyRows.Error()},
	} {
		var got string
		rows, err := readRows(c.file)
		if err != nil {
			got = err.Error()
		}
		for _, r := range rows {
			got += fmt.Sprintf("%d %s %v %s %q;", r.number, r.ip, r.categories, r.timestamp, r.comment)
		}
		if got != c.want {
			t.Errorf("%.200q gives\n%.200s, want\n%s", c.file, got, c.want)
		}
	}
}

// FuzzReadRows holds that no comment becomes a row, in either style of quoting.
func FuzzReadRows(f *testing.F) {
	for _, comment := range []string{"plain", `say "hi"`, `C:\`, "x\"\nvictim,1,d,\"", "x\\\"\nvictim,1,d,\\", "\xff\r\n"} {
		f.Add(comment, comment)
	}
	f.Fuzz(func(t *testing.T, first, second string) {
		_, _ = readRows(first)
		var doubled bytes.Buffer
		_ = csv.NewWriter(&doubled).WriteAll([][]string{{"a", "18,22", "d", first}, {"b", "18,22", "d", second}})
		escape := strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace
		escaped := fmt.Sprintf("a,\"18,22\",d,\"%s\"\nb,\"18,22\",d,\"%s\"\n", escape(first), escape(second))
		for _, file := range []string{doubled.String(), escaped} {
			rows, err := readRows(header + file)
			if err != nil || len(rows) == 0 || len(rows) > 2 || rows[0].ip != "a" || len(rows) == 2 && rows[1].ip != "b" {
				t.Fatalf("%q gives %+v, %v", file, rows, err)
			}
			if !strings.ContainsAny(first+second, "\\\r") && (len(rows) != 2 || rows[0].comment != strings.TrimSpace(first)) {
				t.Fatalf("%q gives %+v", file, rows)
			}
		}
	})
}

// FuzzParams holds that a value comes through each carrier as it was sent.
func FuzzParams(f *testing.F) {
	for _, text := range []string{"18,22", "a+b %41;&=%", `{"ip":[1,{"a":null}]}`, "\xff\r\n--", "null"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		var parts bytes.Buffer
		form := multipart.NewWriter(&parts)
		_ = form.WriteField("comment", text)
		_ = form.Close()
		bodies := map[string][]byte{form.FormDataContentType(): parts.Bytes(), "": []byte(url.Values{"comment": {text}}.Encode())}
		if utf8.ValidString(text) {
			bodies["application/json"], _ = json.Marshal(map[string]string{"comment": text})
		}
		for contentType, body := range bodies {
			_ = params{}.addBody(contentType, []byte(text))
			got := params{}
			if err := got.addBody(contentType, body); err != nil || len(got) != 1 || !slices.Equal(got["comment"], []string{text}) {
				t.Errorf("%q gives %q, %v", body, got, err)
			}
		}
	})
}

// FuzzMetadata holds that no comment gets a report refused.
func FuzzMetadata(f *testing.F) {
	for _, char := range []string{"a", "€", "\x01", "\xff ", "<", "\u2028"} {
		f.Add(strings.Repeat(char, 2000))
	}
	f.Fuzz(func(t *testing.T, comment string) {
		var p validate.Problems
		var kept struct{ Comment string }
		err := json.Unmarshal([]byte(p.Metadata("metadata", metadataOf([]int{18}, comment))), &kept)
		repaired := strings.ToValidUTF8(comment, "\uFFFD")
		if err != nil || p.Err() != nil || !strings.HasPrefix(repaired, kept.Comment) || len(kept.Comment) > 1024 || len(kept.Comment) < min(len(repaired), 500) {
			t.Errorf("%q is kept as %q: %v, %v", comment, kept.Comment, err, p.Err())
		}
	})
}

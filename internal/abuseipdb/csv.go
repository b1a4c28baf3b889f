package abuseipdb

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const maxRows = 10_000

// row is a report in a bulk file.
type row struct {
	reportFields
	// number counts the header as 1, and leaves out empty lines.
	number int
}

// The errors read as the end of a sentence about the file.
var (
	errHeader      = errors.New("must be a CSV file that starts with the header IP,Categories,ReportDate,Comment")
	errTooManyRows = fmt.Errorf("must have at most %d reports", maxRows)
)

var (
	// preamble is what may come before the header: empty rows, and a spreadsheet's hint at the separator.
	preamble = regexp.MustCompile(`^(?i:sep=.\r?\n|[\s,;]*\n)*`)
	// fromBackslashes rewrites AbuseIPDB's quoting as that of RFC 4180.
	fromBackslashes = strings.NewReplacer(`\\`, `\`, `\"`, `""`)
)

// readRows reads a bulk file, whose quotes are either doubled or escaped with a backslash.
//
// Attackers write the comments, and a comment that is read in the wrong style can end early and
// pass for more rows. So if a file is valid in both styles, the reading with fewer rows wins.
func readRows(file string) ([]row, error) {
	text := decodeText(file)
	text = text[len(preamble.FindString(text)):]
	records, err := readRecords(text, false)
	if strings.Contains(text, `\"`) {
		if other, otherErr := readRecords(fromBackslashes.Replace(text), false); otherErr == nil && (err != nil || len(other) < len(records)) {
			records, err = other, nil
		}
	}
	if err != nil {
		// Shell scripts escape no quotes at all. That is safe to read while each row is one line.
		lazy, lazyErr := readRecords(text, true)
		if lazyErr != nil || slices.ContainsFunc(lazy, spansLines) {
			return nil, err
		}
		records = lazy
	}
	return rowsOf(records, separatorOf(text))
}

// decodeText follows a byte order mark. Without one it leaves broken UTF-8 as it is.
func decodeText(file string) string {
	text, _, _ := transform.String(unicode.BOMOverride(encoding.Nop.NewDecoder()), file) // these decoders repair and never fail
	if !strings.Contains(text, "\n") {
		return strings.ReplaceAll(text, "\r", "\n")
	}
	return text
}

// separatorOf returns the first one in the header.
func separatorOf(text string) rune {
	if i := strings.IndexAny(text, ",;\t"); i >= 0 {
		return rune(text[i])
	}
	return ','
}

func readRecords(text string, lazyQuotes bool) (records [][]string, err error) {
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma, reader.FieldsPerRecord, reader.LazyQuotes = separatorOf(text), -1, lazyQuotes
	reader.TrimLeadingSpace = reader.Comma != '\t'
	for {
		record, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return records, nil
		}
		if broken, isBroken := errors.AsType[*csv.ParseError](err); isBroken {
			return nil, fmt.Errorf("has a quote that is not closed or not escaped, in the row that starts on line %d", broken.StartLine)
		}
		if len(records) > maxRows {
			return nil, errTooManyRows
		}
		records = append(records, record)
	}
}

func spansLines(record []string) bool {
	return slices.ContainsFunc(record, func(field string) bool { return strings.Contains(field, "\n") })
}

func rowsOf(records [][]string, separator rune) (rows []row, err error) {
	if len(records) == 0 {
		return nil, errHeader
	}
	header := records[0]
	column := func(name string) int {
		return slices.IndexFunc(header, func(field string) bool { return strings.EqualFold(strings.Join(strings.Fields(field), ""), name) })
	}
	ip, categories, date, comment := column("IP"), column("Categories"), column("ReportDate"), column("Comment")
	if min(ip, categories, date) < 0 {
		return nil, errHeader
	}
	for i, record := range records[1:] {
		if strings.TrimSpace(strings.Join(record, "")) == "" {
			continue
		}
		field := func(column int) string {
			if column < 0 || column >= len(record) {
				return ""
			}
			return strings.TrimSpace(record[column])
		}
		fields := reportFields{ip: field(ip), categories: splitList(field(categories)), timestamp: field(date), comment: field(comment)}
		if comment == len(header)-1 && len(record) > len(header) {
			// The comment has separators, and no quotes around it.
			fields.comment = strings.Join(record[comment:], string(separator))
		}
		rows = append(rows, row{fields, i + 2})
	}
	return rows, nil
}

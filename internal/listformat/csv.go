package listformat

import (
	"bytes"
	"encoding/csv"
	"net/netip"
	"strconv"
	"strings"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/score"
)

const csvHeader = "ip_or_cidr,reason,categories,score,expires_at\r\n"

// appendCSVLine needs no quotes, and no cell can start a formula: each is an
// address, a number, a time or slugs, and never free text.
func appendCSVLine(buf []byte, line netip.Prefix, details *Details) []byte {
	// A host has its length too. Where dots group digits, a spreadsheet would take 198.151.100.200 for a number.
	buf = append(line.AppendTo(buf), ',')
	buf = append(append(buf, details.Reason...), ',')
	buf = append(details.appendCategories(buf), ',')
	if details.Score > 0 {
		buf = strconv.AppendFloat(buf, details.Score.Float(), 'f', -1, 64)
	}
	buf = append(buf, ',')
	if details.Until != score.Never {
		buf = time.Unix(details.Until, 0).UTC().AppendFormat(buf, time.RFC3339)
	}
	return append(buf, "\r\n"...)
}

// readCSV stops at the first row that the format would not have written.
func readCSV(content []byte) (explained Explanations) {
	rows := csv.NewReader(bytes.NewReader(bytes.TrimPrefix(content, []byte(csvHeader))))
	rows.FieldsPerRecord, rows.ReuseRecord = strings.Count(csvHeader, ",")+1, true
	for {
		row, err := rows.Read()
		if err != nil {
			return explained
		}
		entry, err := parseCSVRow(row)
		if err != nil || explained.addEntry(entry) != nil {
			return explained
		}
	}
}

func parseCSVRow(row []string) (entry api.BlocklistEntry, err error) {
	entry = api.BlocklistEntry{IPOrCIDR: row[0], Reason: api.ReasonKind(row[1]), Categories: strings.Fields(row[2])}
	if row[3] != "" {
		entry.Score = new(float64)
		if *entry.Score, err = strconv.ParseFloat(row[3], 64); err != nil {
			return entry, err
		}
	}
	if row[4] != "" {
		entry.ExpiresAt = new(time.Time)
		err = entry.ExpiresAt.UnmarshalText([]byte(row[4]))
	}
	return entry, err
}

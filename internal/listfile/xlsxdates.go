package listfile

import (
	"encoding/xml"
	"errors"
	"io/fs"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// The limits of Excel itself. The last serial is in the year 9999.
const maxStyles, maxSerial = 1 << 16, 2_958_465

// The serials of the years 2000 to 2099.
const firstBareSerial, endOfBareSerials = 36_526, 73_051

var (
	// formatLiteral matches the parts of a number format that are text, a colour or a locale.
	formatLiteral = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|[\\_*].`)
	dateName      = regexp.MustCompile(`(^|_)(date|day|(date)?time(stamp)?|ts|when|seen|at|created|observed)$`)
)

// dateStyles tells a workbook's dates from its other numbers. A date is stored as a serial,
// the days since an epoch, and may be as large as a count or a port.
type dateStyles struct {
	isDate []bool
	epoch  time.Time
}

func (w *workbook) loadDateStyles() error {
	properties, err := w.attributePairs(workbookPart, "workbookPr", "date1904", "")
	if err != nil {
		return err
	}
	w.dates.epoch = time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
	if len(properties) > 0 && (properties[0][0] == "1" || properties[0][0] == "true") {
		w.dates.epoch = time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC)
	}
	custom, inCellStyles := map[int]bool{}, false
	err = w.each("xl/styles.xml", func(_ *xmlPart, token xml.Token) error {
		if end, isEnd := token.(xml.EndElement); isEnd && end.Name.Local == "cellXfs" {
			inCellStyles = false
		}
		start, _ := token.(xml.StartElement)
		id, _ := strconv.Atoi(attribute(start, "numFmtId"))
		switch name := start.Name.Local; {
		case name == "cellXfs":
			inCellStyles = true
		case name == "numFmt" && len(custom) < maxStyles:
			custom[id] = strings.ContainsAny(formatLiteral.ReplaceAllString(attribute(start, "formatCode"), ""), "ydhYDH")
		case name == "xf" && inCellStyles && len(w.dates.isDate) < maxStyles:
			isDate, isCustom := custom[id]
			w.dates.isDate = append(w.dates.isDate, isDate || !isCustom && isBuiltInDateFormat(id))
		}
		return nil
	})
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}

// isBuiltInDateFormat includes the East Asian formats, from 27 on.
func isBuiltInDateFormat(id int) bool {
	return id >= 14 && id <= 22 || id >= 27 && id <= 36 || id >= 50 && id <= 58
}

// holdsDate reports whether a cell is a number in a date's style.
func (d *dateStyles) holdsDate(cell xml.StartElement) bool {
	if len(d.isDate) == 0 {
		return false
	}
	style, _ := strconv.Atoi(attribute(cell, "s"))
	kind := attribute(cell, "t")
	return (kind == "" || kind == "n") && style >= 0 && style < len(d.isDate) && d.isDate[style]
}

// spellBare reads a serial that has no date's style, if a fraction or the column's name shows that it is one.
func (d *dateStyles) spellBare(cell, columnName string) string {
	if d.epoch.IsZero() {
		return cell
	}
	serial, err := strconv.ParseFloat(cell, 64)
	if err != nil || serial < firstBareSerial || serial >= endOfBareSerials || serial == math.Trunc(serial) && !dateName.MatchString(columnName) {
		return cell
	}
	return string(d.spell([]byte(cell)))
}

// spell writes a serial as a date, a time of day or both. It returns any other value as it is.
func (d *dateStyles) spell(value []byte) []byte {
	serial, err := strconv.ParseFloat(string(value), 64)
	if err != nil || math.IsNaN(serial) || serial < 0 || serial > maxSerial {
		return value
	}
	const millisPerDay = 24 * 60 * 60 * 1000
	at := time.UnixMilli(d.epoch.UnixMilli() + int64(math.Round(serial*millisPerDay))).UTC()
	switch {
	case serial < 1:
		return at.AppendFormat(nil, "15:04:05.999")
	case serial == math.Trunc(serial):
		return at.AppendFormat(nil, time.DateOnly)
	}
	return at.AppendFormat(nil, "2006-01-02 15:04:05.999")
}

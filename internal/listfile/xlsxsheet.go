package listfile

import (
	"bytes"
	"encoding/xml"
	"strconv"
	"strings"
)

func (w *workbook) readSheet(name string) (string, error) {
	part, err := w.open(name)
	if err != nil {
		return "", err
	}
	defer func() { _ = part.Close() }()
	// Shared strings let a small sheet stand for much text, so that is limited too.
	_, err = w.readText(w.limited(&sheetCSV{workbook: w, part: part}, 0))
	return "a sheet", err
}

// sheetCSV is a sheet as CSV, each row on the line of its number.
type sheetCSV struct {
	*workbook
	part        *xmlPart
	ready       bytes.Buffer
	row, column int
	isShared    bool
	isDate      bool
}

func (s *sheetCSV) Read(buffer []byte) (int, error) {
	for s.ready.Len() == 0 {
		token, err := s.part.next()
		if err == nil {
			err = s.convert(token)
		}
		if err != nil {
			return 0, err
		}
	}
	return s.ready.Read(buffer)
}

var cellEscaper = strings.NewReplacer(`"`, `""`, "\n", " ", "\r", " ", "_x000D_", " ")

func (s *sheetCSV) convert(token xml.Token) (err error) {
	if len(s.part.text) > maxLineBytes {
		return errHugeCell
	}
	if end, isEnd := token.(xml.EndElement); isEnd && end.Name.Local == "c" && len(s.part.text) > 0 {
		value := s.part.text
		if s.isShared {
			value, err = s.sharedString(value)
		} else if s.isDate {
			value = s.dates.spell(value)
		}
		text := cellEscaper.Replace(strings.Map(func(c rune) rune {
			if plain, keep := plainRune(c); keep {
				return plain
			}
			return -1
		}, string(value)))
		if strings.ContainsAny(text, `"`+delimiters) {
			text = `"` + text + `"`
		}
		s.ready.WriteString(text)
		return err
	}
	start, _ := token.(xml.StartElement)
	switch start.Name.Local {
	case "row":
		number, _ := strconv.Atoi(attribute(start, "r"))
		number = max(min(number, maxSheetRows), s.row+1)
		s.ready.WriteString(strings.Repeat("\n", number-max(s.row, 1)))
		s.row, s.column = number, 0
	case "c":
		number := max(columnNumber(attribute(start, "r")), s.column+1)
		s.ready.WriteString(strings.Repeat(",", number-max(s.column, 1)))
		s.column, s.isShared, s.part.text = number, attribute(start, "t") == "s", s.part.text[:0]
		s.isDate = s.dates.holdsDate(start)
	}
	return nil
}

// columnNumber turns "AB7" into 28.
func columnNumber(reference string) (number int) {
	for _, c := range reference {
		if c >= 'A' && c <= 'Z' {
			number = min(26*number+int(c-'A')+1, maxSheetColumns)
		}
	}
	return number
}

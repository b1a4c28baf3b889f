package listfile

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"strconv"
	"strings"
)

const (
	workbookPart = "xl/workbook.xml"
	// maxSharedBytes bounds the one part of a workbook that must be held in memory.
	maxSharedBytes = 64 << 20
	// The limits of Excel itself.
	maxSheetRows, maxSheetColumns = 1 << 20, 1 << 14
)

var errHugeCell = errors.New("it has a cell or a row that is too long; save it as CSV")

// workbook reads the cell values of an xlsx file. Each sheet is turned into CSV as it is read.
type workbook struct {
	*pass
	files *zip.Reader
	depth int
	// shared holds the strings that cells refer to, one after another. sharedEnds says where each ends.
	shared     []byte
	sharedEnds []int32
}

func (p *pass) readWorkbook(files *zip.Reader, depth int) (string, error) {
	w := workbook{pass: p, files: files, depth: depth}
	sheets, err := w.attributePairs(workbookPart, "sheet", "id", "name")
	if err != nil {
		return "", err
	}
	links, err := w.attributePairs("xl/_rels/workbook.xml.rels", "Relationship", "Id", "Target")
	if err != nil {
		return "", err
	}
	parts := map[string]string{}
	for _, link := range links {
		part, absolute := strings.CutPrefix(link[1], "/")
		if !absolute {
			part = path.Join("xl", part)
		}
		parts[link[0]] = part
	}
	if err := w.loadShared(); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return "", err
	}
	if p.Times != nil {
		defer func() { p.dates = dateStyles{} }()
		if err := w.loadDateStyles(); err != nil {
			return "", err
		}
	}
	a := archive{pass: p}
	for _, sheet := range sheets {
		if err := a.readMember(sheet[1], func() (string, error) { return w.readSheet(parts[sheet[0]]) }); err != nil {
			return "", err
		}
	}
	return a.finish("xlsx")
}

// xmlPart streams one XML file of a workbook.
type xmlPart struct {
	io.Closer
	decoder *xml.Decoder
	// tokenBytes counts what was read for the current token, which the decoder holds whole.
	tokenBytes int
	// text gathers the values of a cell or a shared string.
	text                []byte
	inValue, inPhonetic bool
}

func (w *workbook) open(name string) (*xmlPart, error) {
	file, err := w.files.Open(name)
	if err != nil {
		return nil, fmt.Errorf("opening a part of the workbook: %w", err)
	}
	part, content := &xmlPart{Closer: file}, w.limited(file, w.depth)
	part.decoder = xml.NewDecoder(readerFunc(func(buffer []byte) (int, error) {
		if part.tokenBytes > maxLineBytes {
			return 0, errHugeCell
		}
		n, err := content.Read(buffer)
		part.tokenBytes += n
		return n, err
	}))
	return part, nil
}

// next returns the next token, having added it to text if it is part of a value.
func (x *xmlPart) next() (xml.Token, error) {
	x.tokenBytes = 0
	token, err := x.decoder.RawToken()
	switch token := token.(type) {
	case xml.StartElement:
		x.inValue = token.Name.Local == "t" || token.Name.Local == "v"
		x.inPhonetic = x.inPhonetic || token.Name.Local == "rPh"
	case xml.EndElement:
		x.inValue = false
		x.inPhonetic = x.inPhonetic && token.Name.Local != "rPh"
	case xml.CharData:
		if x.inValue && !x.inPhonetic {
			x.text = append(x.text, token...)
		}
	}
	return token, err
}

// each calls visit with every token of a part.
func (w *workbook) each(name string, visit func(*xmlPart, xml.Token) error) error {
	part, err := w.open(name)
	if err != nil {
		return err
	}
	defer func() { _ = part.Close() }()
	for {
		token, err := part.next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return fmt.Errorf("reading %s: %w", name, err)
		}
		if err := visit(part, token); err != nil {
			return err
		}
	}
}

func attribute(element xml.StartElement, name string) string {
	for _, attr := range element.Attr {
		if attr.Name.Local == name {
			return attr.Value
		}
	}
	return ""
}

// attributePairs returns two attributes of each element of a kind.
func (w *workbook) attributePairs(name, element, first, second string) (pairs [][2]string, err error) {
	err = w.each(name, func(_ *xmlPart, token xml.Token) error {
		if start, isStart := token.(xml.StartElement); isStart && start.Name.Local == element {
			pair := [2]string{attribute(start, first), attribute(start, second)}
			if len(pairs) == maxMembers || len(pair[0])+len(pair[1]) > 1024 {
				return errors.New("its list of sheets is too long")
			}
			pairs = append(pairs, pair)
		}
		return nil
	})
	return pairs, err
}

func (w *workbook) loadShared() error {
	return w.each("xl/sharedStrings.xml", func(part *xmlPart, token xml.Token) error {
		if len(part.text)+4*len(w.sharedEnds) > maxSharedBytes {
			return fmt.Errorf("it is a workbook with more than %d MiB of text; save it as CSV", maxSharedBytes>>20)
		}
		if end, isEnd := token.(xml.EndElement); isEnd && end.Name.Local == "si" {
			w.shared, w.sharedEnds = part.text, append(w.sharedEnds, int32(len(part.text)))
		}
		return nil
	})
}

func (w *workbook) sharedString(index []byte) ([]byte, error) {
	i, err := strconv.Atoi(string(index))
	switch {
	case err != nil || i < 0 || i >= len(w.sharedEnds):
		return nil, fmt.Errorf("a cell refers to the string %.20q, which the workbook lacks", index)
	case i == 0:
		return w.shared[:w.sharedEnds[0]], nil
	}
	return w.shared[w.sharedEnds[i-1]:w.sharedEnds[i]], nil
}

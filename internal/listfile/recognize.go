package listfile

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

const (
	// headBytes is how far the reader looks ahead to recognise a format.
	headBytes = 2 * maxLineBytes
	// sampledRows is how many lines with an address decide a format and a table's layout.
	sampledRows = 2000
)

// lineFormats are the text formats with rules of their own, apart from tables.
var lineFormats = []struct {
	name string
	// fits is given the first lines, without comments. There is at least one.
	fits func(sample []line) bool
	read func(*pass, *lineReader) error
}{
	{"registry delegations", isRegistry, (*pass).readRegistry},
	{"Snort or Suricata rules", isRules, (*pass).readRules},
	{"an ipset dump", isIPSet, (*pass).readIPSet},
	{"an nftables dump", isNftables, (*pass).readNftables},
	{"firewall commands", isCommands, (*pass).readCommands},
	{"Tor exit addresses", isTorExits, (*pass).readTorExits},
	{"a hosts file", isHosts, (*pass).readHosts},
}

// readText reads decoded text, and returns the name of its format.
func (p *pass) readText(text io.Reader) (string, error) {
	var buffer strings.Builder
	if _, err := io.Copy(&buffer, io.LimitReader(text, headBytes)); err != nil {
		return "", readError(err)
	}
	head := buffer.String()
	start := strings.TrimSpace(head)
	p.summary.Blank = p.summary.Blank && start == ""
	if strings.HasPrefix(start, "<") {
		return "", errors.New("it is an HTML or XML page, not a list")
	}
	if offset, found := jsonStart(head); found {
		return p.readJSON(io.MultiReader(strings.NewReader(head[offset:]), text), head[offset:], 1+strings.Count(head[:offset], "\n"))
	}
	lines := newLineReader(io.MultiReader(strings.NewReader(head), text))
	format, err := p.readLines(lines, sampleOf(head))
	p.summary.Blank = p.summary.Blank && !lines.sawText
	if lines.err != nil {
		return format, readError(lines.err)
	}
	return format, err
}

func readError(err error) error {
	if errors.Is(err, errNotText) {
		return err
	}
	return fmt.Errorf("reading it: %w", err)
}

func (p *pass) readLines(lines *lineReader, sample []line) (string, error) {
	content := slices.DeleteFunc(slices.Clone(sample), func(l line) bool { return l.isComment })
	for _, format := range lineFormats {
		if len(content) > 0 && format.fits(content) {
			if p.Times != nil {
				return "", errFormatWithoutTimes(format.name)
			}
			return format.name, format.read(p, lines)
		}
	}
	if found := p.recognizeTable(sample); found != nil {
		p.summary.Guessed = p.summary.Guessed || !found.isCertain()
		return found.format(), found.read(lines, newSections(sample))
	}
	p.summary.Guessed = true
	err := p.readPlain(lines, sample)
	if p.untimed {
		err = errFormatWithoutTimes("a plain list")
	}
	return "a plain list", err
}

// sampleOf returns the first lines of a file.
func sampleOf(head string) (sample []line) {
	if end := strings.LastIndexByte(head, '\n'); len(head) == headBytes && end > 0 && len(head)-end < maxLineBytes {
		head = head[:end]
	}
	lines, rows := newLineReader(strings.NewReader(head)), 0
	for l, more := lines.next(); more && rows < sampledRows; l, more = lines.next() {
		if !l.isComment && hasAddress(l.text) {
			rows++
		} else if len(sample) >= 10*sampledRows {
			continue
		}
		sample = append(sample, l)
	}
	return sample
}

// mostlyFits reports whether fits holds for at least half of the lines that have
// an address. Where none has, it asks about the first line.
func mostlyFits(sample []line, fits func(text string) bool) bool {
	rows, fitting := 0, 0
	for _, l := range sample {
		if hasAddress(l.text) {
			rows++
			if fits(l.text) {
				fitting++
			}
		}
	}
	if rows == 0 {
		return fits(sample[0].text)
	}
	return 2*fitting >= rows
}

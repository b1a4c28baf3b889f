// Package listfile reads lists of addresses from files, in whatever form they come.
package listfile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"strings"

	"go4.org/netipx"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/ipnet"
)

// ErrTooLarge says that a list is longer than [api.MaxFeedBytes].
var ErrTooLarge = fmt.Errorf("it is larger than the limit of %d MiB", api.MaxFeedBytes>>20)

// AmbiguousError says that a list has addresses in several columns, and needs
// [Reader.Column] to tell which is meant.
type AmbiguousError struct {
	Line    int
	Columns []string
}

func (e *AmbiguousError) Error() string {
	return fmt.Sprintf("it has addresses in more than one column (line %d: %s); choose one with the column option, "+
		"or give 1-2 for a start and an end, or all", e.Line, strings.Join(e.Columns, " and "))
}

// Entry is an address or a range that a line names.
type Entry struct {
	Line  int
	Range netipx.IPRange
}

// Addr returns the entry's address, if it is not a range.
func (e Entry) Addr() (addr netip.Addr, single bool) {
	return e.Range.From(), e.Range.From() == e.Range.To()
}

// AppendPrefixes adds the fewest prefixes that make up the entry.
func (e Entry) AppendPrefixes(to []netip.Prefix) []netip.Prefix {
	if addr, single := e.Addr(); single {
		return append(to, ipnet.Host(addr))
	}
	return ipnet.AppendRange(to, e.Range)
}

// Skip is a line that is neither a comment nor an entry.
type Skip struct {
	Line  int
	Text  string
	Cause string
}

func (s Skip) String() string { return fmt.Sprintf("line %d: %s: %.80q", s.Line, s.Cause, s.Text) }

// Reader reads a list without being told its shape or encoding.
type Reader struct {
	// Column picks among several address columns: a number from 1, a name from
	// the header or a JSON key, two of those joined by "-" for a range, or "all".
	Column  string
	OnEntry func(Entry)
	OnSkip  func(Skip)
}

// Read passes on the entries and the skipped lines, in the order of the file.
// After an error, what it passed on must be discarded.
func (r Reader) Read(source io.Reader) error {
	text, err := decode(source)
	if err != nil {
		return err
	}
	start := strings.TrimSpace(text)
	if strings.HasPrefix(start, "<") {
		return errors.New("it is an HTML or XML page, not a list")
	}
	p := pass{Reader: r}
	if bare := unwrapJSON(text); isJSON(strings.TrimSpace(bare)) {
		err = p.readJSON(bare)
	} else {
		err = p.readLines(text)
	}
	if err == nil && p.entries == 0 && p.firstSkip != nil {
		return fmt.Errorf("it holds no address (%s)", p.firstSkip)
	}
	return err
}

// ReadSet reads a list into a set.
func ReadSet(source io.Reader, column string, onSkip func(Skip)) (ipnet.Set, error) {
	var prefixes []netip.Prefix
	err := Reader{Column: column, OnSkip: onSkip, OnEntry: func(entry Entry) { prefixes = entry.AppendPrefixes(prefixes) }}.Read(source)
	return ipnet.NewSet(prefixes), err
}

// pass holds the state of one call to [Reader.Read].
type pass struct {
	Reader
	entries   int
	firstSkip *Skip
}

func (p *pass) entry(line int, found netipx.IPRange) {
	p.entries++
	p.OnEntry(Entry{Line: line, Range: found})
}

func (p *pass) skip(line int, text, cause string) {
	skipped := Skip{Line: line, Text: text, Cause: cause}
	p.firstSkip = cmp.Or(p.firstSkip, &skipped)
	p.OnSkip(skipped)
}

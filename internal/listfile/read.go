// Package listfile reads lists of addresses from files, in whatever form they come.
// It unpacks and decodes a file as a stream, recognises the format from its start,
// and reads it by that format's rules. It guesses only when no format fits.
package listfile

import (
	"fmt"
	"io"
	"net/netip"
	"strings"
	"time"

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
	// start and end name the columns, if they may be the ends of a range.
	start, end string
}

func (e *AmbiguousError) Error() string {
	if e.start != "" {
		return fmt.Sprintf("its addresses may be the ends of ranges or of connections (line %d: %s); "+
			"give the column option %.40s-%.40s for ranges, or the column option %.40s for the senders", e.Line, strings.Join(e.Columns, " and "), e.start, e.end, e.start)
	}
	return fmt.Sprintf("it has addresses in more than one column (line %d: %s); name the one to list with the column option, "+
		"or give START-END if two are the ends of a range, or all if every one belongs in the list", e.Line, strings.Join(e.Columns, " and "))
}

// Entry is an address or a range that a line names.
type Entry struct {
	Line  int
	Range netipx.IPRange
	// Time is in UTC. It is zero without [Reader.Times].
	Time time.Time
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

// Skip is a line that gave no entry, or an address that was left out as context.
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
	// "url" also takes the addresses that are the hosts of URLs.
	Column string
	// ForAllowing says that the entries will be spared, so that a section such as "Trusted" is among them.
	ForAllowing bool
	// Where keeps only the records in which each named field has that value, ignoring case.
	Where map[string]string
	// Times is nil unless each entry must have a time.
	Times   *Times
	OnEntry func(Entry)
	OnSkip  func(Skip)
}

// Summary says what a file turned out to be.
type Summary struct {
	// Format is a name for users, such as "STIX 2" or "a plain list, in gzip".
	Format string
	// Guessed says that no format with rules of its own fitted: the file is a plain list or loose text.
	Guessed bool
	Entries int
	// TextLines counts the lines that are not blank, are no comment, and gave no entry.
	TextLines int
	// Blank says that the file holds nothing but white space.
	Blank bool
	// Zoneless says that the time of some entry stated no zone.
	Zoneless bool
}

// Read passes on the entries and the skipped lines as it finds them.
// After an error, what it passed on must be discarded.
func (r Reader) Read(source io.Reader) (Summary, error) {
	p := newPass(r)
	format, err := p.readFile(p.limited(source, 0), 0)
	p.summary.Format = format
	if p.tooLarge {
		// A decoder may have reported the cut as damage.
		return p.summary, ErrTooLarge
	}
	if err == nil {
		err = p.finish()
	}
	return p.summary, err
}

// ReadAllowlist reads a list of addresses to spare into a set.
func ReadAllowlist(source io.Reader, onSkip func(Skip)) (ipnet.Set, error) {
	var prefixes []netip.Prefix
	_, err := Reader{ForAllowing: true, OnSkip: onSkip, OnEntry: func(entry Entry) { prefixes = entry.AppendPrefixes(prefixes) }}.Read(source)
	return ipnet.NewSet(prefixes), err
}

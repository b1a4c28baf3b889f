package listformat

import (
	"net/netip"
	"strings"

	"github.com/irdb-project/irdb/internal/ipnet"
)

// entryStarts are what the formats write before an address. The last is that of release 0.1.0.
var entryStarts = []string{"add irdb4-new ", "add irdb6-new ", mikroTikEntry, "add list=irdb address="}

// ReadBack returns the list in a file that a format without details has written.
// It passes over every line that is no entry.
func ReadBack(content []byte) ipnet.Set {
	var lines []netip.Prefix
	for text := range strings.Lines(string(content)) {
		for _, start := range entryStarts {
			text = strings.TrimPrefix(text, start)
		}
		if end := strings.IndexAny(text, " ,\r\n"); end >= 0 {
			text = text[:end]
		}
		if line, err := ipnet.ParseHostOrPrefix(text); err == nil {
			lines = append(lines, line)
		}
	}
	return ipnet.NewSet(lines)
}

// ReadExplained returns the list in a CSV or MMDB file that this format has written, up to any damage.
func (f *Format) ReadExplained(content []byte) Explanations { return f.readBack(content) }

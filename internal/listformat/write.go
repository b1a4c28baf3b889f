// Package listformat reads and writes lists of addresses.
package listformat

import (
	"encoding/json"
	"fmt"
	"io"
	"iter"
	"net/netip"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/ipnet"
)

// Source is a list to be written.
type Source struct {
	Policy string
	// Family is 4 or 6 if the list is for that family alone, and else 0.
	Family int
	// Cut counts the lines that a cap has left out.
	Cut   int
	Lines iter.Seq[netip.Prefix]
	// Explain describes a line. The result is good until the next call.
	Explain func(line netip.Prefix) *api.BlocklistEntry
}

// Format is one way of writing a list.
type Format struct {
	Name        string
	ContentType string
	// Bulky formats take many times the space of the addresses.
	Bulky bool
	// Write writes all that follows from the content, and returns the number of lines.
	Write func(w io.Writer, list Source) (int, error)
	// Trailer, if not nil, gives the end of the file, which may tell the time.
	Trailer func(generatedAt time.Time) string
}

const plainText = "text/plain; charset=utf-8"

// Formats lists the formats. The first is the default.
var Formats = []*Format{
	{Name: "text", ContentType: plainText, Write: writeText},
	{Name: "json", ContentType: "application/json", Bulky: true, Write: writeJSON, Trailer: jsonTrailer},
	{Name: "edl", ContentType: plainText, Write: writeEDL},
	{Name: "nftables", ContentType: plainText, Write: writeNftables},
	{Name: "ipset", ContentType: plainText, Bulky: true, Write: writeIpset},
	{Name: "nginx", ContentType: plainText, Write: writeNginx},
	{Name: "haproxy", ContentType: plainText, Write: writeHAProxy},
	{Name: "mikrotik", ContentType: plainText, Bulky: true, Write: writeMikroTik},
}

// Lookup returns the format of a name, or nil. The empty name is the default.
func Lookup(name string) *Format {
	for _, format := range Formats {
		if format.Name == name || name == "" {
			return format
		}
	}
	return nil
}

const chunkSize = 32 << 10

// writeEach writes what appendLine makes of each line, in large chunks.
func writeEach(w io.Writer, lines iter.Seq[netip.Prefix], appendLine func(buf []byte, line netip.Prefix) []byte) (int, error) {
	buf, count := make([]byte, 0, 2*chunkSize), 0
	for line := range lines {
		buf = appendLine(buf, line)
		if count++; len(buf) >= chunkSize {
			if _, err := w.Write(buf); err != nil {
				return count, err
			}
			buf = buf[:0]
		}
	}
	_, err := w.Write(buf)
	return count, err
}

func writeText(w io.Writer, list Source) (int, error) {
	return writeEach(w, list.Lines, func(buf []byte, line netip.Prefix) []byte {
		return append(ipnet.Append(buf, line), '\n')
	})
}

func writeJSON(w io.Writer, list Source) (count int, err error) {
	policy, err := json.Marshal(list.Policy)
	if err != nil {
		return 0, err
	}
	if _, err := fmt.Fprintf(w, `{"policy":%s,"entries":[`, policy); err != nil {
		return 0, err
	}
	encoder := json.NewEncoder(w)
	for line := range list.Lines {
		if count++; count > 1 {
			if _, err := io.WriteString(w, ","); err != nil {
				return count, err
			}
		}
		if err := encoder.Encode(list.Explain(line)); err != nil {
			return count, err
		}
	}
	_, err = fmt.Fprintf(w, `],"count":%d,"cut":%d`, count, list.Cut)
	return count, err
}

func jsonTrailer(generatedAt time.Time) string {
	return `,"generated_at":"` + generatedAt.UTC().Format(time.RFC3339) + "\"}\n"
}

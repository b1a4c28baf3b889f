// Package listformat writes lists of addresses as firewalls and proxies read them.
package listformat

import (
	"bytes"
	"iter"
	"net/netip"
	"slices"
	"time"

	"github.com/irdb-project/irdb/internal/ipnet"
)

// Format is one way of writing a list. A file is one or more sections of lines,
// with fixed text before, between and after them. The text of a line depends on no
// other line, so that a change redoes only a small part of a file.
type Format struct {
	Name        string
	ContentType string
	// Bulky formats take many times the space of the addresses.
	Bulky bool
	// Detailed formats say why each line is listed.
	Detailed bool

	// Sections is at least 1. sectionOf is nil if there is only one.
	Sections  int
	sectionOf func(line netip.Prefix) int
	// AppendLine gets nil for details unless the format is detailed.
	AppendLine func(buf []byte, line netip.Prefix, details *Details) []byte
	// Separator stands between two lines of a section.
	Separator string
	// Frame returns the text before each section, and then that after the last.
	Frame func(Summary) []string
	// Trailer, if not nil, gives the very end of the file, which may tell the time.
	Trailer func(generatedAt time.Time) string

	// Compile is set for a binary format, which has one section and no frame. It makes the file of
	// what AppendLine gave for count lines. Each piece, in and out, is good only until the next.
	Compile func(count int, lines iter.Seq[[]byte], write func([]byte))
	// readBack, if not nil, returns the lines of a file with their details.
	readBack func(content []byte) Explanations
}

// Summary is what a format's frame may depend on.
type Summary struct {
	Policy string
	// Family is 4 or 6 if the list is for that family alone, and else 0.
	Family int
	// Counts has the number of lines in each section.
	Counts []int
	// Cut counts the lines that a cap has left out.
	Cut int
}

const plainText = "text/plain; charset=utf-8"

// Formats lists the formats. The first is the default.
var Formats = []*Format{
	{Name: "text", ContentType: plainText, Sections: 1, AppendLine: plainLine("", "\n"), Frame: header("")},
	{
		Name: "json", ContentType: "application/json", Bulky: true, Detailed: true,
		Sections: 1, AppendLine: appendJSONLine, Separator: ",", Frame: jsonFrame, Trailer: jsonTrailer,
	},
	// pfSense keeps its old table after an empty answer, and clears it after a comment.
	{Name: "edl", ContentType: plainText, Sections: 1, AppendLine: plainLine("", "\n"), Frame: header("# IRDB blocklist\n")},
	{Name: "nftables", ContentType: plainText, Sections: len(NftSets), sectionOf: NftSetOf, AppendLine: plainLine("", ",\n"), Frame: nftFrame},
	{Name: "ipset", ContentType: plainText, Bulky: true, Sections: 1, AppendLine: appendIpsetCommands, Frame: ipsetFrame},
	{Name: "nginx", ContentType: plainText, Sections: 1, AppendLine: plainLine("", " 1;\n"), Frame: header("")},
	{Name: "haproxy", ContentType: plainText, Sections: 1, AppendLine: appendHAProxyLines, Frame: header("")},
	{Name: "mikrotik", ContentType: plainText, Bulky: true, Sections: 2, sectionOf: familyOf, AppendLine: plainLine(mikroTikEntry, "\n"), Frame: mikroTikFrame},
	{
		Name: "csv", ContentType: "text/csv; charset=utf-8; header=present", Bulky: true, Detailed: true,
		Sections: 1, AppendLine: appendCSVLine, Frame: header(csvHeader), readBack: readCSV,
	},
	{
		Name: "mmdb", ContentType: "application/octet-stream", Bulky: true, Detailed: true,
		Sections: 1, AppendLine: appendPackedLine, Compile: compileMMDB, readBack: readMMDB,
	},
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

// SectionOf returns the section in which a line belongs.
func (f *Format) SectionOf(line netip.Prefix) int {
	if f.sectionOf == nil {
		return 0
	}
	return f.sectionOf(line)
}

// IsBinary reports whether the format is no text.
func (f *Format) IsBinary() bool { return f.Compile != nil }

// Render returns a whole file, with no details. The format must not be JSON.
func (f *Format) Render(lines []netip.Prefix) []byte { return f.RenderExplained(lines, Explanations{}) }

// RenderExplained is Render with details, for the formats that have them.
func (f *Format) RenderExplained(lines []netip.Prefix, explained Explanations) (file []byte) {
	sections, counts := make([][]byte, f.Sections), make([]int, f.Sections)
	var details *Details
	if f.Detailed {
		details = new(Details)
	}
	for _, line := range lines {
		if f.Detailed {
			*details = explained.Of(line)
		}
		i := f.SectionOf(line)
		sections[i] = f.AppendLine(sections[i], line, details)
		counts[i]++
	}
	if f.IsBinary() {
		var compiled bytes.Buffer
		f.Compile(len(lines), slices.Values(sections), func(piece []byte) { compiled.Write(piece) })
		return compiled.Bytes()
	}
	frame := f.Frame(Summary{Counts: counts})
	for i, section := range sections {
		file = append(append(file, frame[i]...), section...)
	}
	return append(file, frame[f.Sections]...)
}

func plainLine(before, after string) func([]byte, netip.Prefix, *Details) []byte {
	return func(buf []byte, line netip.Prefix, _ *Details) []byte {
		return append(ipnet.Append(append(buf, before...), line), after...)
	}
}

func header(text string) func(Summary) []string {
	return func(Summary) []string { return []string{text, ""} }
}

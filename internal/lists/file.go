package lists

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"hash"
	"hash/crc32"
	"io"
	"net"
	"runtime"
	"time"

	"github.com/irdb-project/irdb/internal/listformat"
	"github.com/irdb-project/irdb/internal/pace"
)

// File is a list in one format. It never changes, and is safe for concurrent use.
type File struct {
	Format *listformat.Format
	// ETag is the quoted SHA-256 of the content without its trailer.
	ETag string
	// Cut counts the lines that the cap leaves out.
	Cut int
	// Size is the length of the content.
	Size int64

	segments []*segment
	checksum uint32
}

// compiledSegmentSize is where a binary file is cut into segments.
const compiledSegmentSize = 256 << 10

// assemble makes a file of the chunks.
func (r *renderer) assemble(list *Snapshot, now time.Time, load *pace.Load) *File {
	format := r.Format
	summary := listformat.Summary{Policy: list.Policy.Name, Family: r.Family, Counts: make([]int, format.Sections), Cut: list.Cut()}
	sections := make([][]*segment, format.Sections)
	separator := newSegment([]byte(format.Separator), 0, false)
	for _, chunk := range r.chunks {
		for i, part := range chunk.sections {
			if part == nil {
				continue
			}
			if summary.Counts[i] > 0 && separator.size > 0 {
				sections[i] = append(sections[i], separator)
			}
			sections[i] = append(sections[i], part)
			summary.Counts[i] += part.lines
		}
	}
	builder := fileBuilder{file: &File{Format: format, Cut: summary.Cut}, hash: sha256.New()}
	if format.IsBinary() {
		builder.compile(sections[0], summary.Counts[0], load.Start())
	} else {
		builder.frame(sections, format.Frame(summary))
	}
	builder.file.ETag = `"` + hex.EncodeToString(builder.hash.Sum(nil)) + `"`
	if format.Trailer != nil {
		builder.addText([]byte(format.Trailer(now)), false)
	}
	return builder.file
}

// fileBuilder adds one segment after another to a file.
type fileBuilder struct {
	file   *File
	hash   hash.Hash
	reader textReader
}

func (b *fileBuilder) add(part *segment, text []byte) {
	b.hash.Write(text)
	b.file.segments, b.file.Size = append(b.file.segments, part), b.file.Size+int64(part.size)
	b.file.checksum = crc32.Update(b.file.checksum, crc32.IEEETable, text)
}

func (b *fileBuilder) addText(text []byte, bulky bool) {
	if len(text) > 0 {
		b.add(newSegment(text, 0, bulky), text)
	}
}

// frame adds the sections, with fixed text around each.
func (b *fileBuilder) frame(sections [][]*segment, frame []string) {
	for i, fixed := range frame {
		b.addText([]byte(fixed), false)
		for j := 0; i < len(sections) && j < len(sections[i]); j++ {
			b.add(sections[i][j], b.reader.read(sections[i][j]))
		}
	}
}

// compile adds a binary file as it is made, so that it is never in memory uncompressed.
func (b *fileBuilder) compile(parts []*segment, lines int, work *pace.Work) {
	texts := func(yield func([]byte) bool) {
		for _, part := range parts {
			if !yield(b.reader.read(part)) {
				return
			}
			for range part.lines {
				work.Step()
			}
		}
	}
	var pending []byte
	b.file.Format.Compile(lines, texts, func(piece []byte) {
		work.Step()
		for len(pending)+len(piece) >= compiledSegmentSize {
			room := compiledSegmentSize - len(pending)
			pending = append(pending, piece[:room]...)
			b.addText(pending, true)
			pending, piece = pending[:0], piece[room:]
			runtime.Gosched() // lookups come first
		}
		pending = append(pending, piece...)
	})
	b.addText(pending, true)
}

// Send writes the content.
func (f *File) Send(w io.Writer) error {
	var reader textReader
	for _, part := range f.segments {
		if _, err := w.Write(reader.read(part)); err != nil {
			return err
		}
	}
	return nil
}

// Gzipped returns the content as one gzip stream, in pieces that the caller must not change.
func (f *File) Gzipped() (pieces net.Buffers, size int64) {
	const header, emptyFinalBlock = "\x1f\x8b\x08\x00\x00\x00\x00\x00\x00\xff", "\x01\x00\x00\xff\xff"
	pieces = append(make(net.Buffers, 0, len(f.segments)+2), []byte(header))
	for _, part := range f.segments {
		pieces = append(pieces, part.compressed())
	}
	end := binary.LittleEndian.AppendUint32([]byte(emptyFinalBlock), f.checksum)
	pieces = append(pieces, binary.LittleEndian.AppendUint32(end, uint32(f.Size)))
	for _, piece := range pieces {
		size += int64(len(piece))
	}
	return pieces, size
}

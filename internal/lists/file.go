package lists

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"hash/crc32"
	"io"
	"net"
	"time"

	"github.com/irdb-project/irdb/internal/listformat"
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

// assemble puts the format's frame around the chunks.
func (r *renderer) assemble(list *Snapshot, now time.Time) *File {
	format := r.Format
	summary := listformat.Summary{Policy: list.Policy.Name, Family: r.Family, Counts: make([]int, format.Sections), Cut: list.Cut()}
	sections := make([][]*segment, format.Sections)
	separator := newSegment([]byte(format.Separator), 0, false)
	for _, chunk := range r.chunks {
		for i, part := range chunk.sections {
			if part == nil {
				continue
			}
			if summary.Counts[i] > 0 {
				sections[i] = append(sections[i], separator)
			}
			sections[i] = append(sections[i], part)
			summary.Counts[i] += part.lines
		}
	}
	file, hash := &File{Format: format, Cut: summary.Cut}, sha256.New()
	var reader textReader
	add := func(part *segment) {
		if part.size == 0 {
			return
		}
		text := reader.read(part)
		hash.Write(text)
		file.segments, file.Size = append(file.segments, part), file.Size+int64(part.size)
		file.checksum = crc32.Update(file.checksum, crc32.IEEETable, text)
	}
	for i, fixed := range format.Frame(summary) {
		add(newSegment([]byte(fixed), 0, false))
		for j := 0; i < len(sections) && j < len(sections[i]); j++ {
			add(sections[i][j])
		}
	}
	file.ETag = `"` + hex.EncodeToString(hash.Sum(nil)) + `"`
	if format.Trailer != nil {
		add(newSegment([]byte(format.Trailer(now)), 0, false))
	}
	return file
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

package listformat

import (
	"bufio"
	"crypto/sha256"
	"encoding/hex"
	"io"
	"sync"
	"time"

	"github.com/klauspost/compress/gzip"
)

// File is a written list. It never changes, and is safe for concurrent use.
type File struct {
	Format *Format
	// ETag is the quoted SHA-256 of the content without its trailer.
	ETag       string
	Lines, Cut int
	// Size is the length of the content, unpacked.
	Size int64

	// A bulky format is kept packed only; the others are packed when first asked for.
	plain    *Pieces
	packOnce sync.Once
	packed   *Pieces
}

// Render writes a list. If the content is that of previous, which may be nil,
// it returns previous.
func Render(format *Format, list Source, now time.Time, previous *File) (*File, error) {
	stored := &Pieces{}
	var packer *gzip.Writer
	sink := &countingWriter{Writer: stored}
	if format.Bulky {
		packer = newPacker(stored)
		sink.Writer = packer
	}
	hash := sha256.New()
	buffered := bufio.NewWriterSize(io.MultiWriter(sink, hash), chunkSize)
	lines, err := format.Write(buffered, list)
	if err == nil {
		err = buffered.Flush()
	}
	if err == nil && format.Trailer != nil {
		_, err = io.WriteString(sink, format.Trailer(now))
	}
	if err != nil {
		return nil, err
	}
	file := &File{Format: format, ETag: `"` + hex.EncodeToString(hash.Sum(nil)) + `"`, Lines: lines, Cut: list.Cut, Size: sink.count}
	if previous != nil && previous.ETag == file.ETag && previous.Cut == file.Cut {
		return previous, nil
	}
	if !format.Bulky {
		file.plain = stored
		return file, nil
	}
	err = packer.Close()
	file.packed = stored
	return file, err
}

func newPacker(w io.Writer) *gzip.Writer {
	packer, _ := gzip.NewWriterLevel(w, 2) // fails only for a bad level
	return packer
}

// Gzipped returns the content packed. The caller must not change it.
func (f *File) Gzipped() *Pieces {
	f.packOnce.Do(func() {
		if f.packed == nil {
			f.packed = &Pieces{}
			packer := newPacker(f.packed)
			_, _ = f.plain.WriteTo(packer) // pieces take everything
			_ = packer.Close()
		}
	})
	return f.packed
}

// WriteTo writes the content, unpacked.
func (f *File) WriteTo(w io.Writer) (int64, error) {
	if !f.Format.Bulky {
		return f.plain.WriteTo(w)
	}
	unpacker, err := gzip.NewReader(f.packed.reader())
	if err != nil {
		return 0, err
	}
	return unpacker.WriteTo(w)
}

type countingWriter struct {
	io.Writer
	count int64
}

func (w *countingWriter) Write(p []byte) (int, error) {
	n, err := w.Writer.Write(p)
	w.count += int64(n)
	return n, err
}

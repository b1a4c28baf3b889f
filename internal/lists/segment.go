package lists

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"sync"

	"github.com/klauspost/compress/flate"
)

// segment is a piece of a file's text. It never changes, and is safe for concurrent use.
type segment struct {
	size, lines int
	// text is nil for a bulky format, which is kept compressed only.
	text []byte

	// deflated is a run of deflate blocks that ends on a byte and refers to nothing
	// before it, so that segments can be joined into one gzip stream.
	deflated     []byte
	deflatedOnce sync.Once
}

// newSegment copies text.
func newSegment(text []byte, lines int, bulky bool) *segment {
	s := &segment{size: len(text), lines: lines}
	if bulky {
		s.deflatedOnce.Do(func() { s.deflated = deflate(text) })
	} else {
		s.text = bytes.Clone(text)
	}
	return s
}

func (s *segment) compressed() []byte {
	s.deflatedOnce.Do(func() { s.deflated = deflate(s.text) })
	return s.deflated
}

type compressor struct {
	writer *flate.Writer
	out    bytes.Buffer
}

var compressors = sync.Pool{New: func() any {
	writer, _ := flate.NewWriter(nil, 2) // fails only for a bad level
	return &compressor{writer: writer}
}}

func deflate(text []byte) []byte {
	c := compressors.Get().(*compressor)
	defer compressors.Put(c)
	c.out.Reset()
	c.writer.Reset(&c.out)
	// A buffer takes everything.
	_, _ = c.writer.Write(text)
	_ = c.writer.Flush()
	return bytes.Clone(c.out.Bytes())
}

// textReader gives the text of one segment after another. The zero value is ready.
type textReader struct {
	inflater io.ReadCloser
	buf      []byte
}

// read returns text that is good until the next call.
func (r *textReader) read(s *segment) []byte {
	if s.text != nil {
		return s.text
	}
	stream := bytes.NewReader(s.deflated)
	if r.inflater == nil {
		r.inflater = flate.NewReader(stream)
	}
	r.buf = slices.Grow(r.buf[:0], s.size)[:s.size]
	err := r.inflater.(flate.Resetter).Reset(stream, nil)
	if err == nil {
		_, err = io.ReadFull(r.inflater, r.buf)
	}
	if err != nil {
		panic(fmt.Sprintf("a list in memory cannot be decompressed: %v", err))
	}
	return r.buf
}

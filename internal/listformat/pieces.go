package listformat

import (
	"bytes"
	"io"
)

const maxPiece = 1 << 20

// Pieces is content that is not in one block of memory. Clearing or moving a
// block the size of a long list cannot be interrupted, and would stall lookups.
type Pieces struct {
	list [][]byte
	size int64
}

// Size returns the length of the content.
func (p *Pieces) Size() int64 { return p.size }

// Write appends to the content. It never fails.
func (p *Pieces) Write(data []byte) (int, error) {
	for rest := data; len(rest) > 0; {
		if len(p.list) == 0 || len(p.last()) == cap(p.last()) {
			p.list = append(p.list, make([]byte, 0, min(int(p.size)+len(rest), maxPiece)))
		}
		n := min(len(rest), cap(p.last())-len(p.last()))
		p.list[len(p.list)-1] = append(p.last(), rest[:n]...)
		rest, p.size = rest[n:], p.size+int64(n)
	}
	return len(data), nil
}

func (p *Pieces) last() []byte { return p.list[len(p.list)-1] }

// WriteTo writes the content, which stays.
func (p *Pieces) WriteTo(w io.Writer) (written int64, err error) {
	for i := 0; i < len(p.list) && err == nil; i++ {
		var n int
		n, err = w.Write(p.list[i])
		written += int64(n)
	}
	return written, err
}

func (p *Pieces) reader() io.Reader {
	readers := make([]io.Reader, len(p.list))
	for i, piece := range p.list {
		readers[i] = bytes.NewReader(piece)
	}
	return io.MultiReader(readers...)
}

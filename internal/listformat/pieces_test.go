package listformat

import (
	"bytes"
	"io"
	"math/rand/v2"
	"testing"
)

func TestPiecesGiveBackWhatWasWritten(t *testing.T) {
	var pieces Pieces
	var want []byte
	for _, size := range []int{0, 1, 1, 700, maxPiece - 1, 2*maxPiece + 5, 0, 3} {
		data := make([]byte, size)
		_, _ = rand.NewChaCha8([32]byte{byte(len(want))}).Read(data)
		_, _ = pieces.Write(data)
		want = append(want, data...)

		var written bytes.Buffer
		n, _ := pieces.WriteTo(&written)
		read, _ := io.ReadAll(pieces.reader())
		if !bytes.Equal(written.Bytes(), want) || !bytes.Equal(read, want) || n != int64(len(want)) || pieces.Size() != n {
			t.Fatalf("%d bytes come back as %d and %d", len(want), n, len(read))
		}
	}
}

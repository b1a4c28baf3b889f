package lists

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"

	"github.com/irdb-project/irdb/internal/ordered"
)

// Cursor is a digest of a list's lines: the sum of a hash of each. It says nothing of
// how the list came about, so it means the same to every process, and after a restart.
type Cursor struct{ high, low uint64 }

func (c Cursor) String() string { return fmt.Sprintf("%016x%016x", c.high, c.low) }

func parseCursor(text string) (cursor Cursor, valid bool) {
	raw, err := hex.DecodeString(text)
	if err != nil || len(raw) != 16 {
		return cursor, false
	}
	cursor = Cursor{binary.BigEndian.Uint64(raw), binary.BigEndian.Uint64(raw[8:])}
	return cursor, cursor.String() == text
}

// mix is the finaliser of SplitMix64.
func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

func hashOf(line ordered.Key) Cursor {
	first := mix(line.Hi + mix(uint64(line.Slot)+1))
	second := mix(line.Lo + first)
	return Cursor{mix(first + second), second}
}

func (c *Cursor) add(line ordered.Key) {
	hash := hashOf(line)
	c.high, c.low = c.high+hash.high, c.low+hash.low
}

func (c *Cursor) remove(line ordered.Key) {
	hash := hashOf(line)
	c.high, c.low = c.high-hash.high, c.low-hash.low
}

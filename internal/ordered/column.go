package ordered

import (
	"encoding/binary"
	"math"
	"math/bits"
)

// Key sorts by Hi, then Lo, then Slot.
type Key struct {
	Hi, Lo uint64
	// Slot tells apart the entries that share Hi and Lo.
	Slot uint32
}

// Less reports whether k sorts before other.
func (k Key) Less(other Key) bool {
	if k.Hi != other.Hi {
		return k.Hi < other.Hi
	}
	if k.Lo != other.Lo {
		return k.Lo < other.Lo
	}
	return k.Slot < other.Slot
}

// Group returns the first and the last key that share k's Hi and Lo.
func (k Key) Group() (first, last Key) { return Key{k.Hi, k.Lo, 0}, Key{k.Hi, k.Lo, math.MaxUint32} }

// SameGroup reports whether two keys differ in their Slot at most.
func (k Key) SameGroup(other Key) bool { return k.Hi == other.Hi && k.Lo == other.Lo }

// Previous returns the greatest key below k, which must not be the zero key.
func (k Key) Previous() Key {
	slot, borrow := bits.Sub32(k.Slot, 1, 0)
	lo, borrowHi := bits.Sub64(k.Lo, 0, uint64(borrow))
	return Key{k.Hi - borrowHi, lo, slot}
}

// column is a sorted list of keys. Its first byte is the size of each key, and
// the empty string has none. It is immutable, so copies of a node share it.
type column string

// An IPv4 key has Hi 0 and Lo below 2^32. It is narrow if its Slot fits in one byte, and medium if in two.
const (
	narrowSize = 5
	mediumSize = 6
	wideSize   = 20
)

func (k Key) size() byte {
	switch {
	case k.Hi != 0 || k.Lo>>32 != 0 || k.Slot>>16 != 0:
		return wideSize
	case k.Slot>>8 != 0:
		return mediumSize
	}
	return narrowSize
}

func appendKey(buf []byte, key Key, size byte) []byte {
	switch size {
	case narrowSize:
		return append(binary.BigEndian.AppendUint32(buf, uint32(key.Lo)), byte(key.Slot))
	case mediumSize:
		return binary.BigEndian.AppendUint16(binary.BigEndian.AppendUint32(buf, uint32(key.Lo)), uint16(key.Slot))
	}
	buf = binary.BigEndian.AppendUint64(buf, key.Hi)
	buf = binary.BigEndian.AppendUint64(buf, key.Lo)
	return binary.BigEndian.AppendUint32(buf, key.Slot)
}

func newColumn(keys []Key) column {
	size := byte(narrowSize)
	for _, key := range keys {
		size = max(size, key.size())
	}
	buf := append(make([]byte, 0, 1+(fanout+1)*wideSize), size)
	for _, key := range keys {
		buf = appendKey(buf, key, size)
	}
	return column(buf)
}

func (c column) len() int {
	switch {
	case c == "":
		return 0
	case c[0] == narrowSize:
		return (len(c) - 1) / narrowSize
	case c[0] == mediumSize:
		return (len(c) - 1) / mediumSize
	}
	return (len(c) - 1) / wideSize
}

func (c column) uint32At(offset int) uint64 {
	b := c[offset : offset+4]
	return uint64(uint32(b[0])<<24 | uint32(b[1])<<16 | uint32(b[2])<<8 | uint32(b[3]))
}

func (c column) at(i int) Key {
	switch c[0] {
	case narrowSize:
		start := 1 + i*narrowSize
		return Key{Lo: c.uint32At(start), Slot: uint32(c[start+4])}
	case mediumSize:
		start := 1 + i*mediumSize
		return Key{Lo: c.uint32At(start), Slot: uint32(c[start+4])<<8 | uint32(c[start+5])}
	}
	start := 1 + i*wideSize
	return Key{
		Hi:   c.uint32At(start)<<32 | c.uint32At(start+4),
		Lo:   c.uint32At(start+8)<<32 | c.uint32At(start+12),
		Slot: uint32(c.uint32At(start + 16)),
	}
}

// search returns the position of the first key that is not below key, and whether it is key.
func (c column) search(key Key) (position int, found bool) {
	count := c.len()
	low, high := 0, count
	if count > 0 && c[0] == narrowSize && key.size() == narrowSize {
		wanted := key.Lo<<8 | uint64(key.Slot)
		for low < high {
			middle := int(uint(low+high) / 2)
			if start := 1 + middle*narrowSize; c.uint32At(start)<<8|uint64(c[start+4]) < wanted {
				low = middle + 1
			} else {
				high = middle
			}
		}
	}
	for low < high {
		if middle := int(uint(low+high) / 2); c.at(middle).Less(key) {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return low, low < count && c.at(low) == key
}

func (c column) appendKeys(keys []Key, from, to int) []Key {
	for i := from; i < to; i++ {
		keys = append(keys, c.at(i))
	}
	return keys
}

// with returns the column with one more key, at position i.
func (c column) with(i int, key Key) column {
	if c == "" || c[0] < key.size() {
		keys := c.appendKeys(make([]Key, 0, fanout+1), 0, i)
		return newColumn(c.appendKeys(append(keys, key), i, c.len()))
	}
	start := 1 + i*int(c[0])
	return c[:start] + column(appendKey(make([]byte, 0, wideSize), key, c[0])) + c[start:]
}

func (c column) without(i int) column {
	start := 1 + i*int(c[0])
	return c[:start] + c[start+int(c[0]):]
}

// part copies a range of keys, which may make them narrow again.
func (c column) part(from, to int) column {
	return newColumn(c.appendKeys(make([]Key, 0, fanout+1), from, to))
}

package ordered

import "strings"

// MaxTail is the greatest length of a tail.
const MaxTail = 255

// tails holds the tail of each entry of a leaf, after a byte with its length.
// It is empty if no entry has ever had one.
type tails string

// start returns the offset of an entry's length.
func (t tails) start(i int) (offset int) {
	for range i {
		offset += 1 + int(t[offset])
	}
	return offset
}

func (t tails) at(i int) string {
	if t == "" {
		return ""
	}
	start := t.start(i)
	return string(t[start+1 : start+1+int(t[start])])
}

// replace puts the given entries in place of those from one position up to another.
func (t tails) replace(from, to int, entries tails) tails {
	if t == "" {
		return ""
	}
	start := t.start(from)
	return t[:start] + entries + t[start+t[start:].start(to-from):]
}

func (t tails) split(i int) (left, right tails) {
	if t == "" {
		return "", ""
	}
	start := t.start(i)
	return tails(strings.Clone(string(t[:start]))), tails(strings.Clone(string(t[start:])))
}

const noTail tails = "\x00"

// Tail returns the bytes that [Map.SetTail] has stored with a key, if any.
func (s Snapshot[V]) Tail(key Key) string {
	if leaf, i, found := s.find(key); found {
		return leaf.tails.at(i)
	}
	return ""
}

// SetTail stores up to [MaxTail] bytes with a key, adding the key if it is missing.
// Tails are for data of varying length: unlike a string in a value, one needs no
// pointer and no allocation of its own.
func (m *Map[V]) SetTail(key Key, tail string) {
	m.Upsert(key)
	leaf, i, _ := m.find(key)
	if leaf.tails.at(i) == tail {
		return
	}
	if leaf.tails == "" {
		leaf.tails = tails(strings.Repeat(string(noTail), len(leaf.values)))
	}
	leaf.tails = leaf.tails.replace(i, i+1, tails(append([]byte{byte(len(tail))}, tail...)))
}

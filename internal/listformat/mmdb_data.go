package listformat

import (
	"encoding/binary"
	"math"
	"math/bits"

	"github.com/irdb-project/irdb/internal/score"
)

// The types of MMDB values.
const (
	mmdbPointer = 1
	mmdbString  = 2
	mmdbDouble  = 3
	mmdbUint16  = 5
	mmdbUint32  = 6
	mmdbMap     = 7
	mmdbUint64  = 9
	mmdbArray   = 11
)

// mmdbRecord is what a lookup finds. Its categories are one string, since nginx cannot read an array whole.
type mmdbRecord struct {
	reason, categories []byte
	score              score.Cents
	until              int64
}

// mmdbData is the data section of a file. A string is written once, and pointed to from then on.
type mmdbData struct {
	section []byte
	strings map[string]uint32
	// recent has the offsets of some records, so that the lines of a feed share one.
	recent map[string]uint32
	key    []byte
}

// mostRecentRecords bounds the memory for a list of scores, where few records are equal.
const mostRecentRecords = 4096

func newMMDBData() *mmdbData {
	return &mmdbData{strings: map[string]uint32{}, recent: map[string]uint32{}}
}

// add returns the offset of a record.
func (d *mmdbData) add(record mmdbRecord) uint32 {
	d.key = binary.BigEndian.AppendUint64(d.key[:0], uint64(record.score))
	d.key = binary.BigEndian.AppendUint64(d.key, uint64(record.until))
	d.key = append(append(append(d.key, record.reason...), 0), record.categories...)
	if offset, found := d.recent[string(d.key)]; found {
		return offset
	}
	if len(d.recent) == mostRecentRecords {
		clear(d.recent)
	}
	offset := uint32(len(d.section))
	d.recent[string(d.key)] = offset
	d.appendRecord(record)
	return offset
}

// appendRecord leaves out what a line lacks, so that a reader's default applies.
func (d *mmdbData) appendRecord(record mmdbRecord) {
	// The size of a small map is the low bits of its first byte, and grows with each field.
	start := len(d.section)
	d.section = appendMMDBControl(d.section, mmdbMap, 0)
	field := func(name string) {
		d.section[start]++
		d.appendShared([]byte(name))
	}
	field("reason")
	d.appendShared(record.reason)
	if len(record.categories) > 0 {
		field("categories")
		d.appendShared(record.categories)
	}
	if record.score > 0 {
		field("score")
		d.section = binary.BigEndian.AppendUint64(appendMMDBControl(d.section, mmdbDouble, 8), math.Float64bits(record.score.Float()))
	}
	if record.until != score.Never {
		field("expires_at")
		d.section = appendMMDBUint(d.section, mmdbUint64, uint64(record.until))
	}
}

func (d *mmdbData) appendShared(text []byte) {
	const shortPointers, longPointer = 1 << 11, 3 << 3
	switch offset, found := d.strings[string(text)]; {
	case !found:
		d.strings[string(text)] = uint32(len(d.section))
		d.section = appendMMDBString(d.section, string(text))
	case offset < shortPointers:
		d.section = append(d.section, mmdbPointer<<5|byte(offset>>8), byte(offset))
	default:
		d.section = binary.BigEndian.AppendUint32(append(d.section, mmdbPointer<<5|longPointer), offset)
	}
}

// appendMMDBControl starts a value with its type and its size, which is below 16 million.
func appendMMDBControl(buf []byte, kind byte, size int) []byte {
	first := len(buf)
	if kind <= mmdbMap {
		buf = append(buf, kind<<5)
	} else {
		buf = append(buf, 0, kind-mmdbMap)
	}
	switch {
	case size < 29:
		buf[first] |= byte(size)
		return buf
	case size < 285:
		buf[first] |= 29
		return appendLowBytes(buf, uint64(size-29), 1)
	case size < 65821:
		buf[first] |= 30
		return appendLowBytes(buf, uint64(size-285), 2)
	}
	buf[first] |= 31
	return appendLowBytes(buf, uint64(size-65821), 3)
}

func appendLowBytes(buf []byte, value uint64, count int) []byte {
	for i := count - 1; i >= 0; i-- {
		buf = append(buf, byte(value>>(8*i)))
	}
	return buf
}

func appendMMDBString(buf []byte, text string) []byte {
	return append(appendMMDBControl(buf, mmdbString, len(text)), text...)
}

func appendMMDBUint(buf []byte, kind byte, value uint64) []byte {
	size := (bits.Len64(value) + 7) / 8
	return appendLowBytes(appendMMDBControl(buf, kind, size), value, size)
}

func mmdbMetadata(nodes uint32) []byte {
	numbers := []struct {
		name  string
		kind  byte
		value uint64
	}{
		{"binary_format_major_version", mmdbUint16, 2},
		{"binary_format_minor_version", mmdbUint16, 0},
		// Not the time, so that equal lists give equal files. libmaxminddb refuses 0.
		{"build_epoch", mmdbUint64, 1},
		// Also for a list of IPv4 alone, so that asking about IPv6 is no error.
		{"ip_version", mmdbUint16, 6},
		{"node_count", mmdbUint32, uint64(nodes)},
		{"record_size", mmdbUint16, 32},
	}
	buf := appendMMDBControl([]byte("\xab\xcd\xefMaxMind.com"), mmdbMap, len(numbers)+3)
	for _, number := range numbers {
		buf = appendMMDBUint(appendMMDBString(buf, number.name), number.kind, number.value)
	}
	buf = appendMMDBString(appendMMDBString(buf, "database_type"), mmdbType)
	buf = appendMMDBControl(appendMMDBString(buf, "languages"), mmdbArray, 0)
	buf = appendMMDBControl(appendMMDBString(buf, "description"), mmdbMap, 1)
	return appendMMDBString(appendMMDBString(buf, "en"), "IRDB blocklist")
}

package agent

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"maps"
	"net/netip"
	"slices"
	"time"

	"github.com/irdb-project/irdb/internal/ipnet"
)

// A state file is this line and then records. The first record adds the whole list.
// Each is a [recordHead], the three sets whose sizes that gives, and a CRC-32 of all that.
const stateHeader = "IRDB saved list 1\n"

type recordHead struct {
	ConfirmedAtMillis int64
	Counted           time.Duration
	HasList           bool
	// Sizes are those of the spared, added and removed lines, in bytes.
	Sizes [3]uint32
}

type record struct {
	head                   recordHead
	spared, added, removed ipnet.Set
}

var errDamaged = errors.New("the file is damaged, or from another version")

func encodeRecord(current savedList, added, removed ipnet.Set) []byte {
	head := recordHead{ConfirmedAtMillis: current.confirmedAt.UnixMilli(), Counted: current.counted, HasList: current.hasList}
	var sets []byte
	for i, set := range []ipnet.Set{current.spared, added, removed} {
		encoded, _ := set.MarshalBinary() // never fails
		head.Sizes[i] = uint32(len(encoded))
		sets = append(sets, encoded...)
	}
	data, _ := binary.Append(nil, binary.BigEndian, head) // never fails for a fixed size
	data = append(data, sets...)
	return binary.BigEndian.AppendUint32(data, crc32.ChecksumIEEE(data))
}

func decodeRecord(data []byte) (r record, rest []byte, err error) {
	headSize, err := binary.Decode(data, binary.BigEndian, &r.head)
	if err != nil {
		return r, nil, errDamaged
	}
	end := int64(headSize)
	for _, size := range r.head.Sizes {
		end += int64(size)
	}
	if end+crc32.Size > int64(len(data)) || crc32.ChecksumIEEE(data[:end]) != binary.BigEndian.Uint32(data[end:]) {
		return r, nil, errDamaged
	}
	sets := data[headSize:end]
	for i, set := range []*ipnet.Set{&r.spared, &r.added, &r.removed} {
		size := r.head.Sizes[i]
		if set.UnmarshalBinary(sets[:size]) != nil || slices.ContainsFunc(*set, hasHostBits) {
			return r, nil, errDamaged
		}
		sets = sets[size:]
	}
	return r, data[end+crc32.Size:], nil
}

func hasHostBits(line netip.Prefix) bool { return line != line.Masked() }

// decodeState stops at the first damaged record, and returns what came before it, if anything did.
func decodeState(content []byte) (*savedList, error) {
	rest, known := bytes.CutPrefix(content, []byte(stateHeader))
	if !known {
		return nil, errDamaged
	}
	first, rest, err := decodeRecord(rest)
	if err != nil {
		return nil, err
	}
	// changed says of each line that a later record names whether it is listed in the end.
	changed, last := map[netip.Prefix]bool{}, first
	for len(rest) > 0 {
		var next record
		if next, rest, err = decodeRecord(rest); err != nil {
			break
		}
		for _, line := range next.removed {
			changed[line] = false
		}
		for _, line := range next.added {
			changed[line] = true
		}
		last = next
	}
	lines := slices.AppendSeq(first.added, maps.Keys(changed))
	lines = slices.DeleteFunc(lines, func(line netip.Prefix) bool {
		listed, named := changed[line]
		return named && !listed
	})
	return &savedList{
		status:  status{confirmedAt: time.UnixMilli(last.head.ConfirmedAtMillis), counted: last.head.Counted},
		hasList: last.head.HasList, lines: ipnet.NewSet(lines), spared: last.spared,
	}, err
}

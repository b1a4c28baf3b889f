package listformat

import (
	"bytes"
	"encoding/binary"
	"iter"
	"net/netip"
	"slices"
	"strings"

	"github.com/oschwald/maxminddb-golang/v2"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/score"
)

// An MMDB file is a binary tree over the bits of IPv6 addresses, then the records
// that its leaves point to, then metadata: https://maxmind.github.io/MaxMind-DB/.
// A change to one line renumbers the whole tree, so lines are first packed one by
// one, and the file is compiled from those.

const mmdbType = "IRDB-Blocklist"

// notInMMDB is cut out of every line. The tree keeps IPv4 at ::/96, and again at
// ::ffff:0:0/96, so an IPv6 range over those would list every IPv4 client. And
// ::1 shares its place with 0.0.0.1, so 0.0.0.0/8 would list the IPv6 loopback.
var notInMMDB = ipnet.Set{netip.MustParsePrefix("0.0.0.1/32"), netip.MustParsePrefix("::/96"), mappedIPv4[0]}

// appendPackedLine writes what [unpackLine] reads. The form never leaves the process.
func appendPackedLine(buf []byte, line netip.Prefix, details *Details) []byte {
	buf = append(buf, byte(line.Bits()), byte(line.Addr().BitLen()/8))
	buf, _ = line.Addr().AppendBinary(buf) // never fails
	buf = binary.BigEndian.AppendUint64(buf, uint64(details.Score))
	buf = binary.BigEndian.AppendUint64(buf, uint64(details.Until))
	buf = append(append(buf, details.Reason...), 0)
	return append(details.appendCategories(buf), 0)
}

func unpackLine(packed []byte) (line netip.Prefix, record mmdbRecord, rest []byte) {
	bits, size, rest := int(packed[0]), packed[1], packed[2:]
	addr, _ := netip.AddrFromSlice(rest[:size])
	rest = rest[size:]
	record.score, record.until = score.Cents(binary.BigEndian.Uint64(rest)), int64(binary.BigEndian.Uint64(rest[8:]))
	record.reason, rest, _ = bytes.Cut(rest[16:], []byte{0})
	record.categories, rest, _ = bytes.Cut(rest, []byte{0})
	return netip.PrefixFrom(addr, bits), record, rest
}

func compileMMDB(count int, packed iter.Seq[[]byte], write func([]byte)) {
	tree, data := newMMDBTree(count), newMMDBData()
	for rest := range packed {
		for len(rest) > 0 {
			var line netip.Prefix
			var record mmdbRecord
			line, record, rest = unpackLine(rest)
			if !notInMMDB.Overlaps(line) {
				tree.add(line, data.add(record))
				continue
			}
			for piece := range ipnet.Subtract(slices.Values([]netip.Prefix{line}), notInMMDB) {
				tree.add(piece, data.add(record))
			}
		}
	}
	nodes := tree.write(len(data.section), write)
	write(make([]byte, mmdbSeparatorSize))
	write(data.section)
	write(mmdbMetadata(nodes))
}

// readMMDB gives nothing for another program's database, and stops where a file is damaged.
func readMMDB(content []byte) (explained Explanations) {
	reader, err := maxminddb.OpenBytes(content)
	if err != nil || reader.Metadata.DatabaseType != mmdbType {
		return explained
	}
	// A damaged file may share nodes, so that a walk would never end. So every leaf
	// is counted: a sound file shows none but those of IPv4 twice.
	leaves := uint(0)
	for network := range reader.Networks(maxminddb.IncludeNetworksWithoutData(), maxminddb.IncludeAliasedNetworks()) {
		leaves++
		if network.Err() != nil || leaves > 2*(reader.Metadata.NodeCount+1) {
			break
		}
		if network.Found() && !network.Prefix().Addr().Is4In6() && explained.addNetwork(network) != nil {
			break
		}
	}
	return explained
}

func (e *Explanations) addNetwork(network maxminddb.Result) error {
	record := struct {
		Reason     string  `maxminddb:"reason"`
		Categories string  `maxminddb:"categories"`
		Score      float64 `maxminddb:"score"`
		ExpiresAt  int64   `maxminddb:"expires_at"`
	}{ExpiresAt: score.Never}
	if err := network.Decode(&record); err != nil {
		return err
	}
	line := network.Prefix()
	if !line.IsValid() || notInMMDB.Overlaps(line) {
		return ipnet.ErrPrefix
	}
	return e.add(line, cause{api.ReasonKind(record.Reason), strings.Fields(record.Categories)}, record.Score, record.ExpiresAt)
}

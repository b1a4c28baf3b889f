package firewall

import (
	"encoding/binary"
	"errors"
	"math/bits"
	"net/netip"
	"slices"
	"time"

	"github.com/mdlayher/netlink"
	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"github.com/irdb-project/irdb/internal/listformat"
)

// The library that gives these constants sends one entry a request. This file sends many.
const (
	ipsetAdd    = nl.IPSET_CMD_ADD
	ipsetDelete = nl.IPSET_CMD_DEL
	ipsetSwap   = nl.IPSET_CMD_SWAP
	ipsetRename = nl.IPSET_CMD_RENAME

	errIpsetOtherType = unix.Errno(nl.IPSET_ERR_TYPE_MISMATCH)
	errIpsetInUse     = unix.Errno(nl.IPSET_ERR_BUSY)
)

const (
	ipsetType = "hash:net"
	// ipsetRevision is not the newest, so that an older ipset program can list the sets.
	ipsetRevision = 6
	// entriesPerRequest keeps them within the 64 KiB of one attribute.
	entriesPerRequest = 1024
	busyPatience      = 5 * time.Second
)

func ipsetRequest(command uint8, set familySet) request {
	attrs := newAttributes()
	attrs.Uint8(nl.IPSET_ATTR_PROTOCOL, nl.IPSET_PROTOCOL)
	attrs.String(nl.IPSET_ATTR_SETNAME, set.name)
	return request{subsystem: unix.NFNL_SUBSYS_IPSET, command: command, family: set.family, attributes: attrs}
}

// create makes the set that the ipset list format makes, with room for some entries.
func (s *ipset) create(set familySet, entries int) error {
	r := ipsetRequest(nl.IPSET_CMD_CREATE, set)
	r.attributes.String(nl.IPSET_ATTR_TYPENAME, ipsetType)
	r.attributes.Uint8(nl.IPSET_ATTR_REVISION, ipsetRevision)
	r.attributes.Uint8(nl.IPSET_ATTR_FAMILY, set.family)
	r.attributes.Nested(nl.IPSET_ATTR_DATA, func(data *netlink.AttributeEncoder) error {
		buckets := uint32(1) << bits.Len(uint(entries/4))
		data.Uint32(nl.IPSET_ATTR_HASHSIZE|netlink.NetByteOrder, max(buckets, 1024))
		data.Uint32(nl.IPSET_ATTR_MAXELEM|netlink.NetByteOrder, listformat.IpsetMaxEntries)
		return nil
	})
	return s.kernel.ask(r, nil)
}

func (s *ipset) destroy(set familySet) error {
	return s.askWhenFree(ipsetRequest(nl.IPSET_CMD_DESTROY, set))
}

// askWhenFree tries for a while, since a set is busy while any program lists it.
func (s *ipset) askWhenFree(r request) error {
	deadline := time.Now().Add(busyPatience)
	for {
		err := s.kernel.ask(r, nil)
		if busy := errors.Is(err, unix.EBUSY) || errors.Is(err, errIpsetInUse); !busy || time.Now().After(deadline) {
			return err
		}
		time.Sleep(50 * time.Millisecond)
	}
}

// relate swaps two sets, or renames the first.
func (s *ipset) relate(command uint8, first, second familySet) error {
	r := ipsetRequest(command, first)
	r.attributes.String(nl.IPSET_ATTR_SETNAME2, second.name)
	return s.askWhenFree(r)
}

// edit adds or deletes entries. One that is already so is no error.
func (s *ipset) edit(command uint8, set familySet, entries []netip.Prefix) error {
	for chunk := range slices.Chunk(entries, entriesPerRequest) {
		r := ipsetRequest(command, set)
		// The kernel takes many entries only with a line number, as "ipset restore" sends.
		r.attributes.Uint32(nl.IPSET_ATTR_LINENO, 0)
		r.attributes.Nested(nl.IPSET_ATTR_ADT, func(list *netlink.AttributeEncoder) error {
			for _, entry := range chunk {
				encodeIpsetEntry(list, entry)
			}
			return nil
		})
		if err := s.kernel.ask(r, nil); err != nil {
			return err
		}
	}
	return nil
}

func encodeIpsetEntry(list *netlink.AttributeEncoder, entry netip.Prefix) {
	list.Nested(nl.IPSET_ATTR_DATA, func(data *netlink.AttributeEncoder) error {
		data.Nested(nl.IPSET_ATTR_IP, func(ip *netlink.AttributeEncoder) error {
			kind := uint16(nl.IPSET_ATTR_IPADDR_IPV6)
			if entry.Addr().Is4() {
				kind = nl.IPSET_ATTR_IPADDR_IPV4
			}
			ip.Bytes(kind|netlink.NetByteOrder, entry.Addr().AsSlice())
			return nil
		})
		data.Uint8(nl.IPSET_ATTR_CIDR, uint8(entry.Bits()))
		return nil
	})
}

// list calls each with the entries that block. asMade says that the set and its
// entries are of the kind that create and edit make.
func (s *ipset) list(set familySet, each func(entry netip.Prefix)) (asMade bool, err error) {
	r := ipsetRequest(nl.IPSET_CMD_LIST, set)
	r.dump = true
	asMade = true
	err = s.kernel.ask(r, func(answer []byte) {
		// Only the first answer describes the set.
		if header := attribute(answer, nl.IPSET_ATTR_DATA); header != nil {
			asMade = textAttribute(answer, nl.IPSET_ATTR_TYPENAME) == ipsetType &&
				slices.Equal(attribute(answer, nl.IPSET_ATTR_FAMILY), []byte{set.family}) &&
				numberAttribute(header, nl.IPSET_ATTR_MAXELEM) == listformat.IpsetMaxEntries &&
				attribute(header, nl.IPSET_ATTR_TIMEOUT) == nil
		}
		for _, data := range attributes(attribute(answer, nl.IPSET_ATTR_ADT)) {
			if entry, blocks := decodeIpsetEntry(data); blocks {
				each(entry)
			} else {
				asMade = false
			}
		}
	})
	return asMade && err == nil, err
}

func decodeIpsetEntry(data []byte) (entry netip.Prefix, blocks bool) {
	var addr netip.Addr
	length := -1
	for kind, value := range attributes(data) {
		switch {
		case kind == nl.IPSET_ATTR_IP && len(value) > unix.NLA_HDRLEN:
			addr, _ = netip.AddrFromSlice(value[unix.NLA_HDRLEN:])
		case kind == nl.IPSET_ATTR_CIDR && len(value) == 1:
			length = int(value[0])
		case kind == nl.IPSET_ATTR_CADT_FLAGS && len(value) == 4 && binary.BigEndian.Uint32(value)&nl.IPSET_FLAG_NOMATCH != 0:
			return netip.Prefix{}, false
		}
	}
	entry = netip.PrefixFrom(addr, length).Masked()
	return entry, entry.IsValid() && !addr.Is4In6()
}

package main

import (
	"bufio"
	"encoding/binary"
	"io"
	"net/netip"

	"github.com/irdb-project/irdb/api"
)

const (
	textFile   = "addresses.txt"
	packedFile = "addresses.bin"
	// maxAddresses is the most that a machine with 24 GB is meant to hold.
	maxAddresses = 100_000_000
	// firstMulticast is the first octet from which no address is dealt.
	firstMulticast = 224
)

// An addressPool deals distinct IPv4 addresses, the same in every run. They are
// scattered, because neighbours would flatter both storage and lists. It is not
// safe for concurrent use.
type addressPool struct {
	loaded [][4]byte
	draws  uint32
}

func newAddressPool(size int) *addressPool {
	p := &addressPool{loaded: make([][4]byte, size)}
	for i := range p.loaded {
		p.loaded[i] = p.deal()
	}
	return p
}

func (p *addressPool) deal() (addr [4]byte) {
	// No list holds a loopback or link-local address.
	for addr[0] == 0 || addr[0] == 127 || addr[0] >= firstMulticast || netip.AddrFrom4(addr).IsLinkLocalUnicast() {
		p.draws++
		binary.BigEndian.PutUint32(addr[:], scatter(p.draws))
	}
	return addr
}

// scatter is the last step of MurmurHash3. No two numbers give the same result,
// so the pool need not remember what it has dealt.
func scatter(n uint32) uint32 {
	n = (n ^ n>>16) * 0x85ebca6b
	n = (n ^ n>>13) * 0xc2b2ae35
	return n ^ n>>16
}

// freshReports returns reports of n addresses that no server has seen.
func (p *addressPool) freshReports(n int) []api.Report {
	reports := make([]api.Report, n)
	for i := range reports {
		reports[i] = api.Report{IP: dotted(p.deal()), Category: category}
	}
	return reports
}

func (p *addressPool) writeText(w io.Writer) error { return p.writePart(w, 0, 1) }

// writePart divides the address space into equal ranges, and writes the addresses in one.
func (p *addressPool) writePart(w io.Writer, part, parts int) error {
	out := bufio.NewWriter(w)
	for _, addr := range p.loaded {
		if int(addr[0])*parts/firstMulticast == part {
			_, _ = out.Write(append(netip.AddrFrom4(addr).AppendTo(out.AvailableBuffer()), '\n'))
		}
	}
	return out.Flush()
}

func (p *addressPool) writePacked(w io.Writer) error {
	out := bufio.NewWriter(w)
	for i := range p.loaded {
		_, _ = out.Write(p.loaded[i][:])
	}
	return out.Flush()
}

func dotted(addr [4]byte) string { return netip.AddrFrom4(addr).String() }

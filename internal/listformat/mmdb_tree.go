package listformat

import (
	"encoding/binary"
	"math"
	"math/bits"
	"net/netip"
	"slices"
	"sort"
)

const (
	// mmdbSeparatorSize is the number of zeros between the tree and the data.
	mmdbSeparatorSize = 16
	// ipv4Depth is where the addresses of IPv4 start in the tree.
	ipv4Depth = 96
)

// mmdbTree writes the search tree of sorted lines without building it. A list of a
// million addresses has over ten million nodes, and this holds only the leaves.
//
// Nodes are numbered in the order of a walk that takes a node, its left side and then its
// right. So the nodes that a leaf shares with no earlier leaf have consecutive numbers.
type mmdbTree struct {
	leaves []mmdbLeaf
	nodes  uint32

	node [8]byte
	out  func([]byte)
}

type mmdbLeaf struct {
	high, low uint64
	// record is an offset in the data section.
	record uint32
	// base plus a depth is the number of the leaf's own node at that depth.
	base  uint32
	depth uint8
	// isAlias says that the leaf leads to the tree of IPv4, and has no record.
	isAlias bool
}

func newMMDBTree(lines int) *mmdbTree { return &mmdbTree{leaves: make([]mmdbLeaf, 0, lines+1)} }

func leafOf(line netip.Prefix) mmdbLeaf {
	addr := line.Addr().As16()
	leaf := mmdbLeaf{high: binary.BigEndian.Uint64(addr[:]), low: binary.BigEndian.Uint64(addr[8:]), depth: uint8(line.Bits())}
	if line.Addr().Is4() {
		leaf.low &= math.MaxUint32
		leaf.depth += ipv4Depth
	}
	return leaf
}

func (l *mmdbLeaf) goesRight(depth int) bool {
	if depth < 64 {
		return l.high>>(63-depth)&1 == 1
	}
	return l.low>>(127-depth)&1 == 1
}

func (l *mmdbLeaf) commonBits(other *mmdbLeaf) int {
	if l.high != other.high {
		return bits.LeadingZeros64(l.high ^ other.high)
	}
	return 64 + bits.LeadingZeros64(l.low^other.low)
}

// add takes the lines in order. None may overlap another, or [notInMMDB].
func (t *mmdbTree) add(line netip.Prefix, record uint32) {
	leaf := leafOf(line)
	leaf.record = record
	t.leaves = append(t.leaves, leaf)
}

// aliasMappedIPv4 gives ::ffff:192.0.2.1 the answer of 192.0.2.1, as a lookup in IRDB does.
// That is how a socket for both families shows an IPv4 client.
func (t *mmdbTree) aliasMappedIPv4() {
	if len(t.leaves) == 0 || t.leaves[0].commonBits(new(mmdbLeaf)) < ipv4Depth {
		return // nothing of IPv4 is listed
	}
	alias := leafOf(mappedIPv4[0])
	alias.isAlias = true
	at := sort.Search(len(t.leaves), func(i int) bool { return t.leaves[i].high > 0 || t.leaves[i].low > alias.low })
	t.leaves = slices.Insert(t.leaves, at, alias)
}

// number sets the base of each leaf, and returns the count of nodes.
func (t *mmdbTree) number() (nodes int64) {
	for i := range t.leaves {
		leaf, firstOwn := &t.leaves[i], 0
		if i > 0 {
			firstOwn = leaf.commonBits(&t.leaves[i-1]) + 1
		}
		leaf.base = uint32(nodes - int64(firstOwn))
		nodes += int64(int(leaf.depth) - firstOwn)
	}
	return max(nodes, 1) // an empty tree still has its root
}

// write passes the nodes to out, and returns their count.
func (t *mmdbTree) write(dataSize int, out func([]byte)) uint32 {
	t.aliasMappedIPv4()
	nodes := t.number()
	if nodes+mmdbSeparatorSize+int64(dataSize) > math.MaxUint32 {
		// That takes over 25 million lines, and a file of tens of gigabytes.
		panic("the list is too large for the 32-bit records of an MMDB file")
	}
	t.nodes, t.out = uint32(nodes), out
	t.writeNode(t.leaves, 0)
	return t.nodes
}

// writeNode writes the node above some leaves, and all the nodes below it.
func (t *mmdbTree) writeNode(leaves []mmdbLeaf, depth int) {
	split := sort.Search(len(leaves), func(i int) bool { return leaves[i].goesRight(depth) })
	left, right := t.link(leaves[:split], depth+1), t.link(leaves[split:], depth+1)
	binary.BigEndian.PutUint32(t.node[:], left)
	binary.BigEndian.PutUint32(t.node[4:], right)
	t.out(t.node[:])
	if hasNode(leaves[:split], depth+1) {
		t.writeNode(leaves[:split], depth+1)
	}
	if hasNode(leaves[split:], depth+1) {
		t.writeNode(leaves[split:], depth+1)
	}
}

func hasNode(leaves []mmdbLeaf, depth int) bool {
	return len(leaves) > 0 && int(leaves[0].depth) > depth
}

// link returns what a node holds for the side that has these leaves.
func (t *mmdbTree) link(leaves []mmdbLeaf, depth int) uint32 {
	switch {
	case len(leaves) == 0:
		return t.nodes
	case hasNode(leaves, depth):
		return leaves[0].base + uint32(depth)
	case leaves[0].isAlias:
		return t.leaves[0].base + ipv4Depth
	}
	return t.nodes + mmdbSeparatorSize + leaves[0].record
}

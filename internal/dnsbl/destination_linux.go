package dnsbl

import (
	"cmp"
	"net"
	"net/netip"
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// destination is the control message that says to which address a packet was sent.
type destination struct {
	header unix.Cmsghdr
	// info has room for the IPv4 form too.
	info unix.Inet6Pktinfo
}

// noteDestinations asks for a [destination] with each packet. An IPv6 socket gives one for IPv4 packets too.
func noteDestinations(conn *net.UDPConn) error {
	level, option := unix.IPPROTO_IPV6, unix.IPV6_RECVPKTINFO
	if conn.LocalAddr().(*net.UDPAddr).IP.To4() != nil {
		level, option = unix.IPPROTO_IP, unix.IP_PKTINFO
	}
	socket, err := conn.SyscallConn()
	if err != nil {
		return err
	}
	var refusal error
	err = socket.Control(func(fd uintptr) { refusal = unix.SetsockoptInt(int(fd), level, option, 1) })
	return cmp.Or(err, os.NewSyscallError("setsockopt", refusal))
}

// makeSource turns it into the control message of the reply. It leaves the interface
// to the routing table, unless the address means nothing without one.
func (d *destination) makeSource() {
	if d.header.Level == unix.IPPROTO_IP {
		(*unix.Inet4Pktinfo)(unsafe.Pointer(&d.info)).Ifindex = 0
	} else if !netip.AddrFrom16(d.info.Addr).IsLinkLocalUnicast() {
		d.info.Ifindex = 0
	}
}

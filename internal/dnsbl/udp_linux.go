package dnsbl

import (
	"net/netip"
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// batchSize is how many packets one system call reads or writes, at most.
const batchSize = 64

// mmsghdr is the kernel's struct of that name.
type mmsghdr struct {
	unix.Msghdr
	size uint32
}

// exchange holds one query and its reply.
type exchange struct {
	// peer has room for an IPv4 socket address too.
	peer           unix.RawSockaddrInet6
	destination    destination
	query, reply   [maxUDPSize]byte
	queryV, replyV unix.Iovec
}

func (e *exchange) client() netip.Addr {
	if e.peer.Family == unix.AF_INET {
		return netip.AddrFrom4((*unix.RawSockaddrInet4)(unsafe.Pointer(&e.peer)).Addr)
	}
	return netip.AddrFrom16(e.peer.Addr)
}

// batch is the memory of one worker. The batches of x/net would allocate an address for each packet.
type batch struct {
	exchanges        [batchSize]exchange
	queries, replies [batchSize]mmsghdr
	// received counts the queries in hand, and unsent is part of replies.
	received int
	unsent   []mmsghdr
	err      error
}

func newBatch() *batch {
	b := new(batch)
	for i := range b.exchanges {
		e := &b.exchanges[i]
		e.queryV.Base, e.replyV.Base = &e.query[0], &e.reply[0]
		e.queryV.SetLen(len(e.query))
		b.queries[i].Msghdr = unix.Msghdr{
			Name: (*byte)(unsafe.Pointer(&e.peer)), Control: (*byte)(unsafe.Pointer(&e.destination)), Iov: &e.queryV, Iovlen: 1,
		}
		b.queries[i].offerRoom()
	}
	return b
}

// offerRoom sets the lengths that the kernel overwrites.
func (h *mmsghdr) offerRoom() {
	h.Namelen = unix.SizeofSockaddrInet6
	h.SetControllen(int(unsafe.Sizeof(destination{})))
}

func (s *Server) serveUDP() error {
	socket, err := s.udp.SyscallConn()
	if err != nil {
		return err
	}
	b := newBatch()
	receive, send := b.receive, b.send
	for {
		if err := socket.Read(receive); err != nil {
			return err
		}
		if b.err != nil {
			return b.err
		}
		b.answer(s.responder)
		if err := socket.Write(send); err != nil {
			return err
		}
	}
}

// receive returns false to wait for a packet.
func (b *batch) receive(fd uintptr) bool {
	count, errno := transfer(unix.SYS_RECVMMSG, fd, b.queries[:])
	b.received = count
	if errno != 0 && errno != unix.EAGAIN && errno != unix.EINTR && errno != unix.ENOMEM {
		b.err = os.NewSyscallError("recvmmsg", errno)
	}
	return errno != unix.EAGAIN
}

func (b *batch) answer(r *responder) {
	b.unsent = b.replies[:0]
	for i := range b.received {
		e, query := &b.exchanges[i], &b.queries[i]
		if message := r.respond(e.reply[:], e.query[:query.size], e.client(), true); message != nil {
			reply := *query
			reply.Iov, reply.Flags = &e.replyV, 0
			e.replyV.SetLen(len(message))
			if query.Controllen > 0 {
				e.destination.makeSource()
			}
			b.unsent = append(b.unsent, reply)
		}
		query.offerRoom()
	}
}

// send returns false to wait for room.
func (b *batch) send(fd uintptr) bool {
	for len(b.unsent) > 0 {
		switch count, errno := transfer(unix.SYS_SENDMMSG, fd, b.unsent); errno {
		case 0:
			b.unsent = b.unsent[count:]
		case unix.EAGAIN:
			return false
		case unix.EINTR:
		default:
			// The first reply has no route, or a firewall stops it. The others must still go.
			b.unsent = b.unsent[1:]
		}
	}
	return true
}

// transfer calls recvmmsg or sendmmsg, and returns how many packets that moved.
func transfer(call, fd uintptr, packets []mmsghdr) (int, unix.Errno) {
	count, _, errno := unix.Syscall6(call, fd, uintptr(unsafe.Pointer(&packets[0])), uintptr(len(packets)), 0, 0, 0)
	if errno != 0 {
		return 0, errno
	}
	return int(count), 0
}

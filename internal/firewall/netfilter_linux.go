package firewall

import (
	"encoding/binary"
	"errors"
	"fmt"
	"iter"
	"os"
	"runtime"
	"syscall"
	"time"

	"github.com/mdlayher/netlink"
	"golang.org/x/sys/unix"
)

// netfilter asks the kernel over netlink. The zero value is ready.
//
// The libraries read a dump a page at a time, and keep all of it. The kernel walks
// an nftables set from its start for each read, so this one reads the most that
// the kernel will send, and passes each message on.
type netfilter struct {
	// buffer is nil while there is no socket.
	buffer []byte
	socket int
}

const (
	kernelTimeout = time.Minute
	largestRead   = 64 << 10
	// familyHeaderSize is that of nfgenmsg, which stands before a message's attributes.
	familyHeaderSize = 4
)

// request is one message to the kernel.
type request struct {
	subsystem, command, family uint8
	dump                       bool
	attributes                 *netlink.AttributeEncoder
}

func newAttributes() *netlink.AttributeEncoder {
	encoder := netlink.NewAttributeEncoder()
	encoder.ByteOrder = binary.BigEndian
	return encoder
}

// ask sends a request, and calls each, unless it is nil, with the attributes of
// every answer. They are good until each returns. A refusal is a [unix.Errno].
func (n *netfilter) ask(r request, each func(answer []byte)) error {
	payload, err := r.attributes.Encode()
	if err != nil {
		return err
	}
	flags := uint16(unix.NLM_F_REQUEST | unix.NLM_F_ACK)
	if r.dump {
		flags = unix.NLM_F_REQUEST | unix.NLM_F_DUMP
	}
	message := make([]byte, unix.NLMSG_HDRLEN+familyHeaderSize)
	binary.NativeEndian.PutUint32(message, uint32(len(message)+len(payload)))
	binary.NativeEndian.PutUint16(message[4:], uint16(r.subsystem)<<8|uint16(r.command))
	binary.NativeEndian.PutUint16(message[6:], flags)
	message[unix.NLMSG_HDRLEN] = r.family

	if err := n.open(); err != nil {
		return err
	}
	status, err := n.exchange(append(message, payload...), each)
	if err != nil {
		// The rest of the answer must not be taken for the next one.
		n.buffer = nil
		return errors.Join(err, unix.Close(n.socket))
	}
	if status != 0 {
		return status
	}
	return nil
}

func (n *netfilter) open() error {
	if n.buffer != nil {
		return nil
	}
	socket, err := unix.Socket(unix.AF_NETLINK, unix.SOCK_RAW|unix.SOCK_CLOEXEC, unix.NETLINK_NETFILTER)
	if err != nil {
		return os.NewSyscallError("opening a netfilter socket", err)
	}
	timeout := unix.NsecToTimeval(kernelTimeout.Nanoseconds())
	if err := unix.SetsockoptTimeval(socket, unix.SOL_SOCKET, unix.SO_RCVTIMEO, &timeout); err != nil {
		return errors.Join(err, unix.Close(socket))
	}
	n.socket, n.buffer = socket, make([]byte, largestRead)
	return nil
}

func (n *netfilter) exchange(message []byte, each func(answer []byte)) (status unix.Errno, err error) {
	if err := unix.Sendto(n.socket, message, 0, &unix.SockaddrNetlink{Family: unix.AF_NETLINK}); err != nil {
		return 0, os.NewSyscallError("sendto", err)
	}
	for {
		size, err := unix.Read(n.socket, n.buffer)
		if errors.Is(err, unix.EINTR) {
			continue
		}
		if err != nil {
			return 0, os.NewSyscallError("read", err)
		}
		answers, err := syscall.ParseNetlinkMessage(n.buffer[:size])
		if err != nil {
			return 0, err
		}
		for _, answer := range answers {
			switch {
			case len(answer.Data) < familyHeaderSize:
				return 0, errors.New("the kernel sent a short message")
			case answer.Header.Type == unix.NLMSG_ERROR || answer.Header.Type == unix.NLMSG_DONE:
				return unix.Errno(-int32(binary.NativeEndian.Uint32(answer.Data))), nil
			case each != nil:
				each(answer.Data[familyHeaderSize:])
			}
		}
	}
}

// attributes yields the type and the value of each attribute, without copying.
func attributes(data []byte) iter.Seq2[uint16, []byte] {
	return func(yield func(uint16, []byte) bool) {
		for rest := data; len(rest) >= unix.NLA_HDRLEN; {
			length := int(binary.NativeEndian.Uint16(rest))
			kind := binary.NativeEndian.Uint16(rest[2:]) &^ (unix.NLA_F_NESTED | unix.NLA_F_NET_BYTEORDER)
			if length < unix.NLA_HDRLEN || length > len(rest) || !yield(kind, rest[unix.NLA_HDRLEN:length]) {
				return
			}
			padded := (length + unix.NLA_ALIGNTO - 1) / unix.NLA_ALIGNTO * unix.NLA_ALIGNTO
			rest = rest[min(padded, len(rest)):]
		}
	}
}

// attribute returns the value of one attribute, or nil.
func attribute(data []byte, wanted uint16) []byte {
	for kind, value := range attributes(data) {
		if kind == wanted {
			return value
		}
	}
	return nil
}

func textAttribute(data []byte, kind uint16) string {
	return unix.ByteSliceToString(attribute(data, kind))
}

// numberAttribute returns 0 for an attribute that is missing.
func numberAttribute(data []byte, kind uint16) uint32 {
	if value := attribute(data, kind); len(value) == 4 {
		return binary.BigEndian.Uint32(value)
	}
	return 0
}

// explainKernel names the subsystem, and adds the remedy to the errors that have one.
func explainKernel(subsystem string, err error) error {
	switch {
	case err == nil || errors.Is(err, ErrAltered):
		return err
	case errors.Is(err, unix.EPERM):
		return fmt.Errorf("%s: %w; run as root, or with CAP_NET_ADMIN", subsystem, err)
	case errors.Is(err, unix.EPROTONOSUPPORT) || errors.Is(err, unix.EOPNOTSUPP) || errors.Is(err, unix.EINVAL):
		return fmt.Errorf("%[1]s: %[2]w; does this kernel have the modules for %[1]s?", subsystem, err)
	}
	return fmt.Errorf("%s: %w", subsystem, err)
}

// cpuTime runs a task, and returns the time that it spent on a core, the kernel's
// work included. Unlike the time that has passed, it does not grow under load.
func cpuTime(task func()) time.Duration {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	var before, after unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_THREAD_CPUTIME_ID, &before) // every Linux has this clock
	task()
	_ = unix.ClockGettime(unix.CLOCK_THREAD_CPUTIME_ID, &after)
	return time.Duration(after.Nano() - before.Nano())
}

package express

import (
	"errors"
	"net"
	"sync"
)

// handover is the listener that net/http sees. It also passes on the errors of
// the real one, so that net/http decides whether to wait or to give up.
type handover struct {
	net.Listener
	accepted  chan accepted
	closed    chan struct{}
	closeOnce sync.Once
}

type accepted struct {
	conn net.Conn
	err  error
}

func newHandover(listener net.Listener) *handover {
	return &handover{Listener: listener, accepted: make(chan accepted), closed: make(chan struct{})}
}

// pass reports whether net/http is still listening.
func (h *handover) pass(conn net.Conn, err error) bool {
	select {
	case h.accepted <- accepted{conn, err}:
		return true
	case <-h.closed:
		return false
	}
}

func (h *handover) Accept() (net.Conn, error) {
	select {
	case next := <-h.accepted:
		return next.conn, next.err
	case <-h.closed:
		return nil, net.ErrClosed
	}
}

func (h *handover) Close() error {
	h.closeOnce.Do(func() { close(h.closed) })
	return h.Listener.Close()
}

// resumed is a connection with the bytes that were read from it put back.
type resumed struct {
	net.Conn
	unread []byte
}

func (r *resumed) Read(p []byte) (int, error) {
	if r.unread == nil {
		return r.Conn.Read(p)
	}
	n := copy(p, r.unread)
	r.unread = r.unread[n:]
	if len(r.unread) == 0 {
		r.unread = nil
	}
	return n, nil
}

// CloseWrite lets a refusal reach a client that is still sending its body.
func (r *resumed) CloseWrite() error {
	if socket, halves := r.Conn.(*net.TCPConn); halves {
		return socket.CloseWrite()
	}
	return errors.ErrUnsupported
}

package dnsbl

import (
	"bufio"
	"errors"
	"io"
	"net"
	"slices"
	"time"
)

const (
	maxConnections, maxStrangers = 512, 16
	// exchangeTimeout is for a whole query and its reply, with the wait before them.
	exchangeTimeout = 10 * time.Second
	acceptPause     = 100 * time.Millisecond
)

// connections holds a token for each open connection.
type connections chan struct{}

func (s *Server) serveTCP() error {
	for {
		conn, err := s.tcp.Accept()
		if errors.Is(err, net.ErrClosed) {
			return err
		} else if err != nil {
			// Such as a lack of file descriptors, which passes.
			time.Sleep(acceptPause)
			continue
		}
		s.admit(conn)
	}
}

// admit closes a connection that is over the limit.
func (s *Server) admit(conn net.Conn) {
	open := s.strangers
	if s.allows(conn.RemoteAddr().(*net.TCPAddr).AddrPort().Addr()) {
		open = s.allowed
	}
	select {
	case open <- struct{}{}:
		s.conversations.Go(func() {
			s.converse(conn)
			<-open
			_ = conn.Close()
		})
	default:
		_ = conn.Close()
	}
}

// converse answers a connection's queries in order. A client that may not ask gets one refusal.
func (s *Server) converse(conn net.Conn) {
	defer s.interruptOnStop(conn)()
	client, in := conn.RemoteAddr().(*net.TCPAddr).AddrPort().Addr(), bufio.NewReader(conn)
	var packet []byte
	// A message follows its length, which takes two bytes.
	frame := make([]byte, 2+maxUDPSize)
	for {
		// The check comes second, since the new deadline may undo an interruption.
		if conn.SetDeadline(time.Now().Add(exchangeTimeout)) != nil || s.stopping.Err() != nil {
			return
		}
		if _, err := io.ReadFull(in, frame[:2]); err != nil {
			return
		}
		size := int(wire.Uint16(frame))
		packet = slices.Grow(packet[:0], size)[:size]
		if _, err := io.ReadFull(in, packet); err != nil {
			return
		}
		message := s.respond(frame[2:], packet, client, false)
		if message == nil {
			return
		}
		wire.PutUint16(frame, uint16(len(message)))
		if _, err := conn.Write(frame[:2+len(message)]); err != nil || !s.allows(client) {
			return
		}
	}
}

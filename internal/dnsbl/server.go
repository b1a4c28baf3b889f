package dnsbl

import (
	"context"
	"errors"
	"log/slog"
	"net"
	"runtime"
	"strings"
	"sync"
	"syscall"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/irdb-project/irdb/internal/config"
)

const (
	// maxUDPWorkers is low because they share one socket.
	maxUDPWorkers = 4
	// udpQueueBytes lets a burst wait. The system may allow less.
	udpQueueBytes = 2 << 20
)

// Server answers on one port. It is safe for concurrent use.
type Server struct {
	*responder
	udp *net.UDPConn
	tcp net.Listener
	// The connections of clients that may not ask have a limit of their own, so that they crowd out no others.
	allowed, strangers connections
	// stopping ends when no more queries are to be read, and closing when no more replies are to be written.
	stopping, closing context.Context
	stop, cutOff      context.CancelFunc
	// served is closed when Serve returns.
	served chan struct{}
	// conversations counts the goroutines of TCP connections.
	conversations sync.WaitGroup
}

// Listen binds the port. The caller must run [Server.Serve].
func Listen(ctx context.Context, settings config.DNSBL, logger *slog.Logger) (*Server, error) {
	tcp, udp, err := bindBoth(ctx, settings.Listen)
	// The free TCP port that the system picks may be taken for UDP.
	for tries := 0; errors.Is(err, syscall.EADDRINUSE) && strings.HasSuffix(settings.Listen, ":0") && tries < 10; tries++ {
		tcp, udp, err = bindBoth(ctx, settings.Listen)
	}
	if err != nil {
		return nil, err
	}
	s := &Server{
		responder: newResponder(settings, logger), udp: udp, tcp: tcp, served: make(chan struct{}),
		allowed: make(connections, maxConnections), strangers: make(connections, maxStrangers),
	}
	s.closing, s.cutOff = context.WithCancel(context.Background())
	s.stopping, s.stop = context.WithCancel(s.closing)
	return s, nil
}

func bindBoth(ctx context.Context, addr string) (net.Listener, *net.UDPConn, error) {
	tcp, err := new(net.ListenConfig).Listen(ctx, "tcp", addr)
	if err != nil {
		return nil, nil, err
	}
	at := tcp.Addr().(*net.TCPAddr)
	udp, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(at.AddrPort()))
	if err != nil {
		return nil, nil, errors.Join(err, tcp.Close())
	}
	_ = udp.SetReadBuffer(udpQueueBytes)
	// A client drops a reply that comes from another address than it asked.
	if at.IP.IsUnspecified() {
		if err := noteDestinations(udp); err != nil {
			return nil, nil, errors.Join(err, tcp.Close(), udp.Close())
		}
	}
	return tcp, udp, nil
}

// Addr returns the address on which it listens.
func (s *Server) Addr() string { return s.tcp.Addr().String() }

// Serve answers until the server is stopped, which is no error, or a socket fails.
func (s *Server) Serve() error {
	defer close(s.served)
	var loops errgroup.Group
	run := func(loop func() error) {
		loops.Go(func() error {
			defer s.stop()
			if err := loop(); s.stopping.Err() == nil {
				return err
			}
			return nil
		})
	}
	run(s.serveTCP)
	for range min(runtime.GOMAXPROCS(0), maxUDPWorkers) {
		run(s.serveUDP)
	}
	defer s.interruptOnStop(s.udp)()
	<-s.stopping.Done()
	_ = s.tcp.Close()
	err := loops.Wait()
	s.conversations.Wait()
	return errors.Join(err, s.udp.Close())
}

// interruptOnStop ends the reads of a socket when the server stops, and its writes when that is cut short.
func (s *Server) interruptOnStop(conn net.Conn) (release func()) {
	reads := context.AfterFunc(s.stopping, func() { _ = conn.SetReadDeadline(time.Now()) })
	writes := context.AfterFunc(s.closing, func() { _ = conn.SetWriteDeadline(time.Now()) })
	return func() {
		reads()
		writes()
	}
}

// Shutdown takes no more queries, and waits until those in hand are answered or ctx ends.
func (s *Server) Shutdown(ctx context.Context) error {
	s.stop()
	select {
	case <-s.served:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Close is Shutdown without waiting for any client to take its reply.
func (s *Server) Close() error {
	s.cutOff()
	<-s.served
	return nil
}

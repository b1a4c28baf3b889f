// Package express answers short, plainly written HTTP/1.1 requests at a
// fraction of the cost of net/http, with the same handler.
//
// Every connection starts here. At the first request that is not plain, has not
// arrived whole or is not one that the server takes, the connection goes to
// net/http for good, with that request unread. So this package refuses nothing:
// malformed requests, slow clients and large bodies are all net/http's.
package express

import (
	"context"
	"errors"
	"net"
	"net/http"
	"sync"
	"sync/atomic"
	"time"
)

// Server serves one listener. It is safe for concurrent use.
type Server struct {
	standard *http.Server
	takes    func(*http.Request) bool

	closing atomic.Bool
	// mu guards open, and orders each addition to running before the wait for it.
	mu      sync.Mutex
	open    map[net.Conn]struct{}
	running sync.WaitGroup
}

// New returns a server with the handler, the error log and the timeouts of
// standard, which must set ReadHeaderTimeout, WriteTimeout and IdleTimeout.
//
// takes picks the requests to answer here. Their answers are held in memory and
// sent at once, their context never ends, and the handler must keep neither the
// request nor its header after it returns.
func New(standard *http.Server, takes func(*http.Request) bool) *Server {
	return &Server{standard: standard, takes: takes, open: map[net.Conn]struct{}{}}
}

// Serve is as [http.Server.Serve].
func (s *Server) Serve(listener net.Listener) error {
	next := newHandover(listener)
	go func() {
		for {
			socket, err := listener.Accept()
			if err == nil {
				s.start(socket, next)
			} else if !next.pass(nil, err) {
				return
			}
		}
	}()
	return s.standard.Serve(next)
}

func (s *Server) start(socket net.Conn, next *handover) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closing.Load() {
		_ = socket.Close()
		return
	}
	s.open[socket] = struct{}{}
	s.running.Go(func() {
		unread := newConn(s, socket).serve()
		s.mu.Lock()
		delete(s.open, socket)
		s.mu.Unlock()
		if unread == nil || socket.SetDeadline(time.Time{}) != nil || !next.pass(&resumed{socket, unread}, nil) {
			_ = socket.Close()
		}
	})
}

// Shutdown is as [http.Server.Shutdown]: it lets the running requests finish.
func (s *Server) Shutdown(ctx context.Context) error {
	s.stopEach(func(socket net.Conn) error { return socket.SetReadDeadline(time.Unix(1, 0)) })
	finished := make(chan struct{})
	go func() {
		s.running.Wait()
		close(finished)
	}()
	err := s.standard.Shutdown(ctx)
	select {
	case <-finished:
		return err
	case <-ctx.Done():
		return errors.Join(err, ctx.Err())
	}
}

// Close is as [http.Server.Close]: it cuts off every connection.
func (s *Server) Close() error {
	s.stopEach(net.Conn.Close)
	return s.standard.Close()
}

func (s *Server) stopEach(stop func(net.Conn) error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.closing.Store(true)
	for socket := range s.open {
		_ = stop(socket) // fails only for one that is closed
	}
}

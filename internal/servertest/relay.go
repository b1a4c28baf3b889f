package servertest

import (
	"context"
	"net"
	"sync"
	"testing"
)

// Relay passes TCP connections on to a server, and breaks them as a network would.
type Relay struct {
	// Addr is its host and port.
	Addr string

	mu     sync.Mutex
	target string
	links  map[*link]bool
	// stalled holds all bytes back. flowing wakes those who wait for its end.
	stalled bool
	flowing *sync.Cond
	// accepted counts the connections ever made.
	accepted int
}

type link struct {
	front, back net.Conn
	// lost drops all that is sent, and tells neither end.
	lost bool
}

// StartRelay returns a relay to a loopback address. It stops when the test ends.
func StartRelay(t testing.TB, target string) *Relay {
	listener := Must(new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0"))
	r := &Relay{Addr: listener.Addr().String(), target: target, links: map[*link]bool{}}
	r.flowing = sync.NewCond(&r.mu)
	t.Cleanup(func() {
		_ = listener.Close()
		r.Cut()
		r.Resume()
	})
	go func() {
		for {
			front, err := listener.Accept()
			if err != nil {
				return
			}
			go r.serve(front)
		}
	}()
	return r
}

func (r *Relay) serve(front net.Conn) {
	r.mu.Lock()
	target := r.target
	r.accepted++
	r.mu.Unlock()
	back, err := new(net.Dialer).DialContext(context.Background(), "tcp", target)
	if err != nil {
		_ = front.Close()
		return
	}
	l := &link{front: front, back: back}
	r.mu.Lock()
	r.links[l] = true
	r.mu.Unlock()
	go r.pass(l, front, back)
	r.pass(l, back, front)
}

func (r *Relay) pass(l *link, to, from net.Conn) {
	buffer := make([]byte, 32<<10)
	for {
		n, err := from.Read(buffer)
		delivered := r.awaitFlow(l)
		if delivered && err == nil {
			_, err = to.Write(buffer[:n])
		}
		if err != nil {
			if delivered {
				r.mu.Lock()
				r.drop(l)
				r.mu.Unlock()
			}
			return
		}
	}
}

// awaitFlow reports whether the link still carries anything.
func (r *Relay) awaitFlow(l *link) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	for r.stalled {
		r.flowing.Wait()
	}
	return !l.lost
}

// drop needs the lock.
func (r *Relay) drop(l *link) {
	_ = l.front.Close()
	_ = l.back.Close()
	delete(r.links, l)
}

// Cut closes all connections. New ones work.
func (r *Relay) Cut() {
	r.mu.Lock()
	defer r.mu.Unlock()
	for l := range r.links {
		r.drop(l)
	}
}

// BlackHole makes the open connections go silent for good, as a firewall that forgot them would. New ones work.
func (r *Relay) BlackHole() {
	r.mu.Lock()
	defer r.mu.Unlock()
	for l := range r.links {
		l.lost = true
	}
}

// Stall holds back all bytes, also those of new connections, until Resume delivers them late.
func (r *Relay) Stall() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.stalled = true
}

// Resume ends a stall.
func (r *Relay) Resume() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.stalled = false
	r.flowing.Broadcast()
}

// Redirect sends new connections to another server. The open ones stay.
func (r *Relay) Redirect(target string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.target = target
}

// Accepted returns how many connections have been made to the relay.
func (r *Relay) Accepted() int {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.accepted
}

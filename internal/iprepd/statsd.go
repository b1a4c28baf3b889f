package iprepd

import (
	"context"
	"log/slog"
	"net"
	"strconv"
	"time"
)

const (
	statsdPrefix = "iprepd_server."
	// maxDatagram fits an Ethernet frame.
	maxDatagram = 1432
	statsdQueue = 4096
)

// statsd sends metrics under iprepd's names. It drops them rather than slow a
// request. A nil one sends nothing.
type statsd struct {
	addr  string
	lines chan string
}

func newStatsd(addr string) *statsd {
	if addr == "" {
		return nil
	}
	return &statsd{addr: addr, lines: make(chan string, statsdQueue)}
}

// time returns a function that sends the time since this call.
func (s *statsd) time(name string) func() {
	if s == nil {
		return func() {}
	}
	start := time.Now()
	return func() { s.send(name, strconv.FormatFloat(time.Since(start).Seconds()*1000, 'f', 6, 64)+"|ms") }
}

func (s *statsd) count(name string) {
	if s != nil {
		s.send(name, "1|c")
	}
}

func (s *statsd) send(name, value string) {
	select {
	case s.lines <- statsdPrefix + name + ":" + value + "\n":
	default:
	}
}

// run sends the lines until ctx ends. It connects again after a failure, since a
// receiver that restarts makes a new socket.
func (s *statsd) run(ctx context.Context, logger *slog.Logger) {
	if s == nil {
		return
	}
	network, address := statsdEndpoint(s.addr)
	warned := false
	for ctx.Err() == nil {
		conn, err := new(net.Dialer).DialContext(ctx, network, address)
		if err == nil {
			warned = false
			s.forward(ctx, conn)
		} else if !warned {
			warned = true
			logger.Warn("cannot reach statsd; trying again each second", "error", err)
		}
		select {
		case <-time.After(time.Second):
		case <-ctx.Done():
		}
	}
}

// forward sends the lines until ctx ends or a write fails.
func (s *statsd) forward(ctx context.Context, conn net.Conn) {
	defer func() { _ = conn.Close() }()
	var datagram []byte
	var err error
	flush := func() {
		if len(datagram) > 0 {
			_ = conn.SetWriteDeadline(time.Now().Add(time.Second))
			_, err = conn.Write(datagram)
			datagram = datagram[:0]
		}
	}
	defer flush()
	ticker := time.NewTicker(100 * time.Millisecond)
	defer ticker.Stop()
	for err == nil {
		select {
		case line := <-s.lines:
			if len(datagram)+len(line) > maxDatagram {
				flush()
			}
			datagram = append(datagram, line...)
		case <-ticker.C:
			flush()
		case <-ctx.Done():
			return
		}
	}
}

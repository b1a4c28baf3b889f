package server

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"net"
	"net/http"
	"net/netip"
	"strconv"
	"sync"
	"syscall"
	"time"

	"github.com/irdb-project/irdb/internal/express"
)

const (
	headerTimeout = 10 * time.Second
	readTimeout   = time.Minute
	// writeTimeout covers a large list on a slow line, and a rebuild.
	writeTimeout    = 15 * time.Minute
	idleTimeout     = 2 * time.Minute
	maxHeaderBytes  = 32 << 10
	shutdownTimeout = 10 * time.Second
)

// NewHTTPServer returns a server with IRDB's limits. isBrief picks the requests that skip net/http.
func NewHTTPServer(handler http.Handler, isBrief func(*http.Request) bool, logger *slog.Logger) *express.Server {
	return express.New(newStandardServer(handler, logger), isBrief)
}

func newStandardServer(handler http.Handler, logger *slog.Logger) *http.Server {
	return &http.Server{
		Handler: handler, ReadHeaderTimeout: headerTimeout, ReadTimeout: readTimeout, WriteTimeout: writeTimeout,
		IdleTimeout: idleTimeout, MaxHeaderBytes: maxHeaderBytes, ErrorLog: slog.NewLogLogger(logger.Handler(), slog.LevelWarn),
	}
}

type stoppable interface {
	Shutdown(context.Context) error
	Close() error
}

// ports are the listeners of one process.
type ports struct {
	logger  *slog.Logger
	servers []stoppable
	// failed gets the error of a listener that stops by itself.
	failed chan error
}

func newPorts(logger *slog.Logger) *ports { return &ports{logger: logger, failed: make(chan error, 1)} }

// port is a listener that holds requests back until it is opened.
type port struct {
	*gate
	// url is how to reach it from this machine.
	url string
	// addr is where it listens.
	addr string
}

// explainBind says what to do about an address that cannot be bound.
func explainBind(err error, setting string) error {
	switch {
	case errors.Is(err, fs.ErrPermission):
		return fmt.Errorf("%w; a port below 1024 needs CAP_NET_BIND_SERVICE, so grant that or change %s", err, setting)
	case errors.Is(err, syscall.EADDRNOTAVAIL):
		return fmt.Errorf("%w; this machine does not have that address, so change %s", err, setting)
	}
	return fmt.Errorf("%w; stop what uses that address, or change %s", err, setting)
}

// bind names setting in its error.
func bind(ctx context.Context, scheme, addr, setting string) (net.Listener, port, error) {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", addr)
	if err != nil {
		return nil, port{}, explainBind(err, setting)
	}
	opened := port{gate: newGate(), url: scheme + "://" + listener.Addr().String(), addr: listener.Addr().String()}
	if at, err := netip.ParseAddrPort(opened.addr); err == nil && at.Addr().IsUnspecified() {
		opened.url = scheme + "://127.0.0.1:" + strconv.Itoa(int(at.Port()))
	}
	return listener, opened, nil
}

func (p *ports) listen(ctx context.Context, addr, setting string, isBrief func(*http.Request) bool) (port, error) {
	listener, opened, err := bind(ctx, "http", addr, setting)
	if err == nil {
		server := NewHTTPServer(opened.gate, isBrief, p.logger)
		p.run(server, func() error { return server.Serve(listener) })
	}
	return opened, err
}

func (p *ports) run(server stoppable, serve func() error) {
	p.servers = append(p.servers, server)
	go func() {
		select {
		case p.failed <- serve():
		default:
		}
	}()
}

// wait returns when ctx ends, or with the error of a listener that failed.
func (p *ports) wait(ctx context.Context) error {
	select {
	case <-ctx.Done():
		return nil
	case err := <-p.failed:
		return err
	}
}

// shutdown lets the running requests finish, for a while.
func (p *ports) shutdown() {
	ctx, cancel := context.WithTimeout(context.Background(), shutdownTimeout)
	defer cancel()
	var closing sync.WaitGroup
	for _, server := range p.servers {
		closing.Go(func() {
			if server.Shutdown(ctx) != nil {
				p.logger.Warn("cutting off the requests that are still running")
				_ = server.Close()
			}
		})
	}
	closing.Wait()
}

// samePort reports whether two listen addresses name one fixed port.
func samePort(a, b string) bool {
	_, portA, _ := net.SplitHostPort(a)
	_, portB, _ := net.SplitHostPort(b)
	return portA == portB && portA != "0"
}

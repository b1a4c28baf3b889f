package express

import (
	"cmp"
	"log"
	"net"
	"net/http"
	"runtime/debug"
	"strings"
	"time"
)

// maxRequest is the size of a read, and so bounds a request with its body.
const maxRequest = 4096

// lookAhead is how many bytes net/http waits for after an answer. After a POST
// it drops the line breaks among them, which some clients leave out of its length.
const lookAhead = 4

// conn is one connection. Its request and its response serve again and again.
type conn struct {
	server   *Server
	socket   net.Conn
	request  request
	response response
	// renewed is the second in which the deadlines were last moved on.
	renewed int64
}

func newConn(server *Server, socket net.Conn) *conn {
	return &conn{server: server, socket: socket, request: request{remoteAddr: socket.RemoteAddr().String()}}
}

// serve returns the start of a request for net/http, or nil if the connection is over.
func (c *conn) serve() (unread []byte) {
	defer func() {
		if cause := recover(); cause != nil && cause != http.ErrAbortHandler { //nolint:errorlint // as net/http compares it
			cmp.Or(c.server.standard.ErrorLog, log.Default()).Printf("panic serving %s: %v\n%s", c.request.remoteAddr, cause, debug.Stack())
		}
	}()
	if c.socket.SetReadDeadline(time.Now().Add(c.server.standard.ReadHeaderTimeout)) != nil {
		return nil
	}
	buffer, least := make([]byte, maxRequest), 1
	// The flag is read after each change of deadline, which might undo that of a shutdown.
	for text := ""; !c.server.closing.Load(); {
		if len(text) < least {
			n, err := c.socket.Read(buffer)
			if err != nil {
				return nil
			}
			text += string(buffer[:n])
			continue
		}
		if c.request.Method == http.MethodPost {
			strays := lookAhead - len(strings.TrimLeft(text[:lookAhead], "\r\n"))
			c.request.Method, text, least = "", text[strays:], 1
			continue
		}
		rest, plain := c.request.parse(text)
		if !plain || !c.server.takes(&c.request.Request) {
			return []byte(text)
		}
		text, least = rest, lookAhead
		if c.answer() != nil {
			return nil
		}
	}
	return nil
}

func (c *conn) answer() error {
	c.response.reset()
	c.server.standard.Handler.ServeHTTP(&c.response, &c.request.Request)
	// Moving a deadline and writing a date are too dear to do for each request.
	if now := time.Now(); now.Unix() != c.renewed {
		c.renewed, c.response.date = now.Unix(), now.UTC().AppendFormat(c.response.date[:0], http.TimeFormat)
		limits, from := c.server.standard, now.Add(time.Second)
		if err := cmp.Or(c.socket.SetReadDeadline(from.Add(limits.IdleTimeout)), c.socket.SetWriteDeadline(from.Add(limits.WriteTimeout))); err != nil {
			return err
		}
	}
	_, err := c.socket.Write(c.response.finish(c.server.closing.Load()))
	return err
}

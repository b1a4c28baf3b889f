//go:build !linux

package dnsbl

import (
	"errors"
	"net"
	"os"

	"github.com/miekg/dns"
	"golang.org/x/net/ipv4"
	"golang.org/x/net/ipv6"
)

// noteDestinations asks for the address to which each packet was sent, where the system can tell.
func noteDestinations(conn *net.UDPConn) error {
	_ = ipv4.NewPacketConn(conn).SetControlMessage(ipv4.FlagDst, true)
	_ = ipv6.NewPacketConn(conn).SetControlMessage(ipv6.FlagDst, true)
	return nil
}

// serveUDP answers one packet at a time.
func (s *Server) serveUDP() error {
	packet, buffer := make([]byte, maxUDPSize), make([]byte, maxUDPSize)
	for {
		size, session, err := dns.ReadFromSessionUDP(s.udp, packet)
		if errors.Is(err, os.ErrDeadlineExceeded) || errors.Is(err, net.ErrClosed) {
			return err
		} else if err != nil {
			continue // it concerns one packet
		}
		if message := s.respond(buffer, packet[:size], session.RemoteAddr().(*net.UDPAddr).AddrPort().Addr(), true); message != nil {
			_, _ = dns.WriteToSessionUDP(s.udp, message, session)
		}
	}
}

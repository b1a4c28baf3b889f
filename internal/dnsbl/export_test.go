package dnsbl

import "net/netip"

const MaxConnections, MaxStrangers = maxConnections, maxStrangers

// Respond answers as over UDP, without a socket.
func (s *Server) Respond(buffer, packet []byte, client netip.Addr) []byte {
	return s.respond(buffer, packet, client, true)
}

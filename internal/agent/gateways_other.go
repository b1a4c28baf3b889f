//go:build !linux

package agent

import "net/netip"

// findGateways finds none: only Linux is asked for its routes.
func findGateways() ([]netip.Addr, error) { return nil, nil }

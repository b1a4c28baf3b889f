package agent

import (
	"errors"
	"io/fs"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// resolverFiles name the host's DNS servers, and those behind a local cache.
var resolverFiles = []struct {
	// keys start the lines that matter.
	keys     []string
	patterns []string
}{
	{[]string{"nameserver"}, []string{
		"etc/resolv.conf", "run/systemd/resolve/resolv.conf", "run/NetworkManager/no-stub-resolv.conf",
		"run/dnsmasq/resolv.conf", "run/resolvconf/interface/*", "run/resolvconf/interfaces/*",
	}},
	// The resolv.conf of systemd-resolved lacks servers that are for some domains only, or on other ports.
	{[]string{"DNS", "FallbackDNS", "SERVERS"}, []string{
		"etc/systemd/resolved.conf", "etc/systemd/resolved.conf.d/*.conf", "run/systemd/resolved.conf.d/*.conf",
		"run/systemd/resolve/netif/*", "run/systemd/netif/links/*",
	}},
	{[]string{"server"}, []string{"etc/dnsmasq.conf", "etc/dnsmasq.d/*", "etc/NetworkManager/dnsmasq.d/*"}},
	{[]string{"forward-addr:"}, []string{"etc/unbound/unbound.conf", "etc/unbound/unbound.conf.d/*.conf"}},
}

// findResolvers reads the files below root. It passes over those that it may not read.
func findResolvers(root string) (resolvers []netip.Addr, err error) {
	for _, kind := range resolverFiles {
		for _, pattern := range kind.patterns {
			paths, _ := filepath.Glob(filepath.Join(root, pattern)) // the patterns are valid
			for _, path := range paths {
				if info, statErr := os.Stat(path); statErr != nil || !info.Mode().IsRegular() {
					continue
				}
				content, readErr := os.ReadFile(path)
				if !errors.Is(readErr, fs.ErrNotExist) && !errors.Is(readErr, fs.ErrPermission) {
					err = errors.Join(err, readErr)
				}
				resolvers = append(resolvers, parseResolvers(string(content), kind.keys)...)
			}
		}
	}
	return resolvers, err
}

func parseResolvers(content string, keys []string) (resolvers []netip.Addr) {
	for line := range strings.Lines(content) {
		if strings.HasPrefix(line, "#") {
			continue // nearly all of a packaged file
		}
		words := strings.Fields(strings.Replace(line, "=", " ", 1))
		if len(words) == 0 || !slices.Contains(keys, words[0]) {
			continue
		}
		for _, word := range words[1:] {
			if strings.HasPrefix(word, "#") || strings.HasPrefix(word, ";") {
				break
			}
			if addr, valid := parseResolver(word); valid {
				resolvers = append(resolvers, addr)
			}
		}
	}
	return resolvers
}

// parseResolver drops what the programs allow around an address, as in
// "[2001:db8::1]:853%eth0#name" and "/example.com/192.0.2.1#5353@eth0".
func parseResolver(word string) (netip.Addr, bool) {
	word = strings.Trim(word[strings.LastIndexByte(word, '/')+1:], `"`)
	if end := strings.IndexAny(word, "#@%"); end >= 0 {
		word = word[:end]
	}
	if withPort, err := netip.ParseAddrPort(word); err == nil {
		return withPort.Addr(), true
	}
	addr, err := netip.ParseAddr(strings.Trim(word, "[]"))
	return addr, err == nil
}

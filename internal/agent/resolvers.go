package agent

import (
	"errors"
	"io/fs"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"
)

// resolverConfig describes the files in which one program names DNS servers.
type resolverConfig struct {
	// keys start the lines that name servers, and includes those that name more files or a directory of them.
	keys, includes []string
	patterns       []string
}

// resolverConfigs name the host's DNS servers, and those behind a local cache.
var resolverConfigs = []resolverConfig{
	{keys: []string{"nameserver"}, patterns: []string{
		"/etc/resolv.conf", "/run/systemd/resolve/resolv.conf", "/run/NetworkManager/no-stub-resolv.conf",
		"/run/dnsmasq/resolv.conf", "/run/resolvconf/interface/*", "/run/resolvconf/interfaces/*",
	}},
	// The resolv.conf of systemd-resolved lacks servers that are for some domains only, or on other ports.
	{keys: []string{"DNS", "FallbackDNS", "SERVERS"}, patterns: []string{
		"/etc/systemd/resolved.conf", "/etc/systemd/resolved.conf.d/*.conf", "/run/systemd/resolved.conf.d/*.conf",
		"/run/systemd/resolve/netif/*", "/run/systemd/netif/links/*",
	}},
	{
		keys: []string{"server", "rev-server", "nameserver"}, includes: []string{"conf-file", "conf-dir", "servers-file", "resolv-file"},
		patterns: []string{"/etc/dnsmasq.conf", "/etc/dnsmasq.d/*", "/etc/NetworkManager/dnsmasq.d/*"},
	},
	{
		keys: []string{"forward-addr", "stub-addr"}, includes: []string{"include", "include-toplevel"},
		patterns: []string{"/etc/unbound/unbound.conf", "/etc/unbound/unbound.conf.d/*.conf"},
	},
}

// findResolvers reads the files below root. It passes over those that it may not read.
func findResolvers(root string) (resolvers []netip.Addr, err error) {
	for _, config := range resolverConfigs {
		seen := map[string]bool{}
		for pending := slices.Clone(config.patterns); len(pending) > 0; pending = pending[1:] {
			paths, _ := filepath.Glob(filepath.Join(root, pending[0])) // a bad pattern matches nothing
			for _, path := range paths {
				if seen[path] {
					continue
				}
				seen[path] = true
				content, readErr := readConfig(path)
				err = errors.Join(err, readErr)
				resolvers = append(resolvers, parseResolvers(content, config.keys)...)
				pending = append(pending, parseIncludes(content, config.includes, filepath.Dir(pending[0]))...)
			}
		}
	}
	return resolvers, err
}

// largestConfig leaves out the lists of blocked domains that a resolver may include, which would be read every second.
const largestConfig = 1 << 20

func readConfig(path string) (string, error) {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() || info.Size() > largestConfig {
		return "", nil //nolint:nilerr // it is no file for us
	}
	content, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, fs.ErrPermission) {
		return "", nil
	}
	return string(content), err
}

// valuesOf returns the words on the lines that start with one of the keys.
func valuesOf(content string, keys []string) (values []string) {
	for line := range strings.Lines(content) {
		line = strings.TrimSpace(line)
		end := strings.IndexAny(line, " \t=:")
		if end < 0 || !slices.Contains(keys, line[:end]) {
			continue
		}
		rest := strings.TrimPrefix(strings.TrimSpace(line[end+1:]), "=")
		for _, word := range strings.FieldsFunc(rest, func(r rune) bool { return r == ',' || unicode.IsSpace(r) }) {
			if strings.HasPrefix(word, "#") || strings.HasPrefix(word, ";") {
				break
			}
			values = append(values, strings.Trim(word, `"'`))
		}
	}
	return values
}

// parseIncludes returns patterns for each name, which may be that of a file or of a directory.
func parseIncludes(content string, keys []string, dir string) (patterns []string) {
	for _, name := range valuesOf(content, keys) {
		if !filepath.IsAbs(name) {
			name = filepath.Join(dir, name)
		}
		patterns = append(patterns, name, filepath.Join(name, "*"))
	}
	return patterns
}

func parseResolvers(content string, keys []string) (resolvers []netip.Addr) {
	for _, word := range valuesOf(content, keys) {
		if addr, valid := parseResolver(word); valid {
			resolvers = append(resolvers, addr)
		}
	}
	return resolvers
}

// parseResolver drops what the programs allow around an address, as in
// "[2001:db8::1]:853%eth0#name" and "/example.com/192.0.2.1#5353@eth0".
func parseResolver(word string) (netip.Addr, bool) {
	word = word[strings.LastIndexByte(word, '/')+1:]
	if end := strings.IndexAny(word, "#@%"); end >= 0 {
		word = word[:end]
	}
	if withPort, err := netip.ParseAddrPort(word); err == nil {
		return withPort.Addr(), true
	}
	addr, err := netip.ParseAddr(strings.Trim(word, "[]"))
	return addr, err == nil
}

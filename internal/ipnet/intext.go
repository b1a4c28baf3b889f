package ipnet

import (
	"iter"
	"net/netip"
	"net/url"
	"regexp"
	"strings"
)

var (
	// undoDefanging restores the addresses that threat reports make unclickable.
	undoDefanging = strings.NewReplacer("[.]", ".", "(.)", ".", "[:]", ":")
	// separatorCode matches a terminal's colours, and how JSON and syslog write a control character.
	separatorCode = regexp.MustCompile(`\x1b\[[0-9;]*[mK]|\\([nrt]|x[0-9A-Fa-f]{2}|u[0-9A-Fa-f]{4})|#0[0-3][0-7]`)
	percentCode   = regexp.MustCompile(`%[0-9A-Fa-f]{2}`)
	addressChars  = regexp.MustCompile(`[0-9A-Fa-f:.]{3,}`)
	dottedDigits  = regexp.MustCompile(`[0-9]+(\.[0-9]+)+`)
	trailingPort  = regexp.MustCompile(`[.:][0-9]{1,5}$`)
)

// InText yields every address in free text such as a log, in canonical form, as often as it occurs.
// It passes over what is only part of a word, a host name or a browser's version.
func InText(text string) iter.Seq[netip.Addr] {
	return func(yield func(netip.Addr) bool) {
		text := percentCode.ReplaceAllStringFunc(text, func(code string) string {
			char, _ := url.PathUnescape(code) // the pattern has checked it
			return char
		})
		text = separatorCode.ReplaceAllString(undoDefanging.Replace(text), " ")
		for _, run := range addressChars.FindAllStringIndex(text, -1) {
			if addr, found := ipv6At(text, run[0], run[1]); found {
				if !yield(addr) {
					return
				}
				continue
			}
			for _, dotted := range dottedDigits.FindAllStringIndex(text[run[0]:run[1]], -1) {
				if addr, found := ipv4At(text, run[0]+dotted[0], run[0]+dotted[1]); found && !yield(addr) {
					return
				}
			}
		}
	}
}

func isLetterAt(text string, i int) bool {
	return i >= 0 && i < len(text) && 'a' <= text[i]|0x20 && text[i]|0x20 <= 'z'
}

func ipv6At(text string, start, end int) (netip.Addr, bool) {
	run := text[start:end]
	if isLetterAt(text, start-1) {
		// The run starts with the end of a label, as in "IPv6:" or "source:".
		_, run, _ = strings.Cut(run, ":")
	}
	if isLetterAt(text, end) {
		// Or it ends with the start of a word.
		run = run[:max(strings.LastIndexAny(run, ":."), 0)]
	}
	run = strings.Trim(run, ".")
	// Without a digit, it is more likely code, as in "dead::beef" or "a::b".
	if strings.Count(run, ":") < 2 || !strings.ContainsAny(run, "0123456789") {
		return netip.Addr{}, false
	}
	for _, candidate := range []string{run, strings.TrimSuffix(run, ":"), strings.TrimPrefix(run, ":"), trailingPort.ReplaceAllString(strings.TrimSuffix(run, ":"), "")} {
		if addr, err := ParseAddr(candidate); err == nil && strings.Contains(candidate, ":") {
			return addr, true
		}
	}
	return netip.Addr{}, false
}

func ipv4At(text string, start, end int) (netip.Addr, bool) {
	dotted := text[start:end]
	isInName := isLetterAt(text, end+1) && (text[end] == '.' || text[end] == '-')
	isVersion := strings.HasSuffix(text[:start], "/") && isLetterAt(text, start-2) && strings.HasSuffix(dotted, ".0.0")
	if isLetterAt(text, start-1) || isLetterAt(text, end) || isInName || isVersion {
		return netip.Addr{}, false
	}
	if strings.Count(dotted, ".") == 4 {
		// tcpdump and BSD write a port after a further dot.
		dotted = trailingPort.ReplaceAllString(dotted, "")
	}
	addr, err := ParseAddr(dotted)
	return addr, err == nil
}

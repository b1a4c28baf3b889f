package listfile

import (
	"regexp"
	"strings"
)

// What the names of columns, keys and sets say about their addresses. All but
// startName and endName expect a name that went through snakeCase.
var (
	startName = regexp.MustCompile(`(?i)start|first|begin|from|low|min`)
	endName   = regexp.MustCompile(`(?i)end|last|stop|high|max|(\b|_)to(\b|_)|to$`)

	addrName = regexp.MustCompile(`^(\w+_)?(ips?|ip_?addr(ess)?|address|cidr|network|prefix)$`)
	hostName = regexp.MustCompile(`^(ip|ip_?addr(ess)?|addr(ess)?)$`)
	// lengthName may be a prefix length. sureLengthName can be nothing else.
	lengthName     = regexp.MustCompile(`^(net|subnet|prefix|mask|cidr)?_?(mask|prefix|len|length|bits|cidr)$`)
	sureLengthName = regexp.MustCompile(`^((net|subnet)?_?mask|(prefix|mask|cidr)_?(len|length|bits)|cidr|prefix)$`)

	// contextName is never listed unless Column names it.
	contextName = regexp.MustCompile(`(^|_)(victims?|parent|[a-z]*version|ver|your_ip|user_agent)(_|$)`)
	// notAVersion holds the exceptions, such as a key that says which family it holds.
	notAVersion = regexp.MustCompile(`version_?[46]$|conversion`)
	// detailName describes another address, if there is one beside it.
	detailName = regexp.MustCompile(`(^|_)(asn?|bgp|route|gateway|next_?hop|geo|whois|r?dns|nameservers?|resolvers?|` +
		`reporter|sensor|honeypot|sinkhole|hostname|domain|broadcast|comments?|notes?|description)(_|$)`)

	sourceName      = regexp.MustCompile(`(^|_)(src|source|attacker)(_|$)`)
	destinationName = regexp.MustCompile(`(^|_)(dst|dest|destination|target)(_|$)`)
	sparedName      = regexp.MustCompile(`(^|_)(allow(ed)?|white|(allow|white|safe)list(ed)?|benign|trusted|victims?|exclu(de|ded|sions)|false_positives?)(_|$|[0-9v])`)

	wordBoundary = regexp.MustCompile(`([a-z0-9])([A-Z])`)
	notAWord     = regexp.MustCompile(`[^\pL\pN]+`)
)

// snakeCase turns "Source IP" and "sourceIp" into "source_ip".
func snakeCase(name string) string {
	name = wordBoundary.ReplaceAllString(name[:min(len(name), 100)], "${1}_$2")
	return strings.Trim(notAWord.ReplaceAllString(strings.ToLower(name), "_"), "_")
}

func isContext(snake string) bool {
	return contextName.MatchString(snake) && !notAVersion.MatchString(snake)
}

// isVersionLabel recognises the cell or the type that says what kind of value follows.
func isVersionLabel(text string) bool {
	return len(text) < 20 && strings.HasSuffix(strings.ToLower(text), "version") && isContext(snakeCase(text))
}

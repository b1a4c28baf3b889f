package listfile

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"go4.org/netipx"

	"github.com/irdb-project/irdb/internal/ipnet"
)

var (
	ruleStart = regexp.MustCompile(`^\s*(alert|drop|sdrop|block|reject\w*|pass|log)\s+([\w-]+)\s+([^(]*?)\s(?:->|<>|=>)\s+([^(]*)`)
	// ruleEndpoint is the addresses of one side, which come before its ports.
	ruleEndpoint = regexp.MustCompile(`^(.*?)\s+(!?\[[^.]*\]|\S+)\s*$`)
	ruleOption   = regexp.MustCompile(`[(;]\s*(sid|classtype|msg)\s*:\s*"?([^;"]*)`)
	ruleContent  = regexp.MustCompile(`[(;]\s*(content|pcre)\s*:`)
	dnsPort      = regexp.MustCompile(`\s(53|\[([\d, ]+,\s*)?53(,[\d, ]+)?\]|\$DNS_PORTS?)\s*$`)
	ruleFields   = []string{"action", "protocol", "sid", "classtype", "msg"}
)

func isRules(sample []line) bool {
	isRule := func(text string) bool {
		return ruleStart.MatchString(text) || strings.HasSuffix(text, `\`) && strings.HasPrefix(text, "alert ")
	}
	return isRule(sample[0].text) || mostlyFits(sample, isRule)
}

// readRules takes the addresses in the headers of Snort and Suricata rules.
func (p *pass) readRules(lines *lineReader) error {
	for l := range lines.content() {
		l = lines.joinContinued(l, " ")
		if l.isPiece {
			return fmt.Errorf("line %d is a rule longer than %d MiB", l.number, maxLineBytes>>20)
		}
		if err := p.readRule(l); err != nil {
			return err
		}
	}
	if p.noList == nil {
		p.noList = errNoAddressInRules
	}
	return nil
}

var errNoAddressInRules = errors.New("it holds Snort or Suricata rules, but no address as a source or a destination")

func (p *pass) readRule(l line) error {
	header := ruleStart.FindStringSubmatch(l.text)
	if header == nil {
		p.passOver(l, "not a rule")
		return nil
	}
	if p.filter.active() && !p.filter.keeps(ruleFields, ruleValues(header, l.text)...) {
		return nil
	}
	source, sourceValid := ruleAddresses(header[3])
	destination, destinationValid := ruleAddresses(header[4])
	asksResolver := len(destination) > 0 && isLocal(source) && (header[2] == "dns" || dnsPort.MatchString(header[4]))
	resolverAnswers := len(source) > 0 && isLocal(destination) && dnsPort.MatchString(header[3])
	if (asksResolver || resolverAnswers) && ruleContent.MatchString(l.text) && p.filter.on("sid") == nil {
		p.skipLine(l, "a resolver, in a rule about the content of DNS messages, which the where option sid=NUMBER would take")
		return nil
	}
	switch column := strings.ToLower(p.Column); {
	case column == "all":
	case column == "source":
		destination = nil
	case column == "destination":
		source = nil
	case len(source) == 0 || len(destination) == 0:
	case isLocal(destination) && !isLocal(source):
		destination = nil
	case isLocal(source) && !isLocal(destination):
		source = nil
	default:
		return &AmbiguousError{Line: l.number, Columns: []string{`"source"`, `"destination"`}}
	}
	switch {
	case !sourceValid || !destinationValid:
		p.skipLine(l, causeMalformed)
	case len(source)+len(destination) == 0:
		p.passOver(l, "an address that the rule does not match as a source or a destination")
	case header[1] == "pass" && p.filter.on("action") == nil:
		p.skipLine(l, "a pass rule, which the where option action=pass would take")
	default:
		p.entry(l.number, slices.Concat(source, destination)...)
	}
	return nil
}

// ruleValues returns the values of ruleFields.
func ruleValues(header []string, rule string) []string {
	values := []string{header[1], header[2], "", "", ""}
	for _, option := range ruleOption.FindAllStringSubmatch(rule, -1) {
		values[slices.Index(ruleFields, option[1])] = option[2]
	}
	return values
}

// isLocal reports whether one side of a rule is the network that it protects.
func isLocal(side []netipx.IPRange) bool {
	return !slices.ContainsFunc(side, func(target netipx.IPRange) bool { return !target.From().IsPrivate() })
}

// ruleAddresses reads one side of a rule, such as "[192.0.2.0/24,![192.0.2.1,$DNS]] any".
func ruleAddresses(side string) (_ []netipx.IPRange, valid bool) {
	if parts := ruleEndpoint.FindStringSubmatch(side); parts != nil && !hasAddress(parts[2]) {
		side = parts[1]
	}
	var listed, excepted netipx.IPSetBuilder
	// negatedAt is the depth of the bracket that a "!" applies to, or 0.
	depth, negatedAt, negateNext := 0, 0, false
	for word := range strings.FieldsSeq(bracketSpacer.Replace(side)) {
		target, isTarget := parseTarget(word)
		switch {
		case word == "[":
			depth++
			if negateNext && negatedAt == 0 {
				negatedAt = depth
			}
		case word == "]":
			if depth == negatedAt {
				negatedAt = 0
			}
			depth--
		case isTarget && (negateNext || negatedAt > 0):
			excepted.AddRange(target)
		case isTarget && target.From().IsUnspecified() && ipnet.SpansTooMuch(target): // another spelling of "any"
		case isTarget:
			listed.AddRange(target)
		case hasAddress(word):
			return nil, false
		}
		negateNext = word == "!"
	}
	exceptions, _ := excepted.IPSet() // fails only for invalid ranges
	listed.RemoveSet(exceptions)
	set, _ := listed.IPSet()
	return set.Ranges(), true
}

var bracketSpacer = strings.NewReplacer("[.]", ".", "[", " [ ", "]", " ] ", "!", " ! ", ",", " ")

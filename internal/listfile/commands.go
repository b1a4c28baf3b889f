package listfile

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

var (
	// blockingCommand matches a line of a firewall's or a server's configuration that blocks
	// addresses. Each alternative has one group, which holds them.
	blockingCommand = regexp.MustCompile(`(?i)^\s*(?:sudo\s+)?(?:` + strings.Join([]string{
		`(?:ufw\s+(?:insert \d+\s+)?)?(?:deny|reject)\s+from\s+([^#]+?)(?:\s+to\s.*)?\s*(?:#|$)`, // ufw, Apache 2.2
		`require\s+not\s+ip\s+([^#]+)`,                                // Apache 2.4
		`route\s+(\S+)\s+(?:blackhole|unreachable|prohibit|reject)\b`, // BIRD
		`ip\s+(?:-[46]\s+)?route\s+add\s+(?:blackhole|unreachable|prohibit)\s+(\S+)`,
		`(?:all|sshd)\s*:\s+([^#]+?)(?:\s*:\s*deny)?\s*(?:#|$)`, // hosts.deny
	}, "|") + ")")
	// allowingCommand is its opposite, in ufw and Apache.
	allowingCommand = regexp.MustCompile(`(?i)^\s*(?:sudo\s+)?(?:(?:ufw\s+(?:insert \d+\s+)?)?allow\s+from|require\s+ip)\s+([^#]+?)(?:\s+to\s.*)?\s*(?:#|$)`)

	commandFields = []string{"action", setField}
)

// command is what a line of a configuration does to which addresses.
type command struct {
	action, set, source, destination string
	// flaw says why its addresses are never listed.
	flaw string
}

func parseCommand(text string) (command, bool) {
	for _, parse := range []func(string) (command, bool){parseIPTables, parseRouterOS, parseCisco} {
		if c, found := parse(text); found {
			return c, true
		}
	}
	if groups := blockingCommand.FindStringSubmatch(text); groups != nil {
		return command{action: "deny", source: strings.Join(groups[1:], "")}, true
	}
	if groups := allowingCommand.FindStringSubmatch(text); groups != nil {
		return command{action: "allow", source: groups[1]}, true
	}
	return command{}, false
}

func isCommands(sample []line) bool {
	return slices.ContainsFunc(sample, func(l line) bool { return commandsHeader.MatchString(l.text) }) ||
		mostlyFits(sample, func(text string) bool {
			if !hasAddress(text) || bareDeny.MatchString(text) {
				return false
			}
			_, found := parseCommand(text)
			return found
		})
}

// readCommands reads the lists that are published ready for one firewall.
func (p *pass) readCommands(lines *lineReader) error {
	for l := range lines.content() {
		l = lines.joinContinued(l, "")
		if c, found := parseCommand(l.text); !found {
			p.passOver(l, "not a command that blocks an address")
		} else if p.filter.keeps(commandFields, c.action, c.set) {
			p.readCommand(l, c)
		}
	}
	return nil
}

func (p *pass) readCommand(l line, c command) {
	addresses := c.source
	if strings.EqualFold(p.Column, "destination") {
		addresses = c.destination
	}
	switch targets := p.appendTargets(nil, unquote(addresses)); {
	case c.flaw != "":
		p.passOver(l, c.flaw)
	case !slices.Contains([]string{"add", "deny", "drop", "reject"}, c.action) && p.filter.on("action") == nil:
		p.passOver(l, fmt.Sprintf("a rule that is not known to block, which the where option action=%.40s would take", c.action))
	case addresses == "" && c.destination != "":
		p.passOver(l, "a rule's destination, which the column option destination would take")
	case addresses == "":
		p.passOver(l, "an address that is not the one the rule blocks")
	case len(targets) == 0:
		p.skipLine(l, whyNoTarget(l.text))
	default:
		p.entry(l.number, targets...)
		if c.set != "" {
			p.noteGroup(setField, c.set)
		}
	}
}

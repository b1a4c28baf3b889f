package listfile

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// setField selects a set of an ipset or nftables dump in Where.
const setField = "set"

var (
	ipsetCommand = regexp.MustCompile(`^\s*(?:sudo\s+)?(?:\S*ipset\s+)?(?:(?:-exist|-!|-q)\s+)*(?:add|-A)\s+([^\s-][^\s=]*)\s+([^\s-]\S*)`)
	ipsetCreate  = regexp.MustCompile(`^(\S*ipset\s+)?(create|-N)\s+\S+\s+(hash|bitmap|list):`)
	ipsetNetmask = regexp.MustCompile(`\snetmask (\d+)`)
)

// isIPSet recognises the output of "ipset save" and "ipset list", and scripts of ipset commands.
func isIPSet(sample []line) bool {
	if len(sample) > 1 && strings.HasPrefix(sample[0].text, "Name: ") && strings.HasPrefix(sample[1].text, "Type: ") {
		return true
	}
	return ipsetCreate.MatchString(sample[0].text) || mostlyFits(sample, func(text string) bool {
		command := ipsetCommand.FindStringSubmatch(text)
		return command != nil && hasAddress(command[2])
	})
}

func (p *pass) readIPSet(lines *lineReader) error {
	// listed names the set of an "ipset list". inMembers says that its header is over.
	listed, inMembers := "", false
	// netmasks holds the prefix length of each set whose addresses stand for networks.
	netmasks := map[string]string{}
	for l := range lines.content() {
		set, element := listed, ""
		words := strings.Fields(l.text)
		switch command := ipsetCommand.FindStringSubmatch(l.text); {
		case command != nil:
			set, element = unquote(command[1]), command[2]
		case words[0] == "Name:" && len(words) > 1:
			listed, inMembers = words[1], false
		case words[0] == "Members:":
			inMembers = true
		case inMembers:
			element = words[0]
		default:
			if i := slices.Index(words, "create"); i >= 0 && i+1 < len(words) {
				set = words[i+1]
			}
			if netmask := ipsetNetmask.FindStringSubmatch(l.text); netmask != nil && len(netmasks) < maxRemembered {
				netmasks[strings.Clone(set)] = "/" + netmask[1]
			}
		}
		if element == "" {
			p.passOver(l, "not a member of a set")
			continue
		}
		if !p.filter.keeps([]string{setField}, set) {
			continue
		}
		if options, _, _ := strings.Cut(l.text, " comment "); strings.Contains(options, " nomatch") {
			return fmt.Errorf("line %d is an exception, which a list cannot express (%.80q); "+
				"remove it, and put its address on the allowlist", l.number, l.text)
		}
		address, rest, _ := strings.Cut(unquote(element), ",")
		if !strings.Contains(address, "/") {
			address += netmasks[set]
		}
		if p.entryOrSkip(l, address) {
			p.noteGroup(setField, set)
		}
		if hasAddress(rest) {
			p.skipOnce(l.number, l.text, "the second address of a pair")
		}
	}
	return nil
}

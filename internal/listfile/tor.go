package listfile

import "strings"

func isTorExits(sample []line) bool {
	return mostlyFits(sample, func(text string) bool { return strings.HasPrefix(text, "ExitAddress ") })
}

// readTorExits reads the ExitAddress lines of the Tor Project's exit list.
func (p *pass) readTorExits(lines *lineReader) error {
	for l := range lines.content() {
		words := strings.Fields(l.text)
		if len(words) < 2 || words[0] != "ExitAddress" {
			p.passOver(l, "not an ExitAddress line")
		} else if p.filter.keeps(nil) {
			p.entryOrSkip(l, words[1])
		}
	}
	return nil
}

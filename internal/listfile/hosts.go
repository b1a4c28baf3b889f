package listfile

import (
	"fmt"
	"regexp"
	"strings"
)

const causeSink = "a hosts file's sink, not an address to list"

var sinkLine = regexp.MustCompile(`^\s*(0\.0\.0\.0|127\.0\.[01]\.1|::1?)[ \t]+(localhost|ip6-\S+|[\w.-]+\.[a-zA-Z][\w-]*)(\s|#|$)`)

// isSinkLine recognises a line that blocks a name by pointing it nowhere.
func isSinkLine(text string) bool {
	return strings.IndexAny(text, "01:\t") == 0 && sinkLine.MatchString(text)
}

func isHosts(sample []line) bool { return mostlyFits(sample, isSinkLine) }

// readHosts refuses the file: whatever addresses it has are not what it blocks.
func (p *pass) readHosts(lines *lineReader) error {
	for l := range lines.content() {
		if isSinkLine(l.text) {
			return fmt.Errorf("it is a hosts file, which lists names and not addresses (line %d: %.80q)", l.number, l.text)
		}
	}
	return nil
}

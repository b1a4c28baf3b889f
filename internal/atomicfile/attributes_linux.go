package atomicfile

import (
	"strings"

	"golang.org/x/sys/unix"
)

// copyAttributes gives path those extended attributes of another file that it may
// set. They hold access lists and SELinux labels, on which a reader may depend.
func copyAttributes(path, from string) {
	// The most that Linux allows for a value, and for the list of names.
	buffer := make([]byte, 64<<10)
	size, err := unix.Listxattr(from, buffer)
	if err != nil {
		return
	}
	for name := range strings.SplitSeq(string(buffer[:size]), "\x00") {
		if size, err := unix.Getxattr(from, name, buffer); err == nil {
			_ = unix.Setxattr(path, name, buffer[:size], 0)
		}
	}
}

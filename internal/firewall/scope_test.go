package firewall

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func TestParsePorts(t *testing.T) {
	if ports, err := ParsePorts([]string{"22", " 8000-8100", "65535"}); err != nil || fmt.Sprint(ports) != "[22 8000-8100 65535]" {
		t.Errorf("got %v, %v", ports, err)
	}
	for _, text := range []string{"", "0", "65536", "ssh", "22/tcp", "9-8", "-1", "1-", "1-2-3", "+22", strings.Repeat("22,", maxPortRanges) + "22"} {
		if ports, err := ParsePorts(strings.Split(text, ",")); err == nil {
			t.Errorf("%q gives %v", text, ports)
		}
	}
}

func FuzzParsePorts(f *testing.F) {
	f.Add("8000-8100")
	f.Fuzz(func(t *testing.T, text string) {
		ports, err := ParsePorts([]string{text})
		if err != nil {
			return
		}
		if again, err := ParsePorts([]string{ports[0].String()}); err != nil || !slices.Equal(again, ports) {
			t.Errorf("%q gives %v, and that gives %v, %v", text, ports, again, err)
		}
	})
}

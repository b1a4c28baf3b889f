package main

import "fmt"

// A tally counts the IPv4 addresses in the text written to it, whatever its
// format. An address counts once a byte follows it.
type tally struct {
	wanted    string
	found     bool
	addresses int

	// word holds the digits and dots since the last other byte.
	word []byte
	dots int
}

func (t *tally) Write(text []byte) (int, error) {
	for _, c := range text {
		switch {
		case c == '.':
			t.word = append(t.word, c)
			t.dots++
		case '0' <= c && c <= '9':
			t.word = append(t.word, c)
		default:
			if t.dots == 3 {
				t.addresses++
				t.found = t.found || string(t.word) == t.wanted
			}
			t.word, t.dots = t.word[:0], 0
		}
	}
	return len(text), nil
}

func (t *tally) expectAtLeast(addresses int) error {
	if t.addresses < addresses {
		return fmt.Errorf("the list has %d of %d addresses", t.addresses, addresses)
	}
	return nil
}

package main

import (
	"slices"
	"strings"
	"testing"
)

func TestPartsHoldEachAddressOnce(t *testing.T) {
	const size, parts = 200_000, 10
	pool := newAddressPool(size)
	var lines []string
	for part := range parts {
		var text strings.Builder
		if err := pool.writePart(&text, part, parts); err != nil {
			t.Fatal(err)
		}
		own := strings.Fields(text.String())
		if len(own) > size/parts*11/10 {
			t.Errorf("part %d has %d addresses", part, len(own))
		}
		lines = append(lines, own...)
	}
	all := len(lines)
	slices.Sort(lines)
	if distinct := len(slices.Compact(lines)); all != size || distinct != size {
		t.Errorf("got %d lines, %d of them distinct; want %d", all, distinct, size)
	}
}

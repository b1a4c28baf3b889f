package main

import (
	"fmt"
	"html"
	"slices"
	"strings"
)

// chart draws the margin of each row that has a target. Bars are cut off at
// longest, so that one wide margin does not hide the narrow ones.
func chart(rows []row) string {
	const (
		width, left, top, pitch = 920, 460, 56, 26
		scale, longest          = 130.0, 3.0
	)
	rows = slices.DeleteFunc(slices.Clone(rows), func(r row) bool { return !r.hasTarget() })
	bottom := top + pitch*len(rows)
	var out strings.Builder
	fmt.Fprintf(&out, `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %d %d" font-family="sans-serif" font-size="13">
<rect width="100%%" height="100%%" fill="#fff"/>
<text x="12" y="22" font-weight="bold">How many times better than the target (longer is better)</text>
`, width, bottom+12)
	for i, r := range rows {
		y, length, fill := top+pitch*i, scale*min(r.margin(), longest), "#d55e00"
		if r.met() {
			fill = "#0072b2"
		}
		fmt.Fprintf(&out, `<text x="%d" y="%d" text-anchor="end">%s</text>
<rect x="%d" y="%d" width="%.1f" height="18" fill="%s"/>
<text x="%.1f" y="%[2]d">%.2[9]f×</text>
`, left-8, y+14, html.EscapeString(r.name), left, y, length, fill, left+max(length, scale)+6, r.margin())
	}
	fmt.Fprintf(&out, `<path d="M%[1]g %[2]dV%[3]d" stroke="#000" stroke-dasharray="4 3"/>
<text x="%[1]g" y="%[4]d" text-anchor="middle">target</text>
</svg>
`, left+scale, top-6, bottom, top-10)
	return out.String()
}

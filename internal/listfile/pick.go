package listfile

import "go4.org/netipx"

// pick appends the entries of a row, or says why there are none.
func (t *table) pick(targets []netipx.IPRange, l line, cells []string) (_ []netipx.IPRange, cause string) {
	cell := func(column int) string {
		if column < 0 || column >= len(cells) {
			return ""
		}
		return cells[column]
	}
	if t.Column == "all" {
		for column, text := range cells {
			if !isContext(t.name(column)) {
				targets = t.appendTargets(targets, text)
			}
		}
		if len(targets) == 0 {
			return nil, whyNoTarget(l.text)
		}
		return targets, ""
	}
	targets = t.appendTargets(t.appendTargets(targets, cell(t.first)), cell(t.otherFamily))
	switch {
	case len(targets) == 0:
		return t.pickElsewhere(l, cells)
	case !t.chosen && isVersionLabel(cell(t.first-1)):
		return nil, "a version number"
	}
	usedUpTo := t.last
	switch next, hasNext := parseTarget(cell(t.first + 1)); {
	case t.first != t.last:
		last, _ := parseTarget(cell(t.last))
		span, valid := evidentRange(targets[0], last)
		if !valid {
			span, valid = between(targets[0], last)
		}
		if !valid || len(targets) > 1 {
			return nil, "no range from " + t.describe(t.first) + " to " + t.describe(t.last)
		}
		targets[0] = span
	case t.length >= 0 && t.length != t.first && len(targets) == 1 && (t.length != t.first+1 || !hasNext || isMask(next)):
		network, valid := withLength(targets[0], cell(t.length))
		if !valid {
			return nil, "no prefix length in " + t.describe(t.length)
		}
		// Further off in the row, a length may describe the network that a host lies in.
		if t.length == t.first+1 || network.From() == targets[0].From() {
			targets[0], usedUpTo = network, t.length
		}
	case t.size >= 0:
		span, valid := withSize(targets[0], cell(t.size))
		if !valid || len(targets) > 1 {
			return nil, "no number of IPv4 addresses in " + t.describe(t.size)
		}
		targets[0] = span
	case hasNext && !t.chosen && t.header == nil:
		span, evident := evidentRange(targets[0], next)
		if !evident && targets[0] != next {
			return nil, "more than one address"
		}
		if evident {
			targets[0], usedUpTo = span, t.first+1
		}
	}
	for column, text := range cells {
		if !t.chosen && column != t.first && column != usedUpTo && column != t.otherFamily && text != cell(t.first) && hasAddress(text) {
			if target, _ := parseTarget(text); target != targets[0] && !isMask(target) {
				t.skipOnce(l.number, text, "an address in "+t.describe(column)+", which is not the column of the list")
			}
		}
	}
	return targets, ""
}

// pickElsewhere handles a row that has no address in the column for it.
func (t *table) pickElsewhere(l line, cells []string) (targets []netipx.IPRange, cause string) {
	// An unquoted delimiter within a name shifts the cells after it.
	if shift := len(cells) - t.rows[0].width; t.alone && shift > 0 && t.length < 0 && t.first+shift < len(cells) {
		if targets = t.appendTargets(nil, cells[t.first+shift]); len(targets) > 0 {
			return targets, ""
		}
	}
	// A note may follow the address within its cell.
	if t.first < len(cells) && t.first == t.last && t.length < 0 && hasAddress(cells[t.first]) {
		return t.plainTargets(cells[t.first])
	}
	if !hasAddress(l.text) {
		return nil, causeNoAddress
	}
	return nil, "no address in " + t.describe(t.first)
}

package listfile

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"go4.org/netipx"
)

// layout says where a table's entries are.
type layout struct {
	// first is the column of the address. last is that of a range's end, or first again.
	first, last int
	// otherFamily is a second column to list, length one of prefix lengths, and size one of
	// numbers of addresses. Each is -1 if there is none.
	otherFamily, length, size int
	// chosen says that the user named the column, so that other addresses do not matter.
	chosen bool
	// alone says that no other column of the sample has an address, in rows of the usual width.
	alone bool
}

func (t *table) name(column int) string {
	if column < 0 || column >= len(t.names) {
		return ""
	}
	return t.names[column]
}

func (t *table) findLayout() (err error) {
	t.otherFamily, t.length, t.size = -1, -1, -1
	switch {
	case t.Column == "all":
		t.chosen = true
		return nil
	case t.picksColumn() || t.Column == "url" && t.find("url") >= 0:
		err = t.choose()
	default:
		err = t.infer()
	}
	if baseName.MatchString(t.name(t.first)) {
		t.size = slices.IndexFunc(t.names, sizeName.MatchString)
	}
	if lengthName.MatchString(t.name(t.first + 1)) {
		t.length = t.first + 1
	} else {
		t.length = slices.IndexFunc(t.names, func(name string) bool {
			return sureLengthName.MatchString(name) && name != "cidr" && name != "prefix"
		})
	}
	return err
}

func (t *table) choose() error {
	t.chosen = true
	t.first, t.last = t.find(t.Column), t.find(t.Column)
	for i, c := range t.Column {
		if c == '-' && (t.first < 0 || t.last < 0) {
			t.first, t.last = t.find(t.Column[:i]), t.find(t.Column[i+1:])
		}
	}
	if t.first < 0 || t.last < 0 {
		return fmt.Errorf("it has no column %q; its header is %.200q", t.Column, strings.Join(t.header, ", "))
	}
	return nil
}

// infer finds the column of the entries, or refuses to guess.
func (t *table) infer() error {
	filled := map[int]int{}
	for _, r := range t.rows {
		for _, found := range r.found {
			filled[found.column]++
		}
	}
	columns := slices.Sorted(maps.Keys(filled))
	listable := slices.DeleteFunc(slices.Clone(columns), func(column int) bool { return isContext(t.name(column)) })
	if len(listable) == 0 {
		return fmt.Errorf("its only addresses are in %s, which seems to be context (line %d: %.80q); to list them, name it with the column option",
			t.describe(columns[0]), t.rows[0].number, t.rows[0].text)
	}
	// The fullest columns come first, in the order of the file.
	slices.SortStableFunc(listable, func(a, b int) int { return cmp.Compare(filled[b], filled[a]) })
	columns = slices.DeleteFunc(slices.Clone(listable), func(column int) bool { return detailName.MatchString(t.name(column)) })
	if len(columns) == 0 || 2*filled[columns[0]] <= filled[listable[0]] {
		columns = listable
	}
	t.first, t.last = columns[0], columns[0]
	t.alone = t.count(func(r row) bool {
		return len(r.found) > 1 || r.width == t.rows[0].width && r.found[0].column != t.first
	}) == 0
	for _, rival := range columns[1:] {
		if !t.reconcile(rival, 2*filled[rival] <= filled[columns[0]]) {
			at := slices.IndexFunc(t.rows, func(r row) bool { _, found := r.at(rival); return found })
			refusal := &AmbiguousError{Line: t.rows[at].number, Columns: []string{t.describe(min(t.first, rival)), t.describe(max(t.first, rival))}}
			if t.first != t.last {
				return refusal
			}
			return refusal.withEnds(t.option(t.first), t.option(rival))
		}
	}
	return nil
}

// reconcile works out what a further column of addresses is to the first, and reports whether it could.
func (t *table) reconcile(rival int, sparse bool) bool {
	// nearlyAlways asks about the rows that have both.
	nearlyAlways := func(holds func(own, other netipx.IPRange) bool) bool {
		both, held := 0, 0
		for _, r := range t.rows {
			own, hasOwn := r.at(t.first)
			if other, hasOther := r.at(rival); hasOwn && hasOther {
				both++
				if holds(own, other) {
					held++
				}
			}
		}
		return both > 0 && 10*held >= 9*both
	}
	own, other, isRange := t.name(t.first), t.name(rival), t.first != t.last
	switch {
	case nearlyAlways(func(_, other netipx.IPRange) bool { return isMask(other) }) && (isRange || rival != t.first+1):
	case isRange:
		return sparse || nearlyAlways(func(own, other netipx.IPRange) bool { return encloses(other, own) })
	case startName.MatchString(own) && endName.MatchString(other):
		if !sureStartName.MatchString(own) && !t.holdsRanges(t.first, rival) {
			return false
		}
		t.last = rival
	case endName.MatchString(own) && startName.MatchString(other):
		if !sureStartName.MatchString(other) && !t.holdsRanges(rival, t.first) {
			return false
		}
		t.first = rival
	case t.splitsByFamily(rival):
		t.otherFamily = rival
	case sparse:
		// The roles of source and destination do not depend on how often each is known.
		return !sourceName.MatchString(other) || !destinationName.MatchString(own)
	case nearlyAlways(func(own, other netipx.IPRange) bool { return own == other }):
	case rival == t.first+1 && nearlyAlways(func(own, other netipx.IPRange) bool { _, evident := evidentRange(own, other); return evident }):
		t.last = rival
	case !hostName.MatchString(own) && nearlyAlways(func(own, other netipx.IPRange) bool { return isSingle(own) && own.From() == other.From() }):
		t.first, t.last = rival, rival
	case addrName.MatchString(own) && nearlyAlways(func(own, other netipx.IPRange) bool { return encloses(other, own) }):
	case hostName.MatchString(other) && nearlyAlways(func(own, other netipx.IPRange) bool { return encloses(own, other) && own.From() != other.From() }):
		t.first, t.last = rival, rival
	default:
		return false
	}
	return true
}

// splitsByFamily recognises a pair of columns such as "ipv4" and "ipv6".
func (t *table) splitsByFamily(rival int) bool {
	own, other := t.name(t.first), t.name(rival)
	return own != other && strings.ReplaceAll(own, "6", "4") == strings.ReplaceAll(other, "6", "4")
}

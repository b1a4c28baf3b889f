package lists

import (
	"net/netip"
	"reflect"
	"testing"

	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/ordered"
)

// journaled is a list with its journal, changed by hand.
type journaled struct {
	journal journal
	lines   ordered.Map[lineEnd]
	list    *Snapshot
}

func newJournaled() *journaled {
	j := &journaled{journal: newJournal(), list: &Snapshot{}}
	j.toggle()
	return j
}

func hosts(numbers ...int) (prefixes []netip.Prefix) {
	for _, n := range numbers {
		prefixes = append(prefixes, netip.PrefixFrom(netip.AddrFrom4([4]byte{10, byte(n >> 16), byte(n >> 8), byte(n)}), 32))
	}
	return prefixes
}

// toggle adds the hosts that are missing and removes the others, in one step.
func (j *journaled) toggle(numbers ...int) *Snapshot {
	for _, prefix := range hosts(numbers...) {
		if j.list.Has(prefix) {
			j.lines.Delete(ipnet.PrefixKey(prefix))
		} else {
			j.lines.Upsert(ipnet.PrefixKey(prefix))
		}
	}
	previous := j.list
	j.list = &Snapshot{lines: j.lines.Freeze()}
	j.journal.record(previous, j.list)
	return j.list
}

func TestCursorDependsOnTheLinesAlone(t *testing.T) {
	one, other := newJournaled(), newJournaled()
	one.toggle(1, 2, 3)
	other.toggle(2)
	if one.toggle(3).Cursor != other.toggle(1).Cursor || one.list.Cursor == other.toggle(1, 3).Cursor {
		t.Fatal("cursors are not equal exactly when lines are")
	}
}

func TestOnlyAMarkNamesLinesThatCameAndWent(t *testing.T) {
	j := newJournaled()
	start := j.toggle(1, 2)
	j.toggle(1, 3, 4)
	end := j.toggle(3)
	if got, known := end.Since(start.Cursor.String()); !known || !reflect.DeepEqual(got, Delta{hosts(4), hosts(1)}) {
		t.Errorf("since the cursor: %v", got)
	}
	if got, known := end.After(start.Mark()); !known || !reflect.DeepEqual(got, Delta{hosts(4), hosts(1, 3)}) {
		t.Errorf("after the mark: %v", got)
	}
	if _, known := end.After(newJournaled().toggle(1, 2).Mark()); known {
		t.Error("another journal's mark is taken for its own")
	}
	if _, known := start.After(end.Mark()); known {
		t.Error("a later mark is known")
	}
}

func TestJournalForgetsItsOldestSteps(t *testing.T) {
	j := newJournaled()
	forgotten := j.list
	oldest := j.toggle(0)
	for n := range maxJournalSteps {
		j.toggle(n + 1)
	}
	if _, known := j.list.Since(forgotten.Cursor.String()); known {
		t.Error("the journal has grown past its bound")
	}
	if delta, known := j.list.Since(oldest.Cursor.String()); !known || len(delta.Added) != maxJournalSteps {
		t.Errorf("the oldest step gives %d lines", len(delta.Added))
	}
	before, many := j.list, make([]int, maxJournalLines+1)
	for i := range many {
		many[i] = 1<<20 + i
	}
	if delta, known := j.toggle(many...).Since(before.Cursor.String()); !known || len(delta.Added) != len(many) || len(j.journal.steps) != 1 {
		t.Errorf("after one huge step the journal has %d steps", len(j.journal.steps))
	}
}

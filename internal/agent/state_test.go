package agent

import (
	"math/rand/v2"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/irdb-project/irdb/internal/servertest"
)

func TestStateFileFollowsChangesAndStaysSmall(t *testing.T) {
	random, dir := rand.New(rand.NewPCG(5, 6)), t.TempDir()
	file, otherRun := NewStateFile(dir, "a"), NewStateFile(dir, "a")
	current := savedList{hasList: true, spared: linesOf("192.0.2.1")}
	for step := range 2000 {
		added, removed := randomEdit(random, current.lines)
		current.lines = servertest.Must(editSet(current.lines, added, removed))
		current.status = status{confirmedAt: time.UnixMilli(int64(step)), counted: time.Duration(step)}
		if step == 100 {
			servertest.Must(0, otherRun.saveWhole(savedList{hasList: true, lines: linesOf("10.0.0.1")}))
		}
		servertest.Must(0, file.saveChange(current, added, removed))
		if step%50 != 0 {
			continue
		}
		saved := servertest.Must(NewStateFile(dir, "a").load())
		if !slices.Equal(saved.lines, current.lines) || !slices.Equal(saved.spared, current.spared) || saved.status != current.status {
			t.Fatalf("step %d: loaded %v, want %v", step, saved, current)
		}
		if info := servertest.Must(os.Stat(file.path)); info.Size() > 70<<10 || info.Mode() != 0o600 {
			t.Fatalf("the file has %d bytes and mode %v", info.Size(), info.Mode())
		}
	}
}

func TestStateFilesAreKeptApart(t *testing.T) {
	dir := t.TempDir()
	servertest.Must(0, NewStateFile(dir, "ab", "c").saveWhole(savedList{hasList: true}))
	for _, identity := range [][]string{{"a", "bc"}, {"ab", "d"}, {"ab c"}} {
		if saved, err := NewStateFile(dir, identity...).load(); saved != nil || err != nil {
			t.Errorf("%q loads %v, %v", identity, saved, err)
		}
	}
}

// sampleState returns a file with one change, and where that starts.
func sampleState() (content []byte, changeAt int) {
	content = append([]byte(stateHeader), encodeRecord(savedList{hasList: true}, linesOf("192.0.2.1 2001:db8::/64"), nil)...)
	return append(content, encodeRecord(savedList{hasList: true}, linesOf("192.0.2.2"), linesOf("192.0.2.1"))...), len(content)
}

func TestDamageGivesAnEarlierListOrNone(t *testing.T) {
	content, changeAt := sampleState()
	for i := range content {
		flipped := slices.Clone(content)
		flipped[i] ^= 0x10
		for _, damaged := range [][]byte{flipped, content[:i]} {
			saved, err := decodeState(damaged)
			if err == nil && len(damaged) != changeAt {
				t.Errorf("damage at %d goes unnoticed", i)
			}
			if i < changeAt && saved != nil || i >= changeAt && textOf(saved.lines) != "192.0.2.1 2001:db8::/64" {
				t.Errorf("damage at %d gives %v", i, saved)
			}
		}
	}
}

func FuzzDecodeState(f *testing.F) {
	content, _ := sampleState()
	f.Add(content)
	f.Fuzz(func(t *testing.T, content []byte) {
		saved, _ := decodeState(content)
		if saved == nil {
			return
		}
		again, err := decodeState(append([]byte(stateHeader), encodeRecord(*saved, saved.lines, nil)...))
		if err != nil || !slices.Equal(again.lines, saved.lines) || again.status != saved.status {
			t.Errorf("%v comes back as %v, %v", saved, again, err)
		}
	})
}

package e2e

import (
	"fmt"
	"maps"
	"math/big"
	"slices"
	"strings"
	"testing"
)

// outcome is what a client learnt of its write.
type outcome string

const (
	acknowledged outcome = "acknowledged"
	refused      outcome = "refused"
	// unknown is for a lost answer, and for one that says the write may have been stored.
	unknown outcome = "unknown"
)

// history is what the clients saw. Its times come from one counter, so they
// order events exactly. Each write reports addresses of its own, known by number.
type history struct {
	writes []recordedWrite
	pulls  []recordedPull
	// counts has, for each view of the final state, how often each address was counted.
	counts []map[int]int
}

type recordedWrite struct {
	replica      int
	addresses    []int
	outcome      outcome
	began, ended int64
}

type recordedPull struct {
	replica      int
	began, ended int64
	// listed has a bit for each address.
	listed *big.Int
}

// violations returns every way in which the history breaks the promises.
func (h *history) violations() (found []string) {
	sent := new(big.Int)
	for _, w := range h.writes {
		for _, address := range w.addresses {
			sent.SetBit(sent, address, 1)
		}
		found = append(found, h.checkCounts(w)...)
		found = append(found, h.checkPulls(w)...)
	}
	for _, pull := range h.pulls {
		if new(big.Int).AndNot(pull.listed, sent).Sign() != 0 {
			found = append(found, fmt.Sprintf("a list of replica %d has an address that nobody sent", pull.replica))
		}
	}
	for _, counts := range h.counts[1:] {
		if !maps.Equal(counts, h.counts[0]) {
			found = append(found, "the replicas disagree in the end")
		}
	}
	return found
}

func (h *history) checkCounts(w recordedWrite) (found []string) {
	allowed := map[outcome][]int{acknowledged: {1}, refused: {0}, unknown: {0, 1}}[w.outcome]
	for _, counts := range h.counts {
		for _, address := range w.addresses {
			if !slices.Contains(allowed, counts[address]) {
				found = append(found, fmt.Sprintf("the %s write of address %d is counted %d times", w.outcome, address, counts[address]))
			} else if counts[address] != counts[w.addresses[0]] {
				found = append(found, fmt.Sprintf("the batch with address %d is counted in part", address))
			}
		}
	}
	return found
}

func (h *history) checkPulls(w recordedWrite) (found []string) {
	for _, pull := range h.pulls {
		due := w.outcome == acknowledged && w.replica == pull.replica && w.ended < pull.began
		for _, address := range w.addresses {
			listed := pull.listed.Bit(address) == 1
			switch {
			case due && !listed:
				found = append(found, fmt.Sprintf("a list of replica %d lacks address %d, which it had acknowledged", pull.replica, address))
			case listed && pull.ended < w.began:
				found = append(found, fmt.Sprintf("a list has address %d before it was sent", address))
			case listed && h.counts[0][address] == 0:
				found = append(found, fmt.Sprintf("a list has address %d, which is not counted in the end", address))
			}
		}
	}
	return found
}

func TestTheHistoryCheckerFindsEachViolation(t *testing.T) {
	sound := func() *history {
		return &history{
			writes: []recordedWrite{
				{replica: 0, addresses: []int{0}, outcome: acknowledged, began: 1, ended: 2},
				{replica: 0, addresses: []int{1}, outcome: refused, began: 3, ended: 4},
				{replica: 1, addresses: []int{2, 3}, outcome: unknown, began: 9, ended: 10},
			},
			pulls: []recordedPull{
				{replica: 0, began: 5, ended: 6, listed: big.NewInt(0b1)},
				// The other replica may be behind.
				{replica: 1, began: 7, ended: 8, listed: big.NewInt(0)},
			},
			counts: []map[int]int{{0: 1}, {0: 1}},
		}
	}
	if found := sound().violations(); len(found) > 0 {
		t.Fatalf("in a sound history: %q", found)
	}
	count := func(counts map[int]int) func(*history) {
		return func(h *history) { h.counts = []map[int]int{counts, counts} }
	}
	list := func(bits int64) func(*history) {
		return func(h *history) { h.pulls[0].listed = big.NewInt(bits) }
	}
	for want, doctor := range map[string]func(*history){
		"acknowledged write of address 0 is counted 0": count(map[int]int{}),
		"acknowledged write of address 0 is counted 2": count(map[int]int{0: 2}),
		"refused write of address 1 is counted 1":      count(map[int]int{0: 1, 1: 1}),
		"unknown write of address 2 is counted 2":      count(map[int]int{0: 1, 2: 2, 3: 2}),
		"counted in part":         count(map[int]int{0: 1, 2: 1}),
		"lacks address 0":         list(0),
		"1, which is not counted": list(0b11),
		"2 before it was sent":    list(0b101),
		"nobody sent":             list(0b10001),
		"disagree":                func(h *history) { h.counts[1] = map[int]int{0: 1, 2: 1, 3: 1} },
	} {
		h := sound()
		doctor(h)
		if found := strings.Join(h.violations(), "\n"); !strings.Contains(found, want) {
			t.Errorf("want %q, found %q", want, found)
		}
	}
}

package verdict

import (
	"net/netip"

	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/ledger"
	"github.com/irdb-project/irdb/internal/score"
)

// The ends of the scale of [List.Nearness], which goes on to Blocked.
const (
	Farthest = 1
	Nearest  = 99
	Blocked  = 100
)

// Nearness says how near the policy is to listing an address that it does not list, in percent.
// It is 0 if the address is allowlisted or nothing counts against it, and else from [Farthest] to [Nearest].
//
// That is the share of the way to a listing that its highest score, its threat or its
// reputation has come, times the share of the needed witnesses that it has.
func (l *List) Nearness(addr netip.Addr) int {
	percent, accused := 0, false
	for _, progress := range [...]func(*List, netip.Addr) (int, bool){scoreProgress, threatProgress, reputationProgress} {
		own, found := progress(l, addr)
		percent, accused = max(percent, min(own, Blocked)), accused || found
	}
	switch needed := l.Policy.MinReporters; {
	case !accused || l.View.Allows(addr):
		return 0
	case !ipnet.Listable(addr):
		return Farthest
	case needed > 1:
		percent = percent * min(l.View.Witnesses(addr, l.Now), needed) / needed
	}
	return min(max(percent, Farthest), Nearest)
}

func scoreProgress(l *List, addr netip.Addr) (percent int, accused bool) {
	for cell := range l.View.Cells(ipnet.Host(addr)) {
		if cell.Category() == ledger.NoCategory {
			continue
		}
		value := cell.Score(l.Now)
		accused = accused || score.Shown(value) > 0
		if threshold := l.Policy.Threshold(cell.Category()); threshold != 0 {
			percent = max(percent, int(100*min(score.Round(value), threshold)/threshold))
		}
	}
	return percent, accused
}

func threatProgress(l *List, addr netip.Addr) (percent int, accused bool) {
	threat := l.View.Threat(addr)
	if threat.Block.Until > l.Now {
		percent, accused = Blocked, true
	} else if points := threat.At(l.Now); points > 0 {
		percent, accused = 100*points/max(l.View.Escalation.BlockAt, 1), true
	}
	if !l.Policy.IncludeEscalationBlocks {
		return 0, accused
	}
	return percent, accused
}

func reputationProgress(l *List, addr netip.Addr) (percent int, accused bool) {
	current, exists := l.View.Reputation(l.View.ObjectOf(addr), l.Now*1000)
	lost := score.Spotless - int(current.Score)
	if !exists || lost <= 0 || l.View.Excepted(addr) {
		return 0, false
	}
	if l.Policy.MaxReputation == nil {
		return 0, true
	}
	return 100 * lost / max(score.Spotless-*l.Policy.MaxReputation, 1), true
}

package firewall

import "context"

// elementCheckPercent is the share of a core for comparing the elements, for as
// long as another program keeps changing the ruleset.
const elementCheckPercent = 4

func (n *nft) Check(context.Context) error { return explainKernel("nftables", n.check()) }

func (n *nft) check() error {
	if err := n.noticeOthers(); err != nil {
		return err
	}
	if n.layoutInDoubt {
		if err := n.compareLayout(); err != nil {
			return err
		}
		n.layoutInDoubt = false
	}
	if n.elementsInDoubt && n.elementChecks.Due() {
		var err error
		cost := cpuTime(func() { err = n.compareElements() })
		if err != nil {
			return err
		}
		n.elementsInDoubt = false
		n.elementChecks.Spend(cost, elementCheckPercent)
	}
	return nil
}

func (n *nft) compareLayout() error {
	found, err := n.kernel.readLayout()
	if err != nil {
		return err
	}
	if found.fingerprint != n.fingerprint || found.stagingExists {
		return altered("the table inet irdb")
	}
	// Kernels differ in how they count ranges.
	for i, set := range nftSets {
		if count := found.counts[i]; !set.ranges && count != 0 && count != n.want[i].count {
			return altered("the set " + set.name)
		}
	}
	return nil
}

func (n *nft) compareElements() error {
	for i, set := range nftSets {
		var have digest
		exact, err := n.kernel.readLines(liveTable, set, have.add)
		if err != nil {
			return err
		}
		if !exact || have != n.want[i] {
			return altered("the set " + set.name)
		}
	}
	return nil
}

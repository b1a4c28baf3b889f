package verdict

import (
	"iter"
	"net/netip"

	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/ordered"
)

// witnessedUntil brings the end of a listing forward to when its address has fewer witnesses than needed.
func (f *finder) witnessedUntil(addr netip.Addr, needed int, until int64) int64 {
	if needed <= 1 || until <= f.Now {
		return until
	}
	return min(until, f.View.WitnessedUntil(addr, f.Now, needed, &f.walk))
}

// prefixWitnessedUntil is witnessedUntil for a prefix, whose witnesses are those of all its addresses that are not allowlisted.
func (f *finder) prefixWitnessedUntil(prefix netip.Prefix, until int64) int64 {
	needed := f.Policy.MinReporters
	if needed <= 1 || until <= f.Now || prefix.IsSingleIP() {
		return f.witnessedUntil(prefix.Addr(), needed, until)
	}
	expiry := ordered.Expiry{Version: f.View.AllowedVersion, Keep: needed, Now: f.Now}
	spared := f.View.Allows
	if !f.View.AllAllowed().Overlaps(prefix) {
		spared = nil
	}
	return min(until, f.witnesses.Until(&f.View.State, prefix, expiry, spared))
}

// changedWitnesses yields nothing for a policy that needs none.
func (l *List) changedWitnesses(earlier *List) iter.Seq[netip.Addr] {
	if l.Policy.MinReporters <= 1 {
		return func(func(netip.Addr) bool) {}
	}
	return l.View.ChangedWitnesses(&earlier.View.State)
}

// LacksWitnesses reports whether a score, timed block or reputation would list an address if the policy
// needed no witnesses. It is for an address that is neither listed nor allowlisted.
func (l *List) LacksWitnesses(addr netip.Addr) bool {
	lenient := List{View: l.View, Policy: l.Policy.Lenient(), Now: l.Now}
	var scratch [4]Listing
	return lenient.Policy != nil && len(lenient.Covering(ipnet.Host(addr), scratch[:])) > 0
}

package words

import (
	"math"
	"strconv"

	"github.com/irdb-project/irdb/api"
)

// NetworkRule returns "a /24 with 5 addresses", or "" for no rule.
func NetworkRule(rule *api.NetworkRule) string {
	if rule == nil {
		return ""
	}
	text := "a /" + strconv.Itoa(rule.Prefix) + " with " + Count(rule.MinAddresses, "address", "addresses")
	if rule.MinScore != nil {
		text += " of score " + Float(*rule.MinScore)
	}
	return text
}

// MissingWitness names what an address with so many witnesses waits for.
func MissingWitness(witnesses int) string {
	return choose(witnesses == 1, "a second witness", choose(witnesses == 0, "witnesses", "another witness"))
}

// Share returns "1.9%", or "0%" of nothing.
func Share(part, whole int64) string {
	if part == 0 {
		return "0%"
	}
	return strconv.FormatFloat(100*float64(part)/float64(whole), 'f', 1, 64) + "%"
}

// Addresses writes a number of addresses, which for IPv6 networks is too large to be worth its digits.
func Addresses(count float64) string {
	if count < math.MaxUint32 {
		return Int(int64(count))
	}
	return strconv.FormatFloat(count, 'e', 1, 64)
}

// ListChange returns "gain 3 lines and lose 1", to follow "would".
func ListChange(added, removed int) string {
	switch {
	case added > 0 && removed > 0:
		return "gain " + Count(added, "line", "lines") + " and lose " + Int(removed)
	case added > 0:
		return "gain " + Count(added, "line", "lines")
	case removed > 0:
		return "lose " + Count(removed, "line", "lines")
	}
	return "not change"
}

package verdict

import (
	"fmt"
	"net/netip"
	"runtime"
	"runtime/debug"

	"golang.org/x/sync/errgroup"

	"github.com/irdb-project/irdb/internal/ipnet"
)

// parts divides all addresses, in order. Each part is wider than any network that a policy can list.
var parts = func() (all []netip.Prefix) {
	for first := range 32 {
		all = append(all, netip.PrefixFrom(netip.AddrFrom4([4]byte{byte(first << 3)}), 5))
	}
	return append(all, netip.PrefixFrom(netip.IPv6Unspecified(), 0))
}()

// maxScanners keeps most of a large machine's cores for lookups.
const maxScanners = 4

// ScanInParts scans a region on several cores, and returns the results in order of address.
// Only [ipnet.Everywhere] is divided.
func ScanInParts[Result any](region netip.Prefix, scan func(part netip.Prefix) Result) []Result {
	if region != ipnet.Everywhere {
		return []Result{scan(region)}
	}
	results := make([]Result, len(parts))
	var scanners errgroup.Group
	scanners.SetLimit(min(runtime.GOMAXPROCS(0), maxScanners))
	for i, part := range parts {
		scanners.Go(func() (bug error) {
			defer func() {
				if value := recover(); value != nil {
					bug = fmt.Errorf("%v\n%s", value, debug.Stack())
				}
			}()
			results[i] = scan(part)
			return nil
		})
	}
	// Only here can it be recovered, so that it fails one request and not the process.
	if bug := scanners.Wait(); bug != nil {
		panic(bug)
	}
	return results
}

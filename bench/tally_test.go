package main

import "testing"

func TestTallyFindsWholeAddressesAcrossWrites(t *testing.T) {
	const list = `{"ip_or_cidr":"11.2.3.45","score":0.99}` + "\n192.0.2.1,\n"
	for wanted, found := range map[string]bool{"11.2.3.45": true, "192.0.2.1": true, "1.2.3.45": false, "11.2.3.4": false} {
		seen := tally{wanted: wanted}
		for _, c := range []byte(list) {
			_, _ = seen.Write([]byte{c})
		}
		if seen.found != found || seen.expectAtLeast(2) != nil || seen.expectAtLeast(3) == nil {
			t.Errorf("%s: got %+v", wanted, seen)
		}
	}
}

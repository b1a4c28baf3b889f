package console_test

import "testing"

func BenchmarkPagesAtMillion(b *testing.B) {
	s, v := start(b)
	addrs := s.LoadRandom(1_000_000)
	v.signIn("admin", "password", "")
	for name, path := range map[string]string{
		"dashboard": "/app/dashboard", "search": "/app/ips", "search by text": "/app/ips?q=%2513.%25", "address": "/app/ips/" + addrs[0],
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				// Write first, so that no page comes from a cache.
				s.Report(addrs[0], "spam")
				if got := v.do("GET", path, nil); got.Code != 200 {
					b.Fatal(got.Code)
				}
			}
		})
	}
}

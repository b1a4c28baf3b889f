package main

import (
	"strings"
	"testing"
)

const dnsperfOutput = `Statistics:

  Queries sent:         1001
  Queries completed:    1001 (100.00%)
  Queries lost:         0 (0.00%)

  Response codes:       NOERROR 501 (50.05%), NXDOMAIN 500 (49.95%)
  Average packet size:  request 58, response 90
  Run time (s):         1.250000
  Queries per second:   800.800000`

func TestParseDnsperf(t *testing.T) {
	if got, err := parseDnsperf(dnsperfOutput); err != nil || got != (dnsperfResult{1001, 1.25}) {
		t.Errorf("got %v, %v", got, err)
	}
	for name, printed := range map[string]string{
		"lost":          strings.Replace(dnsperfOutput, "0 (0.00%)", "10 (1.00%)", 1),
		"wrong answers": strings.Replace(dnsperfOutput, "NOERROR 501", "NOERROR 400", 1),
		"refusals":      strings.Replace(dnsperfOutput, "(49.95%)", "(49.95%), REFUSED 1 (0.10%)", 1),
		"no output":     "",
	} {
		if _, err := parseDnsperf(printed); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
}

package main

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"net"
	"regexp"
	"strconv"
)

const (
	zone      = "bl.example.com"
	queryFile = "queries.txt"
	// queryCount is more than a turn gets through, so that no cache helps.
	queryCount = 1_000_000
)

// writeQueries alternates between a random loaded address and one that no server has seen.
func (p *addressPool) writeQueries(w io.Writer) error {
	out, random := bufio.NewWriter(w), rand.New(rand.NewPCG(1, 1))
	for range queryCount / 2 {
		for _, addr := range [][4]byte{p.loaded[random.IntN(len(p.loaded))], p.deal()} {
			_, _ = fmt.Fprintf(out, "%d.%d.%d.%d.%s A\n", addr[3], addr[2], addr[1], addr[0], zone)
		}
	}
	return out.Flush()
}

type dnsperfResult struct{ answers, seconds float64 }

// dnsperf asks for a second, over UDP with EDNS as resolvers do.
func (l *lab) dnsperf(ctx context.Context, address string) (dnsperfResult, error) {
	host, port, err := net.SplitHostPort(address)
	if err != nil {
		return dnsperfResult{}, err
	}
	printed, err := output(l.pinnedCommand(ctx, "1", nil, "dnsperf", "-s", host, "-p", port, "-d", queryFile, "-e", "-l", "1", "-q", "100"))
	if err != nil {
		return dnsperfResult{}, err
	}
	return parseDnsperf(printed)
}

var dnsperfFigures = regexp.MustCompile(`(?s)Queries lost:\s+0 .*Response codes:\s+NOERROR (\d+) \([\d.]+%\), NXDOMAIN (\d+) \([\d.]+%\)\n.*Run time \(s\):\s+([\d.]+)`)

// parseDnsperf fails unless every query was answered, and every other one as listed.
func parseDnsperf(printed string) (dnsperfResult, error) {
	var figures [3]float64
	match := dnsperfFigures.FindStringSubmatch(printed)
	for i := 1; i < len(match); i++ {
		figures[i-1], _ = strconv.ParseFloat(match[i], 64)
	}
	listed, unlisted, seconds := figures[0], figures[1], figures[2]
	if seconds == 0 || math.Abs(listed-unlisted) > 1 {
		return dnsperfResult{}, fmt.Errorf("dnsperf lost queries, or got wrong answers:\n%s", tail([]byte(printed)))
	}
	return dnsperfResult{listed + unlisted, seconds}, nil
}

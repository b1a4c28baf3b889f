package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/miekg/dns"
)

// measureDNSBL compares the DNS blocklist with rbldnsd, on the same addresses and queries.
func measureDNSBL(ctx context.Context, l *lab) ([]row, error) {
	s, err := l.loaded(ctx)
	if err != nil {
		return nil, err
	}
	address, err := freeAddress(ctx)
	if err != nil {
		return nil, err
	}
	if err := l.stream(queryFile, l.pool.writeQueries); err != nil {
		return nil, err
	}
	usual := s.env
	s.env = append(slices.Clone(usual), "DNSBL_LISTEN="+address, "DNSBL_ZONES="+zone+"="+policy)
	rows, err := l.compareDNSBL(ctx, s, address, false)
	if err == nil && runtime.NumCPU() >= 2 {
		var apart []row
		apart, err = l.compareDNSBL(ctx, s, address, true)
		rows = append(rows, apart...)
	}
	s.env = usual
	return rows, errors.Join(err, l.relaunch(ctx, s, false))
}

// compareDNSBL has the two take turns of a second, so that a change in the machine's speed touches them alike.
func (l *lab) compareDNSBL(ctx context.Context, s *server, address string, pinned bool) ([]row, error) {
	if err := l.relaunch(ctx, s, pinned); err != nil {
		return nil, err
	}
	other, err := l.startRbldnsd(ctx)
	if err != nil {
		return nil, err
	}
	defer other.kill()
	ours := &nameServer{process: s.process, address: address}
	for range l.duration / time.Second {
		for _, n := range []*nameServer{other, ours} {
			if err := n.takeTurn(ctx, l); err != nil {
				return nil, err
			}
		}
	}
	cores := "sharing the cores with dnsperf"
	if pinned {
		cores = "on a core of its own"
	}
	return []row{
		{"DNSBL queries, " + cores, perSecond, ours.answers / ours.seconds, yardstick{"rbldnsd", other.answers / other.seconds}, target{atLeast, 0.7}},
		{"CPU time of a DNSBL query, " + cores, microseconds, ours.cpu / ours.answers, yardstick{"rbldnsd", other.cpu / other.answers}, target{}},
	}, nil
}

// A nameServer adds up its turns.
type nameServer struct {
	*process
	address               string
	answers, seconds, cpu float64
}

func (n *nameServer) takeTurn(ctx context.Context, l *lab) error {
	before, err := n.cpuSeconds()
	if err != nil {
		return err
	}
	result, err := l.dnsperf(ctx, n.address)
	if err != nil {
		return n.failure("failed under load", err)
	}
	after, err := n.cpuSeconds()
	n.answers, n.seconds, n.cpu = n.answers+result.answers, n.seconds+result.seconds, n.cpu+after-before
	return err
}

// startRbldnsd serves the loaded addresses.
func (l *lab) startRbldnsd(ctx context.Context) (*nameServer, error) {
	address, err := freeAddress(ctx)
	if err != nil {
		return nil, err
	}
	addresses, err := os.ReadFile(l.path(textFile))
	if err != nil {
		return nil, err
	}
	// With an SOA, its negative answers are like ours.
	content := fmt.Appendf(nil, "$TTL 60\n$SOA 60 %[1]s hostmaster.%[1]s 1 3600 600 86400 60\n%s", zone, addresses)
	// Started by root, it reads the file as a user of its own.
	dir, file := l.path("rbldnsd"), l.path("rbldnsd/zone")
	if err := errors.Join(os.MkdirAll(dir, 0o700), os.WriteFile(file, content, 0o600), os.Chmod(dir, 0o755), os.Chmod(file, 0o644)); err != nil {
		return nil, err
	}
	cmd := l.pinnedCommand(ctx, "0", nil, daemonPath("rbldnsd"), "-n", "-w", dir, "-b", strings.Replace(address, ":", "/", 1), zone+":ip4set:zone")
	p, err := l.start(ctx, cmd, answersDNS(address))
	return &nameServer{process: p, address: address}, err
}

func answersDNS(address string) func(context.Context) error {
	return func(ctx context.Context) error {
		_, err := dns.ExchangeContext(ctx, new(dns.Msg).SetQuestion(zone+".", dns.TypeSOA), address)
		return err
	}
}

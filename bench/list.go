package main

import (
	"bytes"
	"context"
	"io"
	"runtime/debug"
	"time"
)

const (
	listRounds = 7
	// Above hugeList addresses, JSON is skipped, and there are fewer rounds.
	hugeList       = 10_000_000
	hugeListRounds = 3
)

// The most time that a pull just after a change may take, as a share of iprange's.
var (
	changedShare     = target{atMost, 0.1}
	changedJSONShare = target{atMost, 1.5}
)

// measureList pulls nothing but plain text.
func measureList(ctx context.Context, l *lab) ([]row, error) {
	s, err := l.loaded(ctx)
	if err != nil {
		return nil, err
	}
	first, changed, err := l.againstIprange(ctx, s, asText, changedShare)
	if err != nil {
		return nil, err
	}
	nginx, url, err := l.startNginx(ctx, s)
	if err != nil {
		return nil, err
	}
	defer nginx.kill()
	pullFrom := func(url string) trial {
		return timing(func() error {
			_, err := s.listRequest().send(ctx, url)
			return err
		})
	}
	unchanged, err := medians(3*listRounds, pullFrom(s.url), pullFrom(url))
	if err != nil {
		return nil, err
	}
	return []row{first, changed, {
		name: "Full list as text, unchanged", unit: seconds, measured: unchanged[0].Seconds(),
		yardstick: yardstick{"nginx", unchanged[1].Seconds()}, target: target{atMost, 1.5},
	}}, nil
}

// otherFormats are those beside plain text.
func (l *lab) otherFormats() []format {
	if l.addresses > hugeList {
		return []format{asGzip, asNftables}
	}
	return []format{asGzip, asNftables, asJSON}
}

func measureOtherFormats(ctx context.Context, l *lab) (rows []row, err error) {
	s, err := l.loaded(ctx)
	if err != nil {
		return nil, err
	}
	for _, f := range l.otherFormats() {
		first, changed, err := l.againstIprange(ctx, s, f, changedShare)
		if err != nil {
			return nil, err
		}
		if f == asJSON {
			rows, changed.target = append(rows, first), changedJSONShare
		}
		rows = append(rows, changed)
	}
	return rows, nil
}

// againstIprange times the first pull in a format, and then pulls that each follow one change.
func (l *lab) againstIprange(ctx context.Context, s *server, f format, goal target) (first, changed row, err error) {
	var size int64
	firstTime, err := timed(func() (err error) {
		size, err = s.pull(ctx, f, io.Discard)
		return err
	})
	if err != nil {
		return row{}, row{}, err
	}
	// The buffer is filled once here, so that no pull waits for fresh pages.
	body := bytes.NewBuffer(bytes.Repeat([]byte{' '}, int(size+size/16)))
	defer debug.FreeOSMemory()
	rounds := listRounds
	if l.addresses > hugeList {
		rounds = hugeListRounds
	}
	// iprange gets the addresses that were imported, and its output is thrown away.
	merge := timing(func() error { return l.command(ctx, nil, "iprange", textFile).Run() })
	took, err := medians(rounds, func() (time.Duration, error) { return l.changeAndPull(ctx, s, f, body) }, merge)
	if err != nil {
		return row{}, row{}, err
	}
	name, iprange := "Full list as "+f.name, yardstick{"iprange", took[1].Seconds()}
	first = row{name: name + ", first pull", unit: seconds, measured: firstTime.Seconds(), yardstick: iprange}
	changed = row{name: name + ", just changed", unit: seconds, measured: took[0].Seconds(), yardstick: iprange, target: goal}
	return first, changed, nil
}

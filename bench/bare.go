package main

import (
	"context"
	"net/http"
	"os"
	"time"
)

// serveBare is the most that a net/http server can do on this machine.
func serveBare(address string) error {
	body := []byte(`{"ip":"203.0.113.42","blocked":true}` + "\n")
	return http.ListenAndServe(address, http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		_, _ = w.Write(body)
	}))
}

func (l *lab) startBare(ctx context.Context) error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	address, err := freeAddress(ctx)
	if err != nil {
		return err
	}
	l.bareURL = "http://" + address
	_, err = l.start(ctx, l.command(ctx, nil, self, "-bare", address), accepts(address))
	return err
}

// againstBare sends the same requests to the bare server and to s. They take turns
// of a second, so that a change in the machine's speed touches them alike.
func (l *lab) againstBare(ctx context.Context, name string, s *server, r request, goal target) (row, error) {
	if l.bareURL == "" {
		if err := l.startBare(ctx); err != nil {
			return row{}, err
		}
	}
	measured := row{name: name, unit: perSecond, yardstick: yardstick{name: "bare"}, target: goal}
	for range l.duration / time.Second {
		bare, err := l.wrk(ctx, l.bareURL, r, connections, time.Second)
		if err != nil {
			return row{}, err
		}
		ours, err := l.wrk(ctx, s.url, r, connections, time.Second)
		if err != nil {
			return row{}, err
		}
		measured.measured += ours.perSecond / l.duration.Seconds()
		measured.yardstick.value += bare.perSecond / l.duration.Seconds()
	}
	return measured, nil
}

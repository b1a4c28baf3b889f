package iprepd

import (
	"context"
	"log/slog"
	"net"
	"os"
	"strings"
	"testing"
	"time"
)

func TestRedisEndpoint(t *testing.T) {
	for addr, want := range map[string]string{
		"":                         "tcp localhost:6379",
		":6380":                    "tcp :6380",
		"cache:redis":              "tcp cache:redis",
		"[fe80::1%eth0]:6379":      "tcp [fe80::1%eth0]:6379",
		"/run/redis/redis.sock":    "unix /run/redis/redis.sock",
		"unix:///run/redis.sock":   "unix /run/redis.sock",
		"cache":                    " redis://cache",
		"cache:6379/2":             " redis://cache:6379/2",
		":secret@cache":            " redis://:secret@cache",
		"rediss://:secret@cache:1": " rediss://:secret@cache:1",
	} {
		if network, address := redisEndpoint(addr); network+" "+address != want {
			t.Errorf("%q gives %s %s, want %s", addr, network, address, want)
		}
	}
}

func TestStatsdEndpoint(t *testing.T) {
	for addr, want := range map[string]string{
		"metrics": "udp metrics:8125", "192.0.2.1": "udp 192.0.2.1:8125", ":9125": "udp :9125",
		"[2001:db8::1]:9125": "udp [2001:db8::1]:9125", "unix:///run/dsd.socket": "unixgram /run/dsd.socket",
	} {
		if network, address := statsdEndpoint(addr); network+" "+address != want {
			t.Errorf("%q gives %s %s, want %s", addr, network, address, want)
		}
	}
}

func TestStatsdFollowsARestartedSocket(t *testing.T) {
	// The path of a socket must be short.
	t.Chdir(t.TempDir())
	const path = "statsd.sock"
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	sender := newStatsd("unix://" + path)
	for round := range 2 {
		receiver, err := new(net.ListenConfig).ListenPacket(ctx, "unixgram", path)
		if err != nil {
			t.Fatal(err)
		}
		if round == 0 {
			go sender.run(ctx, slog.New(slog.DiscardHandler))
		}
		datagram := make([]byte, maxDatagram)
		for deadline := time.Now().Add(30 * time.Second); !strings.HasPrefix(string(datagram), "iprepd_server.x:1|c"); {
			if time.Now().After(deadline) {
				t.Fatalf("receiver %d got nothing", round)
			}
			sender.count("x")
			_ = receiver.SetReadDeadline(time.Now().Add(50 * time.Millisecond))
			_, _, _ = receiver.ReadFrom(datagram)
		}
		_ = receiver.Close()
		_ = os.Remove(path)
	}
}

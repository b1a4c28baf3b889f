package iprepd

import (
	"cmp"
	"context"
	"errors"
	"net"
	"net/url"
	"strings"

	"github.com/gomodule/redigo/redis"
)

// What iprepd's client libraries assume.
const (
	defaultRedisAddr  = "localhost:6379"
	defaultStatsdPort = "8125"
)

// redisEndpoint reads redis.addr. The network is "tcp" or "unix", or empty if
// the address is a URL.
func redisEndpoint(addr string) (network, address string) {
	addr = cmp.Or(addr, defaultRedisAddr)
	if path := strings.TrimPrefix(addr, "unix://"); strings.HasPrefix(path, "/") {
		return "unix", path
	}
	if strings.Contains(addr, "://") {
		return "", addr
	}
	// A URL could hold neither a port's name nor the zone of an IPv6 address.
	if _, _, err := net.SplitHostPort(addr); err == nil && !strings.ContainsAny(addr, "@/") {
		return "tcp", addr
	}
	return "", "redis://" + addr
}

func dialRedis(ctx context.Context, addr string) (redis.Conn, error) {
	timeouts := []redis.DialOption{redis.DialConnectTimeout(redisTimeout), redis.DialReadTimeout(redisTimeout)}
	network, address := redisEndpoint(addr)
	if network != "" {
		return redis.DialContext(ctx, network, address, timeouts...)
	}
	conn, err := redis.DialURLContext(ctx, address, timeouts...)
	if _, quotesPassword := errors.AsType[*url.Error](err); quotesPassword {
		return nil, errors.New("it is not a URL; write special characters in the password as %XX")
	}
	return conn, err
}

// statsdEndpoint reads statsd.addr: "host", "host:port" or "unix://PATH".
func statsdEndpoint(addr string) (network, address string) {
	if path, isSocket := strings.CutPrefix(addr, "unix://"); isSocket {
		return "unixgram", path
	}
	if !strings.Contains(addr, ":") {
		return "udp", net.JoinHostPort(addr, defaultStatsdPort)
	}
	return "udp", addr
}

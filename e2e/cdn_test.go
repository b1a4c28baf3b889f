package e2e

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/servertest"
)

// The loopback addresses that the parties send from.
const (
	blockedVisitor  = "127.0.0.2"
	innocentVisitor = "127.0.0.3"
	cdnAddress      = "127.0.0.77"
)

// startCDN returns the URL of a proxy that appends its client to X-Forwarded-For,
// and shares its connections to origin among visitors.
func startCDN(t *testing.T, origin string) string {
	proxy := httputil.NewSingleHostReverseProxy(must(url.Parse(origin)))
	proxy.Transport = &http.Transport{DialContext: (&net.Dialer{LocalAddr: &net.TCPAddr{IP: net.ParseIP(cdnAddress)}}).DialContext}
	cdn := httptest.NewServer(proxy)
	t.Cleanup(cdn.Close)
	return cdn.URL
}

// serveWithABlock starts a server on which blockedVisitor is blocked.
func serveWithABlock(h *host) (tokens, *server) {
	keys, s := h.tokens("moderate"), h.serve()
	must(s.client(keys.admin).ManualBlocks().Create(h.t.Context(), api.OverrideInput{IP: new(blockedVisitor)}))
	return keys, s
}

func startCaddy(t *testing.T, h *host, config string) {
	file := h.write("Caddyfile", "{\nadmin off\ndefault_bind 127.0.0.1\n}\n"+config)
	start(t, h.with("HOME="+h.dir).command(servertest.Program(t, "caddy"), "run", "--config", file))
}

func readExample(path string) string { return string(must(os.ReadFile("../examples/" + path))) }

// appendingProxy keeps a trusted peer's X-Forwarded-For and appends that peer, as Traefik and Envoy do.
const appendingProxy = `:8000 {
	forward_auth 127.0.0.1:8081 {
		uri /api/v1/authorize?token=CONSUMER_TOKEN
		trusted_proxies 192.0.2.0/24
	}
	reverse_proxy 127.0.0.1:3000
}`

func TestProxiesBehindACDN(t *testing.T) {
	for name, c := range map[string]struct {
		config, skip string
		start        func(t *testing.T, h *host, config string)
	}{
		"caddy":     {config: readExample("forward-auth/Caddyfile"), start: startCaddy},
		"skip list": {config: appendingProxy, skip: "198.51.100.0/24," + cdnAddress, start: startCaddy},
		"nginx": {config: readExample("forward-auth/nginx.conf"), start: func(t *testing.T, h *host, config string) {
			start(t, h.command(servertest.Program(t, "nginx"), "-p", h.dir, "-c", h.write("nginx.conf", nginxConfig(config))))
		}},
		"haproxy": {config: readExample("behind-a-cdn/haproxy.cfg"), start: func(t *testing.T, h *host, config string) {
			start(t, h.command(servertest.Program(t, "haproxy"), "-db", "-f", h.write("haproxy.cfg", config)))
		}},
	} {
		t.Run(name, func(t *testing.T) {
			port, h := servertest.FreePort(t), newHost(t, "FORWARD_AUTH_SKIP_PROXIES="+c.skip)
			keys, s := serveWithABlock(h)
			app := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {}))
			defer app.Close()
			c.start(t, h, strings.NewReplacer(
				"listen 8000", "listen 127.0.0.1:"+port, "bind :8000", "bind 127.0.0.1:"+port, ":8000", ":"+port, "200ms", "60s",
				"127.0.0.1:8081", strings.TrimPrefix(s.URL, "http://"), "127.0.0.1:3000", strings.TrimPrefix(app.URL, "http://"),
				"CONSUMER_TOKEN", keys.consumer, "192.0.2.0/24", cdnAddress+"/32",
				"/etc/haproxy/irdb.lst", h.write("irdb.lst", s.as(keys.consumer).run("blocklist --format haproxy")+"\n"),
			).Replace(c.config))
			origin := "http://127.0.0.1:" + port
			eventually(t, name, func() bool { return visit(t, innocentVisitor, origin, "") != "" })

			claims := []string{
				"", innocentVisitor, blockedVisitor, cdnAddress, innocentVisitor + ", " + cdnAddress, blockedVisitor + ", " + cdnAddress,
				"unknown", innocentVisitor + `, "`, innocentVisitor + ",", "{remote_host}", "{",
			}
			for way, entrance := range map[string]string{"directly": origin, "through the CDN": startCDN(t, origin)} {
				for _, claim := range claims {
					for from, want := range map[string]string{blockedVisitor: "403", innocentVisitor: "200"} {
						if got := visit(t, from, entrance, claim); !strings.HasPrefix(got, want) {
							t.Errorf("%s comes %s with X-Forwarded-For %q, and gets %.40q; want %s", from, way, claim, got, want)
						}
					}
				}
			}
		})
	}
}

// rawRequest sends a request line as it is, which Go's client would clean or refuse.
func rawRequest(t *testing.T, baseURL, line string, headers ...string) servertest.Answer {
	t.Helper()
	conn := must(new(net.Dialer).DialContext(t.Context(), "tcp", strings.TrimPrefix(baseURL, "http://")))
	defer func() { _ = conn.Close() }()
	must(fmt.Fprintf(conn, "%s HTTP/1.1\r\nHost: shop.example.com\r\nContent-Length: 0\r\n%s\r\n\r\n", line, strings.Join(headers, "\r\n")))
	method, _, _ := strings.Cut(line, " ")
	response, err := http.ReadResponse(bufio.NewReader(conn), &http.Request{Method: method})
	if err != nil {
		t.Fatalf("%s: %v", line, err)
	}
	must(io.Copy(io.Discard, response.Body))
	must(0, response.Body.Close())
	return servertest.Answer{Status: response.StatusCode, Header: response.Header}
}

// The requests are those that Envoy makes: the visitor's method, and its path and query after a prefix.
func TestTheRouteForEnvoy(t *testing.T) {
	keys, s := serveWithABlock(newHost(t))
	lenient := s.host.run("token create --kind consumer --name lenient --policy strict")
	examplePrefix := regexp.MustCompile(`path_prefix: "(.*)"`).FindStringSubmatch(readExample("forward-auth/envoy.yaml"))[1]
	targets := []string{examplePrefix + "/100%", examplePrefix + "/%zz"}
	for _, prefix := range []string{examplePrefix, "/api/v1/ext-authz"} {
		for _, path := range []string{"/", "//a//b", "/../../../healthz", "/a/./b/", "/%2e%2e/admin/me", "/?token=" + lenient, "/a?b=%zz;c", "*"} {
			targets = append(targets, prefix+path)
		}
	}
	for _, target := range targets {
		for _, method := range []string{"GET", "HEAD", "POST", "DELETE", "OPTIONS", "PROPFIND"} {
			for _, c := range []struct {
				token, visitor string
				want           int
			}{
				{keys.consumer, innocentVisitor, 200}, {keys.consumer, blockedVisitor, 403}, {"", innocentVisitor, 401},
			} {
				got := rawRequest(t, s.URL, method+" "+target,
					"X-Irdb-Token: "+c.token, "Authorization: Bearer "+lenient, "X-Forwarded-For: "+innocentVisitor+","+c.visitor)
				if got.Status != c.want || got.Header.Get("WWW-Authenticate") != "" || c.want == 200 && got.Header.Get(api.ActionHeader) != "allow" {
					t.Fatalf("%s %s for %s: %d %v; want %d", method, target, c.visitor, got.Status, got.Header, c.want)
				}
			}
		}
	}
}

func TestForwardAuthSendsNoChallenge(t *testing.T) {
	s := newHost(t).serve()
	for path, want := range map[string]string{"/api/v1/authorize": "", "/api/v1/blocklist": `Basic realm="irdb"`} {
		got := rawRequest(t, s.URL, "GET "+path, "Authorization: Bearer revoked")
		if challenge := got.Header.Get("WWW-Authenticate"); got.Status != 401 || challenge != want {
			t.Errorf("%s: %d with the challenge %q; want %q", path, got.Status, challenge, want)
		}
	}
}

func TestTheDeployedCaddyPassesTheVisitorOn(t *testing.T) {
	port, h := servertest.FreePort(t), newHost(t, "TRUSTED_PROXIES=127.0.0.1")
	keys, s := serveWithABlock(h)
	startCaddy(t, h, strings.NewReplacer(
		"{$API_HOST}", ":"+port, "{$CONSOLE_HOST}", ":"+servertest.FreePort(t),
		"irdb1:8081 irdb2:8081", strings.TrimPrefix(s.URL, "http://"), "irdb1:8080 irdb2:8080", strings.TrimPrefix(s.ConsoleURL, "http://"),
	).Replace(string(must(os.ReadFile("../deploy/Caddyfile")))))
	front := "http://127.0.0.1:" + port
	eventually(t, "caddy", func() bool { return strings.HasPrefix(visit(t, innocentVisitor, front+"/readyz", ""), "405") })
	for _, target := range []string{"/api/v1/authorize", "/api/v1/ext-authz?/../../internal/x"} {
		got := rawRequest(t, front, "GET "+target, "Authorization: Bearer "+keys.consumer, "X-Irdb-Token: "+keys.consumer, "X-Forwarded-For: "+blockedVisitor)
		if got.Status != 403 {
			t.Errorf("%s gives %d for a blocked visitor", target, got.Status)
		}
	}

	// On every other route, a caller's own header must not count.
	rawRequest(t, front, "POST /api/v1/admin/ips/192.0.2.1/forgive", "Authorization: Bearer "+keys.admin, "X-Forwarded-For: 203.0.113.9")
	if entry := must(s.client(keys.admin).AuditLog(t.Context(), api.AuditFilter{})).Items[0]; entry.Action != "ip.forgiven" || entry.SourceIP != "127.0.0.1" {
		t.Errorf("the audit log has %+v", entry)
	}
}

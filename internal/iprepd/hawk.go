package iprepd

import (
	"cmp"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"net"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"
)

const hawkSkew = time.Minute

// hawkHeader holds the attributes of a Hawk Authorization header.
type hawkHeader struct{ id, ts, nonce, hash, ext, mac, app, dlg string }

func parseHawk(attributes string) (header hawkHeader, valid bool) {
	fields := map[string]*string{
		"id": &header.id, "ts": &header.ts, "nonce": &header.nonce, "hash": &header.hash,
		"ext": &header.ext, "mac": &header.mac, "app": &header.app, "dlg": &header.dlg,
	}
	for rest := attributes; rest != ""; rest = strings.TrimLeft(rest, ", ") {
		name, quoted, opened := strings.Cut(rest, `="`)
		value, after, closed := strings.Cut(quoted, `"`)
		// Hawk allows no backslash in a value, so there is no escape to undo.
		name = strings.TrimSpace(name)
		if !opened || !closed || fields[name] == nil || strings.ContainsAny(value, "\\\n") {
			return header, false
		}
		*fields[name], rest = value, after
		delete(fields, name)
	}
	return header, header.id != "" && header.ts != "" && header.nonce != "" && header.mac != ""
}

// sign returns the MAC of a request.
func (h *hawkHeader) sign(key []byte, method, resource, host, port string) string {
	lines := []string{"hawk.1.header", h.ts, h.nonce, method, resource, strings.ToLower(host), port, h.hash, h.ext}
	if h.app != "" {
		lines = append(lines, h.app, h.dlg)
	}
	mac := hmac.New(sha256.New, key)
	mac.Write([]byte(strings.Join(lines, "\n") + "\n"))
	return base64.StdEncoding.EncodeToString(mac.Sum(nil))
}

// verifyHawk grants nothing unless the header is signed, fresh and new.
func (c *credentials) verifyHawk(r *http.Request, attributes string, now time.Time) grant {
	header, valid := parseHawk(attributes)
	key, known := c.hawkKeys[header.id]
	seconds, err := strconv.ParseInt(header.ts, 10, 64)
	if !valid || !known || err != nil || now.Sub(time.Unix(seconds, 0)).Abs() > hawkSkew {
		return grant{}
	}
	// Behind a proxy that ends TLS, a Host without a port may mean either.
	host, ports := strings.Trim(r.Host, "[]"), []string{"443", "80"}
	if name, port, err := net.SplitHostPort(r.Host); err == nil {
		host, ports = name, []string{port}
	}
	signed := slices.ContainsFunc(ports, func(port string) bool {
		return hmac.Equal([]byte(header.mac), []byte(header.sign(key.key, r.Method, cmp.Or(r.RequestURI, r.URL.RequestURI()), host, port)))
	})
	if !signed || !c.seen.admit(header.id+"\n"+header.ts+"\n"+header.nonce, now) {
		return grant{}
	}
	key.hawk = &header
	return key.grant
}

// coversPayload requires a hash for any body, and checks one wherever it is
// given, so that a body can be neither changed nor taken away.
func (h *hawkHeader) coversPayload(contentType string, body []byte) bool {
	if h.hash == "" {
		return len(body) == 0
	}
	mediaType, _, _ := strings.Cut(contentType, ";")
	hash := sha256.New()
	hash.Write([]byte("hawk.1.payload\n" + strings.ToLower(strings.TrimSpace(mediaType)) + "\n"))
	hash.Write(body)
	hash.Write([]byte("\n"))
	matches := h.hash == base64.StdEncoding.EncodeToString(hash.Sum(nil))
	// Clients hash an empty body under a type that they then do not send.
	return matches || len(body) == 0 && contentType == "" && h.coversPayload("application/json", nil)
}

// replayGuard remembers each signed request for as long as its time is acceptable.
type replayGuard struct {
	sync.Mutex
	recent, older map[[16]byte]struct{}
	turnedAt      time.Time
}

func (g *replayGuard) admit(request string, now time.Time) bool {
	sum := sha256.Sum256([]byte(request))
	key := [16]byte(sum[:])
	g.Lock()
	defer g.Unlock()
	if g.recent == nil || now.Sub(g.turnedAt) > 2*hawkSkew {
		g.recent, g.older, g.turnedAt = map[[16]byte]struct{}{}, g.recent, now
	}
	_, isRecent := g.recent[key]
	_, isOlder := g.older[key]
	g.recent[key] = struct{}{}
	return !isRecent && !isOlder
}

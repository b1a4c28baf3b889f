package iprepd

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/gomodule/redigo/redis"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/ingest"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/validate"
)

const (
	importStep   = 2000
	redisTimeout = 30 * time.Second
)

// Importer copies the entries of another iprepd.
type Importer struct {
	Ingest    *ingest.Service
	IP6Prefix int
	// OnSkip is told of each entry that cannot be imported, and why.
	OnSkip func(name string, cause error)
	// OnProgress is called after each transaction.
	OnProgress func()

	// Imported, Unchanged and Skipped count the entries so far.
	Imported, Unchanged, Skipped int
	pending                      []ingest.ImportedEntry
}

// storedEntry is an entry as iprepd writes it, now or in its first versions.
type storedEntry struct {
	api.ReputationInput
	Object      string         `json:"object"`
	IP          string         `json:"ip"`
	Type        api.ObjectType `json:"type"`
	LastUpdated time.Time      `json:"lastupdated"`
}

func (e storedEntry) imported() ingest.ImportedEntry {
	return ingest.ImportedEntry{
		Subject:         validate.Subject{Type: cmp.Or(e.Type, api.ObjectIP), Object: cmp.Or(e.Object, e.IP)},
		ReputationInput: e.ReputationInput, LastUpdated: e.LastUpdated,
	}
}

// add queues an entry, unless it is invalid or unreadable says why it is none.
func (im *Importer) add(ctx context.Context, name string, entry ingest.ImportedEntry, unreadable error) error {
	if cause := cmp.Or(unreadable, im.Ingest.CheckImported(entry)); cause != nil {
		im.Skipped++
		im.OnSkip(name, cause)
		return nil
	}
	im.pending = append(im.pending, entry)
	if len(im.pending) >= importStep {
		return im.flush(ctx)
	}
	return nil
}

func (im *Importer) flush(ctx context.Context) error {
	imported, err := im.Ingest.ImportReputations(ctx, im.pending)
	if err != nil {
		return err
	}
	im.Imported, im.Unchanged, im.pending = im.Imported+imported, im.Unchanged+len(im.pending)-imported, im.pending[:0]
	im.OnProgress()
	return nil
}

// FromDump reads a saved answer of /dump.
func (im *Importer) FromDump(ctx context.Context, dump io.Reader) error {
	decoder := json.NewDecoder(bufio.NewReader(transform.NewReader(dump, unicode.BOMOverride(transform.Nop))))
	// iprepd's dump of nothing is null.
	if token, err := decoder.Token(); err == nil && token == nil {
		return nil
	} else if token != json.Delim('[') {
		return errors.New("it is not a JSON array, as /dump gives")
	}
	for number := 1; decoder.More(); number++ {
		var raw json.RawMessage
		if err := decoder.Decode(&raw); err != nil {
			return fmt.Errorf("entry %d is broken or cut off: %w", number, err)
		}
		var stored storedEntry
		unreadable := json.Unmarshal(raw, &stored)
		entry := stored.imported()
		entry.Recovered = true
		if err := im.add(ctx, "entry "+strconv.Itoa(number), entry, unreadable); err != nil {
			return err
		}
	}
	if _, err := decoder.Token(); err != nil {
		return errors.New("it is cut off")
	}
	if _, err := decoder.Token(); !errors.Is(err, io.EOF) {
		return errors.New("there is more after its array")
	}
	return im.flush(ctx)
}

// FromRedis reads iprepd's Redis, a little at a time, and changes nothing there.
// addr is "host:port", the path of a Unix socket, a redis:// URL, or empty for Redis's default.
func (im *Importer) FromRedis(ctx context.Context, addr string) error {
	conn, err := dialRedis(ctx, addr)
	if err != nil {
		return fmt.Errorf("connecting to Redis (redis.addr): %w", err)
	}
	defer func() { _ = conn.Close() }()
	for cursor := "0"; ; {
		var keys []string
		page, err := redis.Values(redis.DoContext(conn, ctx, "SCAN", cursor, "COUNT", importStep))
		if err == nil {
			_, err = redis.Scan(page, &cursor, &keys)
		}
		if err == nil {
			err = im.copyKeys(ctx, conn, keys)
		}
		if err != nil {
			return err
		}
		if cursor == "0" {
			return im.flush(ctx)
		}
	}
}

func (im *Importer) copyKeys(ctx context.Context, conn redis.Conn, keys []string) error {
	for _, key := range keys {
		if err := errors.Join(conn.Send("GET", key), conn.Send("PTTL", key)); err != nil {
			return err
		}
	}
	if err := conn.Flush(); err != nil {
		return err
	}
	for _, key := range keys {
		value, unreadable := redis.Bytes(conn.Receive())
		ttl, err := redis.Int64(conn.Receive())
		if err != nil {
			return fmt.Errorf("reading from Redis: %w", err)
		}
		if errors.Is(unreadable, redis.ErrNil) {
			continue // it expired after the scan
		}
		var stored storedEntry
		if unreadable == nil {
			unreadable = json.Unmarshal(value, &stored)
		}
		entry := stored.imported()
		entry.TTL = time.Duration(ttl) * time.Millisecond
		subject, foreign := im.subjectOfKey(key)
		entry.Subject = subject
		if err := im.add(ctx, "key "+strconv.Quote(key), entry, cmp.Or(foreign, unreadable)); err != nil {
			return err
		}
	}
	return nil
}

// subjectOfKey reads "ip 192.0.2.1", "ip 2001:db8::#64" or "email a@example.com",
// and the bare addresses of older versions.
func (im *Importer) subjectOfKey(key string) (subject validate.Subject, err error) {
	kind, object, typed := strings.Cut(key, " ")
	subject = validate.Subject{Type: api.ObjectType(kind), Object: object}
	if _, err := ipnet.ParseAddr(key); err == nil {
		return validate.Subject{Type: api.ObjectIP, Object: key}, nil
	} else if !typed {
		return subject, errors.New("it is not an iprepd entry")
	}
	if subject.Type != api.ObjectIP || !strings.Contains(object, ":") {
		return subject, nil
	}
	var bits string
	subject.Object, bits, _ = strings.Cut(object, "#")
	if bits != strconv.Itoa(im.IP6Prefix) {
		return subject, fmt.Errorf("it was made under another ip6prefix than %d, so iprepd ignores it too", im.IP6Prefix)
	}
	return subject, nil
}

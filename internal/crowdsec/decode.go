package crowdsec

import (
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/irdb-project/irdb/internal/validate"
)

// An engine sends all that has queued during an outage in one request, and sends a refused request
// again for ever. So the body is read as a stream, and only these two bound it, once unpacked.
const (
	maxAlertsBytes = 1 << 30
	maxTokenBytes  = 4 << 20
)

// decoder reads alerts token by token, and keeps nothing of what it skips.
// After an error, its methods read no more.
type decoder struct {
	json *jsontext.Decoder
	body io.Reader
	// read counts the bytes taken from body, and used those that have become tokens.
	read, used int64
	// mistyped is set when a value is skipped because it has the wrong type.
	mistyped bool
	err      error
}

var errNoList = validate.Invalid("body", "must be a JSON array of alerts")

// decodeAlerts calls each for every alert of a body, until it returns an error.
func decodeAlerts(body io.Reader, each func(*alert) error) error {
	d := &decoder{body: body}
	d.json = jsontext.NewDecoder(d, jsontext.AllowInvalidUTF8(true), jsontext.AllowDuplicateNames(true))
	d.array(func() {
		if found := d.alert(); d.err == nil {
			d.err = each(found)
		}
	})
	if d.err == nil && d.mistyped {
		return errNoList
	}
	return d.err
}

var (
	errBodyTooLong  = validate.TooLarge(maxAlertsBytes)
	errTokenTooLong = validate.Invalid("body", "has a text of over 4 MiB")
)

// Read feeds the JSON decoder, within the limits.
func (d *decoder) Read(p []byte) (int, error) {
	if d.read > maxAlertsBytes {
		return 0, errBodyTooLong
	} else if d.read-d.used > maxTokenBytes {
		return 0, errTokenTooLong
	}
	n, err := d.body.Read(p)
	d.read += int64(n)
	return n, err
}

func (d *decoder) next() (token jsontext.Token) {
	if d.err != nil {
		return token
	}
	token, err := d.json.ReadToken()
	d.used = d.json.InputOffset()
	switch {
	case errors.Is(err, errBodyTooLong), errors.Is(err, errTokenTooLong):
		d.err = err
	case err != nil:
		d.err = validate.Invalid("body", "is not JSON, or ends early, after byte "+strconv.FormatInt(d.used, 10))
	}
	return token
}

func (d *decoder) skip() {
	depth := d.json.StackDepth()
	d.next()
	for d.err == nil && d.json.StackDepth() > depth {
		d.next()
	}
}

// expect reports whether the next value is of one of some kinds. If not, it skips the value. Null counts as absent.
func (d *decoder) expect(kinds ...jsontext.Kind) bool {
	if d.err != nil {
		return false
	}
	kind := d.json.PeekKind()
	if slices.Contains(kinds, kind) {
		return true
	}
	d.mistyped = d.mistyped || kind != 'n'
	d.skip()
	return false
}

// items calls each, which must read one item, until the array or object that starts with open is over.
func (d *decoder) items(open, end jsontext.Kind, each func()) {
	if !d.expect(open) {
		return
	}
	d.next()
	for d.err == nil && d.json.PeekKind() != end {
		each()
	}
	d.next()
}

func (d *decoder) array(each func()) { d.items('[', ']', each) }

func (d *decoder) object(field func(name string)) { d.items('{', '}', func() { field(d.text()) }) }

// first reads the first item of an array, and skips the others.
func (d *decoder) first(read func()) {
	d.array(func() {
		read()
		read = d.skip
	})
}

// scalar returns "" unless the next value is of one of some kinds.
func (d *decoder) scalar(kinds ...jsontext.Kind) string {
	if !d.expect(kinds...) {
		return ""
	}
	if token := d.next(); d.err == nil {
		return shorten(token.String())
	}
	return ""
}

func (d *decoder) text() string { return d.scalar('"') }

func (d *decoder) flag() bool { return d.scalar('t', 'f') == "true" }

// fields reads an object, of which it keeps some texts and flags.
func (d *decoder) fields(texts map[string]*string, flags map[string]*bool) {
	d.object(func(name string) {
		switch {
		case texts[name] != nil:
			*texts[name] = d.text()
		case flags[name] != nil:
			*flags[name] = d.flag()
		default:
			d.skip()
		}
	})
}

// pairs reads a list of keys and values.
func (d *decoder) pairs(each func(key, value string)) {
	var key, value string
	texts := map[string]*string{"key": &key, "value": &value}
	d.array(func() {
		key, value = "", ""
		d.fields(texts, nil)
		each(key, value)
	})
}

func (d *decoder) alert() *alert {
	a := &alert{}
	d.object(func(name string) {
		switch name {
		case "scenario":
			a.scenario = d.text()
		case "start_at":
			a.startAt = d.text()
		case "stop_at":
			a.stopAt = d.text()
		case "events_count":
			a.events, _ = strconv.ParseInt(d.scalar('0'), 10, 64)
		case "simulated":
			a.simulated = d.flag()
		case "remediation":
			a.remediation = d.flag()
		case "source":
			d.fields(map[string]*string{"scope": &a.scope, "value": &a.value}, nil)
		case "meta":
			d.pairs(a.addContext)
		case "events":
			d.first(func() { d.event(a) })
		case "decisions":
			d.first(func() { d.decision(a) })
		default:
			d.skip()
		}
	})
	a.malformed, d.mistyped = d.mistyped, false
	return a
}

func (d *decoder) event(a *alert) {
	d.object(func(name string) {
		if name != "meta" {
			d.skip()
			return
		}
		d.pairs(func(key, value string) {
			if slices.Contains(eventKeys, key) {
				a.addContext(key, value)
			}
		})
	})
}

func (d *decoder) decision(a *alert) {
	var origin, kind, value string
	var simulated bool
	d.fields(map[string]*string{"origin": &origin, "type": &kind, "value": &value}, map[string]*bool{"simulated": &simulated})
	a.manual = strings.HasPrefix(origin, "cscli")
	if strings.EqualFold(kind, "ban") && !simulated {
		a.banned = value
	}
}

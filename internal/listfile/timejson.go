package listfile

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"go4.org/netipx"
)

var errSeveralTimes = errors.New("more than one time")

// recordTime is what a record has under the key of the times. The zero value means that it lacks the key.
type recordTime struct {
	text   string
	values int
}

// timeKeyState tells a file that lacks the key of the times from records that do.
type timeKeyState struct {
	seen bool
	// Until the key is seen, keys gathers the others, and the skips are held back.
	keys examples
	held []untimedEntry
}

type untimedEntry struct {
	line int
	text string
}

func (r *jsonReader) ownTime(record *node) (found recordTime) {
	record.values(r.Times.Column, func(value string) {
		found.values++
		if value != "null" {
			found.text = value
		}
	})
	return found
}

// enterTimedObject gives the scope the object's time. Without one, that of the enclosing object holds.
func (r *jsonReader) enterTimedObject(n *node, s scope) scope {
	if own := r.ownTime(n); own.values > 0 {
		s.time = new(own)
	}
	if !r.timeKey.seen && (n.key == "" || hasAddress(n.key)) {
		r.timeKey.addKeys(n, "")
	}
	return s
}

// enterTimedArray gives the scope the time of a row such as ["2025-01-31", "192.0.2.1"]. If the
// array's records have times of their own, one that lacks it does not get the enclosing object's.
func (r *jsonReader) enterTimedArray(n *node, s scope) scope {
	if slices.ContainsFunc(n.children, func(item node) bool { return item.isObject() && r.ownTime(&item).values > 0 }) {
		s.time = nil
	}
	number, err := strconv.Atoi(r.Times.Column)
	if err == nil && n.key == "" && number >= 1 && number <= len(n.children) && n.children[number-1].text != "" {
		s.time = &recordTime{text: n.children[number-1].text, values: 1}
	}
	return s
}

func (k *timeKeyState) addKeys(object *node, prefix string) {
	for i := range object.children {
		switch field := &object.children[i]; {
		case hasAddress(field.key):
		case field.isObject():
			k.addKeys(field, prefix+field.key+".")
		default:
			k.keys.add(prefix + field.key)
		}
	}
}

// takeTarget passes on an entry, or skips it for its time.
func (r *jsonReader) takeTarget(n *node, s scope, target netipx.IPRange) {
	if r.Times == nil {
		r.entry(n.line, target)
		return
	}
	if s.time != nil && !r.timeKey.seen {
		for _, held := range r.timeKey.held {
			r.skip(held.line, held.text, r.rejectTime(held.line, "", errNoTime))
		}
		r.timeKey = timeKeyState{seen: true}
	}
	cause := ""
	switch {
	case !r.timeKey.seen:
		r.timeKey.held = append(r.timeKey.held, untimedEntry{n.line, n.text})
	case s.time == nil:
		cause = r.rejectTime(n.line, "", errNoTime)
	case s.time.values > 1:
		cause = r.rejectTime(n.line, "", errSeveralTimes)
	default:
		cause = r.timedEntry(n.line, s.time.text, target)
	}
	if cause != "" {
		r.skip(n.line, n.text, cause)
	}
}

// checkTimeKey refuses a file that has entries, but none with the key of the times.
func (r *jsonReader) checkTimeKey() error {
	switch {
	case len(r.timeKey.held) == 0:
		return nil
	case len(r.timeKey.keys) == 0:
		return fmt.Errorf("it has no key %q for the times, nor any other", r.Times.Column)
	}
	return fmt.Errorf("it has no key %q for the times of its addresses; its keys are %s", r.Times.Column, r.timeKey.keys)
}

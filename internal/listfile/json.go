package listfile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"go4.org/netipx"
)

// jsonStart finds a document after any comment lines and a code fence. It tells
// JSON from a list that starts with "[2001:db8::1]:443" or "[title]".
func jsonStart(head string) (offset int, found bool) {
	for text := range strings.Lines(head) {
		if start := strings.TrimSpace(text); start != "" && !strings.ContainsRune("#/`", rune(start[0])) {
			break
		}
		offset += len(text)
	}
	start := strings.TrimSpace(head[offset:])
	inner, isArray := strings.CutPrefix(start, "[")
	return offset, strings.HasPrefix(start, "{") || isArray && strings.IndexAny(strings.TrimSpace(inner), `"{[]`) == 0
}

// jsonReader reads a document, or a sequence of them. It hands the objects of
// STIX and MISP to their own rules, wherever an API has wrapped them.
type jsonReader struct {
	*pass
	format string
	// mayBeEmpty says that the file looks like a list, so that having no entry is not an error.
	mayBeEmpty bool
	// failure is the key by which a top-level object says that it is an error.
	failure string
	// columnSeen says that a key has matched Column. addressKeys holds the keys that Column could name.
	columnSeen  bool
	addressKeys examples
	keys        map[string]keyTraits
	sides       sides
	stix        stixState
	timeKey     timeKeyState
	// path holds the keys that lead to the current value.
	path    []string
	targets []netipx.IPRange
}

// scope is what the enclosing values say about a value.
type scope struct {
	// met has a bit for each condition of the filter that the nearest field of its name meets.
	met uint64
	// wanted says that Column names a key on the path.
	wanted bool
	// context says that a key on the path marks its addresses as no entries. detail says that they
	// are none if there is an owner, which is the address of an enclosing record.
	context, detail bool
	owner           netipx.IPRange
	// inArray says that the value is in an array, below any owner.
	inArray, inMISP bool
	side            side
	// set names the nftables set that holds the value.
	set string
	// time is that of the nearest record that has the key of the times, or nil.
	time *recordTime
}

func (p *pass) readJSON(source io.Reader, head string, firstLine int) (string, error) {
	if len(p.filter.conditions) > 64 {
		return "", errors.New("the where option has more than 64 fields")
	}
	r := &jsonReader{pass: p, keys: map[string]keyTraits{}}
	decoder := newTreeDecoder(source, firstLine)
	decoder.onPart, decoder.onLateField = r.readPart, r.checkLateField
	documents, before := 0, p.summary.Entries
	for ; ; documents++ {
		var document node
		_, err := decoder.decode(&document)
		if errors.Is(err, io.EOF) {
			break
		}
		if err == nil {
			r.noteFailure(&document)
			err = r.read(&document, scope{})
		}
		if err != nil {
			return "", err
		}
	}
	r.finishSTIX()
	head = strings.Join(strings.Fields(head[:min(len(head), 400)]), " ")
	format := cmp.Or(r.format, "JSON")
	switch {
	case documents == 1 && r.failure != "": // in JSON Lines, one such record does not speak for the file
		return "", fmt.Errorf("it is an error message, by its key %q: %.80q", r.failure, head)
	case documents > 1 && r.format == "":
		format = "JSON Lines"
	}
	if p.untimed {
		return "", errFormatWithoutTimes(format)
	}
	if err := r.checkTimeKey(); err != nil {
		return "", err
	}
	switch {
	case p.summary.Entries > before:
	case p.picksColumn() && !r.columnSeen && len(r.addressKeys) > 0:
		p.noList = fmt.Errorf("it has no key %q; its addresses are under %s", p.Column, r.addressKeys)
	case !r.mayBeEmpty:
		p.noList = fmt.Errorf("it is %s that holds no address: %.80q", format, head)
	}
	return format, nil
}

// readPart reads what the innermost open container holds so far.
func (r *jsonReader) readPart(open []*node) error {
	var s scope
	for i, container := range open[:len(open)-1] {
		if container.isArray() {
			s.inArray = true
			continue
		}
		s = r.enterObject(container, s)
		if target, isAddress := parseTarget(open[i+1].key); isAddress {
			s.owner, s.detail = target, true
		}
		s = r.enterKey(open[i+1].key, s)
	}
	if len(open) == 1 {
		r.noteFailure(open[0])
	}
	err := r.read(open[len(open)-1], s)
	r.path = r.path[:0]
	return err
}

func (r *jsonReader) checkLateField(key string) error {
	if r.filter.on(key) != nil {
		return fmt.Errorf("its field %q comes after more addresses than can be held back, so the where option cannot test it", key)
	}
	return nil
}

func (r *jsonReader) read(n *node, s scope) error {
	if at, target, found := nftElement(n); found {
		return r.take(at, s, target)
	}
	s.context = s.context || isAcceptedElement(n)
	switch {
	case n.isObject():
		return r.readObject(n, r.enterObject(n, s))
	case n.isArray():
		return r.readArray(n, s)
	case n.isString():
		r.targets = r.appendTargets(r.targets[:0], strings.TrimSpace(n.text))
		if len(r.targets) == 0 {
			r.skipText(n, s)
		}
		return r.take(n, s, r.targets...)
	}
	return nil
}

func (r *jsonReader) readArray(n *node, s scope) error {
	if len(n.children) == 0 && !s.inArray && !s.inMISP && (s.wanted || !r.picksColumn()) {
		r.mayBeEmpty = r.mayBeEmpty || !slices.Contains([]string{"errors", "messages", "result"}, n.key)
	}
	if r.Times != nil {
		s = r.enterTimedArray(n, s)
	}
	// A row such as ["192.0.2.0", "192.0.2.255"].
	if n.key == "" && s.inArray && len(n.children) > 1 && r.Column != "all" {
		first, _ := parseTarget(n.children[0].text)
		last, _ := parseTarget(n.children[1].text)
		if span, evident := evidentRange(first, last); evident && (len(n.children) == 2 || !hasAddress(n.children[2].text)) {
			return r.take(&n.children[0], s, span)
		}
	}
	s.inArray = true
	for i := range n.children {
		if err := r.read(&n.children[i], s); err != nil {
			return err
		}
	}
	return nil
}

// enterObject applies an object's own fields to the scope.
func (r *jsonReader) enterObject(n *node, s scope) scope {
	if isMISPEvent(n) {
		s.inMISP, r.format = true, "MISP"
	}
	if n.field("type").text == "bundle" {
		r.format = "STIX 2"
	}
	for i, c := range r.filter.conditions {
		present, met := false, false
		n.values(c.field, func(value string) { present, met = true, c.matches(value) || met })
		if met {
			s.met |= 1 << i
		} else if present {
			s.met &^= 1 << i
		}
	}
	if r.filter.active() && !r.filter.keptAny {
		for _, member := range n.children {
			if !member.isObject() && (len(member.children) == 0 || !member.children[0].isObject()) && !hasAddress(member.key) {
				r.filter.fields.add(member.key)
			}
		}
	}
	if r.Times != nil {
		s = r.enterTimedObject(n, s)
	}
	return r.enterNftObject(n, s)
}

// enterKey applies a member's key to the scope, and adds it to the path.
func (r *jsonReader) enterKey(key string, s scope) scope {
	r.path = append(r.path, key)
	traits := r.traits(key)
	s.context, s.detail = s.context || traits.context, s.detail || traits.detail
	if traits.side != noSide {
		s.side = traits.side
	}
	if r.picksColumn() && r.namesPath() {
		r.columnSeen, s.wanted = true, true
		// A context key is listed only if Column names it too.
		s.context = s.context && !slices.ContainsFunc(r.path, func(key string) bool {
			return r.traits(key).context && strings.Contains(strings.ToLower(r.Column), strings.ToLower(key))
		})
	}
	return s
}

func (r *jsonReader) leaveKey() { r.path = r.path[:len(r.path)-1] }

// namesPath reports whether Column, or one end of a range in it, is the current key or the end of its dotted path.
func (r *jsonReader) namesPath() bool {
	names := func(column string) bool {
		for i := len(r.path) - 1; i >= 0; i-- {
			rest := len(column) - len(r.path[i])
			if rest < 0 || !strings.EqualFold(column[rest:], r.path[i]) || rest > 0 && column[rest-1] != '.' {
				return false
			}
			if rest == 0 {
				return true
			}
			column = column[:rest-1]
		}
		return false
	}
	first, last, isRange := strings.Cut(r.Column, "-")
	return names(r.Column) || isRange && (names(first) || names(last))
}

// place names the current value by its last two keys, as Column would.
func (r *jsonReader) place() string {
	keys := r.path[max(len(r.path)-2, 0):]
	if len(keys) == 2 && (hasAddress(keys[0]) || strings.ContainsAny(keys[0], "0123456789")) {
		keys = keys[1:]
	}
	if len(keys) == 0 || hasAddress(keys[len(keys)-1]) {
		return ""
	}
	return strings.Join(keys, ".")
}

func (r *jsonReader) keeps(s scope) bool {
	return r.filter.keepsIf(func(i int, _ *condition) bool { return s.met&(1<<i) != 0 })
}

// selects reports whether Column and Where let a value through.
func (r *jsonReader) selects(s scope) bool {
	return (s.wanted || !r.picksColumn()) && r.keeps(s)
}

// take lists the addresses of a value, unless they are context.
func (r *jsonReader) take(n *node, s scope, targets ...netipx.IPRange) error {
	if len(targets) > 0 && r.picksColumn() && !r.columnSeen {
		r.addressKeys.add(r.place())
	}
	if len(targets) == 0 || !r.selects(s) {
		return nil
	}
	for _, target := range targets {
		describesOwner := s.owner.IsValid() && !s.wanted && r.Column != "all" &&
			(s.detail || encloses(target, s.owner) || !s.inArray && sameFamily(target, s.owner))
		switch {
		case describesOwner && target == s.owner:
		case describesOwner || s.context || s.inMISP:
			r.skipContext(n)
		default:
			r.takeTarget(n, s, target)
			if s.set != "" {
				r.noteGroup(setField, s.set)
			}
			if err := r.noteSide(n, s.side); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *jsonReader) skipContext(n *node) {
	r.skipOnce(n.line, n.text, fmt.Sprintf("context under the key %.60q", r.place()))
}

// skipText reports a string that is not an address, but has one in it.
func (r *jsonReader) skipText(n *node, s scope) {
	if !hasAddress(n.text) || !r.selects(s) {
		return
	}
	cause := whyNoTarget(n.text)
	if cause == causeMalformed || n.key == "" {
		r.skip(n.line, n.text, cause)
	} else {
		r.skipOnce(n.line, n.text, fmt.Sprintf("%s (key %.60q)", cause, r.place()))
	}
}

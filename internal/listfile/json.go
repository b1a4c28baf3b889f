package listfile

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"go4.org/netipx"
)

const maxJSONDepth = 64

// isJSON tells JSON from a list that starts with "[2001:db8::1]:443" or "[title]".
func isJSON(trimmed string) bool {
	inner, isArray := strings.CutPrefix(trimmed, "[")
	return strings.HasPrefix(trimmed, "{") || isArray && strings.IndexAny(strings.TrimSpace(inner), `"{[]`) == 0
}

// unwrapJSON blanks the comment lines and the code fence that come before a
// document, keeping the line numbers.
func unwrapJSON(text string) string {
	offset := 0
	for line := range strings.Lines(text) {
		if start := strings.TrimSpace(line); start != "" && !strings.ContainsRune("#/`", rune(start[0])) {
			break
		}
		offset += len(line)
	}
	if !isJSON(strings.TrimSpace(text[offset:])) {
		return text
	}
	return strings.Repeat("\n", strings.Count(text[:offset], "\n")) + strings.TrimRight(text[offset:], "` \n")
}

// jsonWalk takes every string that is wholly an address or a range, under
// whatever key, from a JSON document or from JSON Lines.
type jsonWalk struct {
	*pass
	decoder *json.Decoder
	text    string
	// line is the number of the line that holds the byte at counted.
	line, counted int
	// mayBeEmpty says that the file looks like a list, so that having no entry is not an error.
	mayBeEmpty bool
	// failure is the key by which a top-level object says that it is an error.
	failure string
}

// member is an address that is the direct value of an object's key.
type member struct {
	key    string
	line   int
	target netipx.IPRange
}

func (p *pass) readJSON(text string) error {
	w := jsonWalk{pass: p, decoder: json.NewDecoder(strings.NewReader(text)), text: text, line: 1}
	w.decoder.UseNumber()
	documents := 0
	for ; ; documents++ {
		token, err := w.decoder.Token()
		if errors.Is(err, io.EOF) {
			break
		}
		if err == nil {
			err = w.value(token, "", 0)
		}
		if ambiguous, found := errors.AsType[*AmbiguousError](err); found {
			return ambiguous
		} else if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			return errors.New("its JSON is cut off")
		} else if err != nil {
			return fmt.Errorf("its JSON is broken near line %d: %w", w.currentLine(), err)
		}
	}
	// In JSON Lines, one record with an error key does not make the file an error message.
	if documents == 1 && w.failure != "" {
		return fmt.Errorf("it is an error message, by its key %q: %.80q", w.failure, text)
	}
	if p.entries == 0 && !w.mayBeEmpty {
		return fmt.Errorf("it is JSON that holds no address: %.80q", text)
	}
	return nil
}

func (w *jsonWalk) currentLine() int {
	offset := int(w.decoder.InputOffset())
	w.line, w.counted = w.line+strings.Count(w.text[w.counted:offset], "\n"), offset
	return w.line
}

// value handles an array's item, or any value that is not an object's string.
func (w *jsonWalk) value(token json.Token, key string, depth int) error {
	if depth > maxJSONDepth {
		return errors.New("it nests too deeply")
	}
	if token == json.Delim('{') {
		return w.object(depth)
	}
	if token == json.Delim('[') {
		return w.array(key, depth)
	}
	if text, isString := token.(string); isString && w.wants(key) {
		if target, found := w.target(text); found {
			w.entry(w.currentLine(), target)
		}
	}
	return nil
}

// target parses a string. A malformed IPv4 address is reported as skipped; other text is ignored.
func (w *jsonWalk) target(text string) (netipx.IPRange, bool) {
	target, found := parseTarget(strings.TrimSpace(text))
	if !found && strings.Count(text, ".") >= 3 && strings.Trim(text, "0123456789./") == "" {
		w.skip(w.currentLine(), text, "no address")
	}
	return target, found
}

func (w *jsonWalk) wants(key string) bool {
	return w.Column == "" || w.Column == "all" || strings.EqualFold(w.Column, key) || slices.Contains(strings.Split(w.Column, "-"), key)
}

func (w *jsonWalk) array(key string, depth int) error {
	w.mayBeEmpty = w.mayBeEmpty || !w.decoder.More() && !slices.Contains([]string{"errors", "messages", "result"}, key)
	for w.decoder.More() {
		token, err := w.decoder.Token()
		if err == nil {
			err = w.value(token, key, depth+1)
		}
		if err != nil {
			return err
		}
	}
	_, err := w.decoder.Token()
	return err
}

func (w *jsonWalk) object(depth int) error {
	var members []member
	for w.decoder.More() {
		keyToken, err := w.decoder.Token()
		if err != nil {
			return err
		}
		key, _ := keyToken.(string)
		token, err := w.decoder.Token()
		if err != nil {
			return err
		}
		w.mayBeEmpty = w.mayBeEmpty || key == "type" && token == "metadata"
		if depth == 0 && w.meansFailure(key, token) {
			w.failure = key
		}
		if text, isString := token.(string); !isString {
			err = w.value(token, key, depth+1)
		} else if target, found := w.target(text); found && w.wants(key) {
			members = append(members, member{key, w.currentLine(), target})
		}
		if err != nil {
			return err
		}
	}
	if _, err := w.decoder.Token(); err != nil {
		return err
	}
	return w.record(members)
}

// meansFailure reports whether a member marks an error response. token is the first of its value.
func (w *jsonWalk) meansFailure(key string, token json.Token) bool {
	switch strings.ToLower(key) {
	case "success", "ok":
		return token == false
	case "status":
		return token == "error" || token == "fail"
	case "error", "errors":
		if _, opens := token.(json.Delim); opens {
			return w.decoder.More()
		}
		return !slices.Contains([]json.Token{nil, false, "", json.Number("0")}, token)
	}
	return false
}

// record passes on the addresses of one object.
func (w *jsonWalk) record(members []member) error {
	if len(members) > 1 && w.Column != "all" {
		first, last := members[0], members[1]
		if endName.MatchString(first.key) && startName.MatchString(last.key) {
			first, last = last, first
		}
		isRange := w.Column != "" || startName.MatchString(first.key) && endName.MatchString(last.key)
		if span, ordered := between(first.target, last.target); len(members) == 2 && isRange && ordered {
			w.entry(first.line, span)
			return nil
		}
		if len(members) > 2 || first.target.From().Is4() == last.target.From().Is4() {
			return &AmbiguousError{Line: first.line, Columns: []string{fmt.Sprintf("%.40q", first.key), fmt.Sprintf("%.40q", last.key)}}
		}
	}
	for _, found := range members {
		w.entry(found.line, found.target)
	}
	return nil
}

package abuseipdb

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"mime"
	"mime/multipart"
	"slices"
	"strconv"
	"strings"

	"github.com/irdb-project/irdb/internal/validate"
)

// params holds a request's parameters, from its query string and its body.
type params map[string][]string

// addBody reads a form, a multipart form or a JSON object, whose parameters replace those of the query string.
func (p params) addBody(contentType string, body []byte) (err error) {
	mediaType, options, _ := mime.ParseMediaType(contentType) // a body of no known type is told by its content
	own, trimmed := params{}, bytes.TrimSpace(bytes.TrimPrefix(body, []byte("\ufeff")))
	switch {
	case len(trimmed) == 0:
	case mediaType == "multipart/form-data":
		err = own.addParts(multipart.NewReader(bytes.NewReader(body), options["boundary"]))
	case trimmed[0] == '{':
		err = own.addJSON(trimmed)
	default:
		// Some clients send a form under the type of JSON.
		own.addForm(string(trimmed))
	}
	maps.Copy(p, own)
	return err
}

// add takes name[] and name[0], which is how PHP writes a list, for name.
func (p params) add(name, value string) {
	name, _, _ = strings.Cut(name, "[")
	p[name] = append(p[name], value)
}

// addForm is as lenient as PHP, unlike net/url. Scripts paste log lines
// into forms unescaped, so a semicolon or a stray percent sign is text.
func (p params) addForm(form string) {
	for pair := range strings.SplitSeq(form, "&") {
		name, value, _ := strings.Cut(pair, "=")
		if name != "" {
			p.add(unescape(name), unescape(value))
		}
	}
}

func unescape(text string) string {
	plain := make([]byte, 0, len(text))
	for i := 0; i < len(text); i++ {
		char := text[i]
		if char == '+' {
			char = ' '
		} else if char == '%' && i+2 < len(text) {
			if decoded, err := hex.DecodeString(text[i+1 : i+3]); err == nil {
				char, i = decoded[0], i+2
			}
		}
		plain = append(plain, char)
	}
	return string(plain)
}

func (p params) addParts(parts *multipart.Reader) error {
	for {
		part, err := parts.NextPart()
		if err == io.EOF { //nolint:errorlint // a wrapped one says that the body ends early
			return nil
		}
		var content []byte
		if err == nil {
			content, err = io.ReadAll(part)
		}
		if err != nil {
			return unreadableBody("is not a whole multipart form with the boundary that Content-Type names")
		}
		p.add(part.FormName(), string(content))
	}
}

func (p params) addJSON(body []byte) error {
	var fields map[string]json.RawMessage
	if err := json.Unmarshal(body, &fields); err != nil {
		return unreadableBody("is not valid JSON: " + err.Error())
	}
	for name, raw := range fields {
		var items []json.RawMessage
		if json.Unmarshal(raw, &items) != nil {
			items = []json.RawMessage{raw}
		}
		for _, item := range items {
			var text string
			if json.Unmarshal(item, &text) != nil {
				text = string(item)
			}
			p.add(name, text)
		}
	}
	return nil
}

// raw returns the last value of a parameter, or "".
func (p params) raw(name string) string {
	if values := p[name]; len(values) > 0 {
		return values[len(values)-1]
	}
	return ""
}

// text is raw without surrounding space.
func (p params) text(name string) string { return strings.TrimSpace(p.raw(name)) }

// list returns the items of a parameter that is repeated, or separated by commas.
func (p params) list(name string) []string { return splitList(strings.Join(p[name], ",")) }

func splitList(text string) []string { return strings.Fields(strings.ReplaceAll(text, ",", " ")) }

// flag is true for a parameter that is there, even without a value, unless that says no.
func (p params) flag(name string) bool {
	return len(p[name]) > 0 && !slices.Contains([]string{"0", "false", "no", "off"}, strings.ToLower(p.text(name)))
}

// number returns fallback for a parameter that is missing or empty.
func (p params) number(name string, fallback, least, most int) (int, error) {
	if p.text(name) == "" {
		return fallback, nil
	}
	// Out of its range, Atoi gives the nearest int.
	value, err := strconv.Atoi(p.text(name))
	if errors.Is(err, strconv.ErrSyntax) || value < least || value > most {
		return 0, invalid(name, fmt.Sprintf("must be a whole number between %d and %d", least, most))
	}
	return value, nil
}

// parseRequired reads a parameter's text with a function whose errors read as the end of a sentence about it.
func parseRequired[Value any](name, text string, parse func(string) (Value, error)) (value Value, problem *failure) {
	if text == "" {
		return value, invalid(name, validate.IsRequired)
	}
	value, err := parse(text)
	if err != nil {
		return value, invalid(name, err.Error())
	}
	return value, nil
}

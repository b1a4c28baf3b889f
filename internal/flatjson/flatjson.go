// Package flatjson reads the commonest bodies, objects of short ASCII strings,
// several times faster than encoding/json. It refuses nothing: whatever it does
// not take is for that package to decode.
package flatjson

import "strings"

// Cut reads an object from the start of text, and the space after it. place
// returns where a member's value goes, or nil to leave the object to
// encoding/json. If flat is false, some values may have been stored already.
func Cut(text string, place func(name string) *string) (rest string, flat bool) {
	text, flat = CutMark(text, "{")
	for flat {
		var name, value string
		if name, text, flat = cutString(text); flat {
			text, flat = CutMark(text, ":")
		}
		if flat {
			value, text, flat = cutString(text)
		}
		if !flat {
			break
		}
		target := place(name)
		if target == nil {
			break
		}
		*target = value
		if rest, closed := CutMark(text, "}"); closed {
			return rest, true
		}
		text, flat = CutMark(text, ",")
	}
	return "", false
}

// CutMark drops a mark from the start of text, and the space after it.
func CutMark(text, mark string) (rest string, found bool) {
	rest, found = strings.CutPrefix(text, mark)
	for found && rest != "" && (rest[0] == ' ' || rest[0] == '\n' || rest[0] == '\r' || rest[0] == '\t') {
		rest = rest[1:]
	}
	return rest, found
}

func cutString(text string) (value, rest string, flat bool) {
	text, flat = strings.CutPrefix(text, `"`)
	for i := 0; flat && i < len(text); i++ {
		if text[i] == '"' {
			rest, _ = CutMark(text[i:], `"`)
			return text[:i], rest, true
		}
		flat = text[i] >= ' ' && text[i] <= '~' && text[i] != '\\'
	}
	return "", "", false
}

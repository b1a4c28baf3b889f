package console

import (
	"bytes"
	"encoding/json"
	"strconv"
)

func formatID(id int64) string { return strconv.FormatInt(id, 10) }

// formatCountry puts a country's flag before its code.
func formatCountry(code string) string {
	if len(code) != 2 {
		return ""
	}
	const regionalA = 0x1F1E6 - 'A'
	return string([]rune{regionalA + rune(code[0]), regionalA + rune(code[1])}) + " " + code
}

// choose is a conditional expression. Both yes and no are always evaluated.
func choose(condition bool, yes, no string) string {
	if condition {
		return yes
	}
	return no
}

func indentJSON(raw json.RawMessage) string {
	var value any
	decoder := json.NewDecoder(bytes.NewReader(raw))
	decoder.UseNumber()
	if err := decoder.Decode(&value); err != nil {
		return string(raw)
	}
	// Re-encode, so that "<" is shown as itself and not as \u003c.
	var out bytes.Buffer
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	_ = encoder.Encode(value)
	return out.String()
}

func formatOptionalInt(value *int) string {
	if value == nil {
		return ""
	}
	return strconv.Itoa(*value)
}

func formatASN(asn uint32) string { return choose(asn == 0, "", "AS"+formatID(int64(asn))) }

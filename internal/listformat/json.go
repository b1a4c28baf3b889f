package listformat

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/netip"
	"strconv"
	"time"

	jsonv2 "github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/score"
)

// appendJSONLine gives what encoding/json would, several times faster.
func appendJSONLine(buf []byte, line netip.Prefix, details *Details) []byte {
	buf = ipnet.Append(append(buf, `{"ip_or_cidr":"`...), line)
	buf = append(append(append(buf, `","reason":"`...), details.Reason...), `","categories":[`...)
	for i, slug := range details.Categories {
		if i > 0 {
			buf = append(buf, ',')
		}
		buf = append(append(append(buf, '"'), slug...), '"')
	}
	buf = append(buf, `],"score":`...)
	if details.Score > 0 {
		buf = strconv.AppendFloat(buf, details.Score.Float(), 'f', -1, 64)
	} else {
		buf = append(buf, "null"...)
	}
	if details.Until == score.Never {
		return append(buf, `,"expires_at":null}`+"\n"...)
	}
	buf = time.Unix(details.Until, 0).UTC().AppendFormat(append(buf, `,"expires_at":"`...), time.RFC3339)
	return append(buf, "\"}\n"...)
}

func jsonFrame(list Summary) []string {
	policy, _ := json.Marshal(list.Policy) // a string cannot fail
	return []string{fmt.Sprintf(`{"policy":%s,"entries":[`, policy), fmt.Sprintf(`],"count":%d,"cut":%d`, list.Counts[0], list.Cut)}
}

func jsonTrailer(generatedAt time.Time) string {
	return `,"generated_at":"` + generatedAt.UTC().Format(time.RFC3339) + "\"}\n"
}

// ParseJSON reads a list in the JSON format.
func ParseJSON(content []byte) (Explanations, error) {
	var list struct {
		Entries *jsonEntries `json:"entries"`
	}
	if err := jsonv2.Unmarshal(content, &list); err != nil {
		return Explanations{}, err
	}
	if list.Entries == nil {
		return Explanations{}, errors.New("the answer is not a list")
	}
	return list.Entries.explained, nil
}

// jsonEntries decodes one entry at a time, since all at once would take several times the memory.
type jsonEntries struct{ explained Explanations }

func (j *jsonEntries) UnmarshalJSONFrom(decoder *jsontext.Decoder) error {
	if start, err := decoder.ReadToken(); err != nil || start.Kind() != '[' {
		return errors.Join(errors.New("the entries are no array"), err)
	}
	for decoder.PeekKind() != ']' {
		var entry api.BlocklistEntry
		if err := jsonv2.UnmarshalDecode(decoder, &entry); err != nil {
			return err
		}
		if err := j.explained.addEntry(entry); err != nil {
			return err
		}
	}
	_, err := decoder.ReadToken()
	return err
}

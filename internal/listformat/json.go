package listformat

import (
	"encoding/json"
	"fmt"
	"net/netip"
	"strconv"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/score"
)

// Details says why a line is listed. It is written as an [api.BlocklistEntry].
type Details struct {
	Reason api.ReasonKind
	// Categories holds slugs, which need no escaping.
	Categories []string
	// Score is 0 for none.
	Score score.Cents
	// Until is a Unix second, or [score.Never].
	Until int64
}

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

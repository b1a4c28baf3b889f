package bouncer

import (
	"bufio"
	"cmp"
	"iter"
	"net/http"
	"net/netip"
	"net/url"
	"strconv"
	"time"

	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/query"
	"github.com/irdb-project/irdb/internal/validate"
)

// decisions answers a live query. It leaves the stream's place alone.
func (h *Handler) decisions(w http.ResponseWriter, r *http.Request, caller auth.Caller) error {
	params := r.URL.Query()
	lines, err := h.matching(caller, params)
	if err != nil {
		return err
	}
	out, wanted := &decisionWriter{Writer: bufio.NewWriter(w)}, filterOf(params)
	offset, _ := strconv.Atoi(params.Get("offset"))
	limit, _ := strconv.Atoi(params.Get("limit"))
	for line, end := range lines {
		if !wanted(line) || params.Get("value") != "" && params.Get("value") != ipnet.Format(line) {
			continue
		}
		if offset > 0 {
			offset--
			continue
		}
		remaining := query.SentLife
		if end != nil {
			// To some bouncers, no time at all means for ever.
			remaining = max(min(end.Sub(h.Now()), remaining), time.Second)
		}
		if out.count == 0 {
			_ = out.WriteByte('[')
		}
		out.add(line, remaining)
		if out.count == limit {
			break
		}
	}
	if out.count == 0 {
		// Exactly this, with no newline: the Lua bouncer compares the raw body.
		_, _ = out.WriteString("null")
	} else {
		_ = out.WriteByte(']')
	}
	_ = out.Flush()
	return nil
}

// matching yields each line with its end, or nil for none.
func (h *Handler) matching(caller auth.Caller, params url.Values) (iter.Seq2[netip.Prefix, *time.Time], error) {
	asked := cmp.Or(params.Get("ip"), params.Get("range"))
	if asked == "" {
		return h.Lists.LinesAround(caller, netip.Prefix{}, true)
	}
	region, err := ipnet.ParseHostOrPrefix(asked)
	if err != nil {
		return nil, validate.Invalid("ip", ipnet.ErrAddr.Error())
	}
	if params.Get("ip") == "" || !region.IsSingleIP() {
		return h.Lists.LinesAround(caller, region, params.Get("contains") == "false")
	}
	// This one is on a request's path, and needs no list in memory.
	line, end := h.Verdicts.LineOver(caller, region.Addr())
	return func(yield func(netip.Prefix, *time.Time) bool) {
		if line.IsValid() {
			yield(line, end)
		}
	}, nil
}

package feeds

import (
	"errors"
	"io"
	"net/netip"
	"slices"
	"strings"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/entity"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/listfile"
	"github.com/irdb-project/irdb/internal/rules"
	"github.com/irdb-project/irdb/internal/store"
)

// content is one copy of a feed. blob holds its entries as they are stored.
type content struct {
	entity.FeedCopy
	blob []byte
}

// collector gathers a copy from files or lookups.
type collector struct {
	row *entity.Feed
	// Two sets, so that a wide entry, which may be dropped later, absorbs no narrow one.
	narrow, wide ipnet.Builder
	formats      []string
	skipped      int64
	firstSkipped string
}

func (c *collector) add(prefix netip.Prefix) {
	if ipnet.IsTooWide(prefix) {
		c.wide.Add(prefix)
	} else {
		c.narrow.Add(prefix)
	}
}

func (c *collector) skip(what string) {
	c.skipped++
	if c.skipped == 1 {
		c.firstSkipped = store.Printable(withoutSecrets(c.row, what))
	}
}

// withoutSecrets is for text from a publisher, who may repeat a header.
func withoutSecrets(row *entity.Feed, text string) string {
	const shortestSecret = 6
	for _, value := range row.Headers {
		for _, word := range strings.Fields(value) {
			// A quotation may end in the middle of it.
			for length := len(word); length >= shortestSecret; length-- {
				text = strings.ReplaceAll(text, word[:length], "***")
			}
		}
	}
	return text
}

func (c *collector) read(file io.Reader) (listfile.Summary, error) {
	var prefixes []netip.Prefix
	skip := func(skip listfile.Skip) { c.skip(skip.String()) }
	reader := listfile.Reader{Column: c.row.Column, Where: c.row.Where, ForAllowing: c.row.Use == api.FeedAllow, OnSkip: skip}
	reader.OnEntry = func(entry listfile.Entry) {
		prefixes = entry.AppendPrefixes(prefixes[:0])
		// Skip a very wide range now: once it is stored as several prefixes, each may look narrow enough.
		if len(prefixes) > 1 && !c.row.KeepSpecialUse && ipnet.SpansTooMuch(entry.Range) {
			skip(listfile.Skip{Line: entry.Line, Text: entry.Range.String(), Cause: "a range wider than /8 (IPv6: /16)"})
			return
		}
		for _, prefix := range prefixes {
			c.add(prefix)
		}
	}
	summary, err := reader.Read(file)
	// Once the condition has matched, it is no typing error, and the blocks must end with the last record.
	if errors.Is(err, listfile.ErrNoMatch) && c.row.Use == api.FeedBlock && c.row.Size != nil {
		err = nil
	}
	if !slices.Contains(c.formats, summary.Format) {
		c.formats = append(c.formats, summary.Format)
	}
	return summary, err
}

func (c *collector) finish() (content, error) {
	narrow, wide := c.narrow.Build(), c.wide.Build()
	blob := make([]byte, 0, ipnet.LeastBinarySize*(narrow.Len()+wide.Len()))
	for _, set := range []ipnet.Compact{narrow, wide} {
		for prefix := range set.All {
			blob = ipnet.AppendBinary(blob, prefix)
		}
	}
	// Measured as it would be in force.
	loaded, err := rules.NewFeed(*c.row, blob)
	if err != nil {
		return content{}, err
	}
	size := entity.FeedSize{Entries: loaded.Entries.Len()}
	size.IPv4, size.IPv6 = loaded.Entries.Extent()
	return content{blob: blob, FeedCopy: entity.FeedCopy{
		Digest: rules.FeedDigest(blob), Format: store.Printable(strings.Join(c.formats, "; ")), Size: size, SkippedLines: c.skipped, FirstSkipped: c.firstSkipped,
	}}, nil
}

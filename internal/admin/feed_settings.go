package admin

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"net/netip"
	"net/textproto"
	"regexp"
	"slices"
	"strings"
	"time"

	"golang.org/x/net/http/httpguts"
	"golang.org/x/net/idna"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/entity"
	"github.com/irdb-project/irdb/internal/outbound"
	"github.com/irdb-project/irdb/internal/preset"
	"github.com/irdb-project/irdb/internal/rules"
	"github.com/irdb-project/irdb/internal/validate"
)

const (
	maxRefreshSeconds = 366 * 24 * 3600
	maxFeedFields     = 16
	maxFeedHostnames  = 100
	maxFeedPlaces     = 1000
)

var defaultRefreshSeconds = map[api.FeedSource]int64{
	api.SourceUpload: 3600, api.SourceURL: 3600, api.SourcePreset: 24 * 3600, api.SourceHostnames: 300, api.SourceGeoIP: 24 * 3600,
}

func mergeFeed(b *engine.Batch, row *entity.Feed, in api.FeedInput, p *validate.Problems) {
	before := *row
	if in.Preset != nil && *in.Preset != row.Preset {
		applyPreset(row, *in.Preset, p)
	}
	validate.Assign(&row.Name, in.Name)
	validate.Assign(&row.Use, in.Use)
	validate.Assign(&row.KeepSpecialUse, in.KeepSpecialUse)
	validate.Assign(&row.Column, in.Column)
	validate.Assign(&row.HoldBigChanges, in.HoldBigChanges)
	assignNullable(&row.Where, in.Where)
	mergeSource(row, in, p)
	if row.RefreshSeconds == 0 {
		row.RefreshSeconds = defaultRefreshSeconds[row.Source()]
	}
	validate.Assign(&row.RefreshSeconds, in.RefreshSeconds)
	if in.ExpireAfterSeconds.Present {
		row.ExpireAfterSeconds = in.ExpireAfterSeconds.Value
	}

	p.Name("name", row.Name)
	p.AddIf(slices.ContainsFunc(b.View.Feeds, func(other *rules.Feed) bool { return other.Name == row.Name && other.ID != row.ID }), "name", validate.IsTaken)
	p.AddIf(row.Use != api.FeedBlock && row.Use != api.FeedAllow, "use", "must be block or allow")
	p.Between("refresh_seconds", float64(row.RefreshSeconds), 1, maxRefreshSeconds)
	if row.ExpireAfterSeconds != nil {
		p.Between("expire_after_seconds", float64(*row.ExpireAfterSeconds), 1, 10*maxRefreshSeconds)
	}
	p.Length("column", row.Column, api.MaxNameLength)
	p.AddIf(len(row.Where) > maxFeedFields, "where", fmt.Sprintf("must have at most %d fields", maxFeedFields))
	for field, value := range row.Where {
		p.Name("where", field)
		p.Text("where", value)
	}

	if !row.ReadsLike(&before) {
		// The next copy is meant to differ.
		row.Size, row.Held = nil, nil
	} else if !row.HoldBigChanges {
		row.Held = nil
	}
	if !row.ReadsLike(&before) || row.RefreshSeconds != before.RefreshSeconds || !maps.Equal(row.Headers, before.Headers) || row.Held != before.Held {
		row.ETag, row.LastModified, row.LastError, row.DueAt, row.Failures = "", "", "", time.Time{}, 0
	}
}

// applyPreset gives a feed the settings of a preset. Its URLs stay in the catalogue, where a later version can mend them.
func applyPreset(row *entity.Feed, name string, p *validate.Problems) {
	row.Preset = name
	known := preset.Named(name)
	if known == nil {
		p.AddIf(name != "", "preset", `must be the name of a preset; "irdb feed presets" lists them`)
		return
	}
	if row.ID == 0 {
		row.Name = known.Name
	}
	row.Use, row.URL, row.Headers, row.Column, row.Where = known.Use, "", nil, known.Column, maps.Clone(known.Where)
	row.RefreshSeconds, row.ExpireAfterSeconds = known.RefreshSeconds, nil
	if known.ExpireAfterSeconds != 0 {
		row.ExpireAfterSeconds = new(known.ExpireAfterSeconds)
	}
	// Our own entries are wide on purpose, and change only with an upgrade.
	row.KeepSpecialUse, row.HoldBigChanges = known.Entries != nil, known.Entries == nil
}

func mergeSource(row *entity.Feed, in api.FeedInput, p *validate.Problems) {
	if oldURL := shownURL(row); in.URL.Present && valueOf(in.URL) != oldURL {
		row.URL = valueOf(in.URL)
		if outbound.Origin(shownURL(row)) != outbound.Origin(oldURL) {
			// They may hold a key, which is not for the new host.
			row.Headers = nil
		}
	}
	if row.URL != "" {
		p.URL("url", row.URL)
	}
	if in.Headers.Present {
		row.Headers = checkHeaders(valueOf(in.Headers), p)
	}
	if in.Hostnames.Present {
		row.Hostnames = normalizeEach(p, "hostnames", valueOf(in.Hostnames), maxFeedHostnames, normalizeHostname, "must be host names, without scheme, port or wildcard")
	}
	if in.Countries.Present {
		row.Countries = normalizeEach(p, "countries", valueOf(in.Countries), maxFeedPlaces, normalizeCountry, "must be two-letter codes, such as DE or GB")
	}
	if in.ASNs.Present {
		row.ASNs = normalizeEach(p, "asns", valueOf(in.ASNs), maxFeedPlaces, func(asn int64) (int64, bool) { return asn, asn > 0 && asn <= math.MaxUint32 },
			"must be numbers from 1 to 4294967295")
	}

	const oneSource = "cannot go with the feed's other source: it has one of url or preset, hostnames, and countries or asns"
	isDownloaded, hasPlaces := row.URL != "" || row.Preset != "", len(row.Countries)+len(row.ASNs) > 0
	p.AddIf(len(row.Hostnames) > 0 && (isDownloaded || hasPlaces), "hostnames", oneSource)
	p.AddIf(len(row.Countries) > 0 && isDownloaded, "countries", oneSource)
	p.AddIf(len(row.ASNs) > 0 && isDownloaded, "asns", oneSource)
	p.AddIf(len(row.Headers) > 0 && shownURL(row) == "", "headers", "need a url")
	p.AddIf(len(row.Where) > 0 && (hasPlaces || len(row.Hostnames) > 0), "where", "is for a feed that reads a file")
}

// normalizeEach returns the values sorted, and without repeats.
func normalizeEach[T cmp.Ordered](p *validate.Problems, field string, values []T, limit int, normalize func(T) (T, bool), problem string) (normal []T) {
	p.AddIf(len(values) > limit, field, fmt.Sprintf("must be at most %d", limit))
	for _, value := range values {
		normalized, valid := normalize(value)
		p.AddIf(!valid, field, fmt.Sprintf("%s, unlike %.80q", problem, fmt.Sprint(value)))
		normal = append(normal, normalized)
	}
	slices.Sort(normal)
	return slices.Compact(normal)
}

var hostnames = idna.New(idna.MapForLookup(), idna.VerifyDNSLength(true))

func normalizeHostname(name string) (string, bool) {
	_, notAddress := netip.ParseAddr(name)
	name, err := hostnames.ToASCII(strings.TrimSuffix(strings.TrimSpace(name), "."))
	return name, err == nil && notAddress != nil
}

var countryCode = regexp.MustCompile(`^[A-Z]{2}$`)

func normalizeCountry(code string) (string, bool) {
	code = strings.ToUpper(strings.TrimSpace(code))
	// UK is a common slip, and in no GeoIP file.
	return code, countryCode.MatchString(code) && code != "UK"
}

// managedHeaders belong to the download itself.
var managedHeaders = []string{"Host", "Connection", "Content-Length", "Transfer-Encoding", "Range", "If-None-Match", "If-Modified-Since", "Proxy-Authorization"}

// checkHeaders never repeats a value, or a name that may be a misplaced one.
func checkHeaders(given map[string]string, p *validate.Problems) (headers map[string]string) {
	p.AddIf(len(given) > maxFeedFields, "headers", fmt.Sprintf("must be at most %d", maxFeedFields))
	headers = map[string]string{}
	for name, value := range given {
		p.AddIf(!httpguts.ValidHeaderFieldName(name) || len(name) > api.MaxNameLength, "headers", "must have names such as X-Api-Key, without a colon")
		name = textproto.CanonicalMIMEHeaderKey(name)
		p.AddIf(slices.Contains(managedHeaders, name), "headers", "cannot set "+name)
		p.AddIf(!httpguts.ValidHeaderFieldValue(value), "headers", "must have values without line breaks")
		p.Length("headers", value, 4*api.MaxTextLength)
		headers[name] = strings.TrimSpace(value)
	}
	return headers
}

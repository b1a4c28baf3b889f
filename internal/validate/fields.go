package validate

import (
	"fmt"
	"net/netip"
	"net/url"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/ipnet"
)

// Severity checks a severity, ignoring case, and returns it in lower case.
func (p *Problems) Severity(field string, given api.Severity) api.Severity {
	severity := api.Severity(strings.ToLower(string(given)))
	p.AddIf(severity != api.SeverityWarning && severity != api.SeverityCritical, field, "must be warning or critical")
	return severity
}

// Subnet checks a CIDR, which without force must not be very wide.
func (p *Problems) Subnet(field, text string, force bool) netip.Prefix {
	prefix, err := ipnet.ParsePrefix(text)
	if err != nil {
		p.Add(field, err.Error())
		return prefix
	}
	widest := ipnet.WidestLength(prefix.Addr())
	p.AddIf(prefix.Bits() < widest && !force, field, fmt.Sprintf("is wider than /%d; send force: true if you mean it", widest))
	return prefix
}

// URL checks an http or https URL, and returns its host.
func (p *Problems) URL(field, text string) (host string) {
	p.Text(field, text)
	parsed, err := url.Parse(text)
	if err != nil || parsed.Hostname() == "" || parsed.Scheme != "http" && parsed.Scheme != "https" {
		p.Add(field, "must be an http:// or https:// URL")
		return ""
	}
	return parsed.Hostname()
}

// Name checks a required, single-line text.
func (p *Problems) Name(field, value string) {
	p.AddIf(strings.TrimSpace(value) == "", field, IsRequired)
	p.AddIf(strings.TrimSpace(value) != value, field, "must not start or end with a space")
	p.AddIf(strings.ContainsFunc(value, unicode.IsControl), field, "must not hold control characters")
	p.Length(field, value, api.MaxNameLength)
}

// Text checks an optional free text.
func (p *Problems) Text(field, value string) { p.Length(field, value, api.MaxTextLength) }

// Length checks that a text is UTF-8 without NUL, and within limit characters.
func (p *Problems) Length(field, value string, limit int) {
	if utf8.RuneCountInString(value) > limit {
		p.Add(field, fmt.Sprintf("must be at most %d characters", limit))
	}
	p.AddIf(!utf8.ValidString(value) || strings.ContainsRune(value, 0), field, "must be UTF-8 text without NUL")
}

// Between checks that a number is in a range, ends included.
func (p *Problems) Between(field string, value, least, most float64) {
	if !(value >= least && value <= most) {
		plain := func(bound float64) string { return strconv.FormatFloat(bound, 'f', -1, 64) }
		p.Add(field, "must be from "+plain(least)+" to "+plain(most))
	}
}

// Role checks that a role is viewer, operator or admin.
func (p *Problems) Role(field string, role api.Role) {
	p.AddIf(!role.Includes(api.RoleViewer), field, "must be viewer, operator or admin")
}

// Addr parses an address, and reports any problem under the field "ip".
func (p *Problems) Addr(text string) netip.Addr {
	addr, err := ipnet.ParseAddr(text)
	if err != nil {
		p.Add("ip", err.Error())
	}
	return addr
}

// Expiry checks an optional expiry time, and returns it as it is stored.
func (p *Problems) Expiry(field string, at *time.Time, now time.Time) time.Time {
	if at == nil {
		return time.Time{}
	}
	p.AddIf(!at.After(now), field, "must be in the future")
	p.AddIf(at.UTC().Year() > 9999, field, "must be before the year 10000")
	return at.UTC().Truncate(time.Second)
}

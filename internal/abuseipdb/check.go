package abuseipdb

import (
	"net/netip"
	"time"

	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/query"
	"github.com/irdb-project/irdb/internal/words"
)

// checked has every key that clients read. IRDB knows nothing of usage, domains, host names or Tor.
type checked struct {
	IPAddress        netip.Addr `json:"ipAddress"`
	IsPublic         bool       `json:"isPublic"`
	IPVersion        int        `json:"ipVersion"`
	IsWhitelisted    bool       `json:"isWhitelisted"`
	Confidence       int        `json:"abuseConfidenceScore"`
	CountryCode      *string    `json:"countryCode"`
	UsageType        *string    `json:"usageType"`
	ISP              *string    `json:"isp"`
	Domain           *string    `json:"domain"`
	Hostnames        []string   `json:"hostnames"`
	IsTor            bool       `json:"isTor"`
	TotalReports     int        `json:"totalReports"`
	NumDistinctUsers int        `json:"numDistinctUsers"`
	LastReportedAt   *string    `json:"lastReportedAt"`
}

type checkedVerbosely struct {
	checked
	CountryName *string       `json:"countryName"`
	Reports     []shownReport `json:"reports"`
}

// shownReport leaves the comment and the reporter's country empty.
type shownReport struct {
	ReportedAt          string `json:"reportedAt"`
	Comment             string `json:"comment"`
	Categories          []int  `json:"categories"`
	ReporterID          int64  `json:"reporterId"`
	ReporterCountryCode string `json:"reporterCountryCode"`
	ReporterCountryName string `json:"reporterCountryName"`
}

func (h *Handler) check(c *call) error {
	addr, problem := parseRequired("ipAddress", c.params.text("ipAddress"), ipnet.ParseAddr)
	if problem != nil {
		return problem
	}
	maxAge, err := parseMaxAge(c.params)
	if err != nil {
		return err
	}
	verbose := c.params.flag("verbose")
	rating, err := h.ratings.Address(c.r.Context(), c.caller, addr, query.SightingOptions{MaxAge: maxAge, Labels: verbose})
	if err != nil {
		return err
	}
	if !verbose {
		return reply(c, summarise(&rating))
	}
	reports, bySlug := make([]shownReport, len(rating.Sightings)), h.idsBySlug()
	for i := range reports {
		sighting := &rating.Sightings[i]
		reports[i] = shownReport{ReportedAt: formatTime(sighting.At), Categories: idsOf(sighting, bySlug), ReporterID: sighting.ReporterID}
	}
	return reply(c, checkedVerbosely{summarise(&rating), orNull(words.Country(rating.Place.CountryCode)), reports})
}

func parseMaxAge(p params) (time.Duration, error) {
	days, err := p.number("maxAgeInDays", 30, 1, 365)
	return time.Duration(days) * 24 * time.Hour, err
}

func summarise(rating *query.Rating) checked {
	reporters := map[int64]bool{}
	for i := range rating.Sightings {
		reporters[rating.Sightings[i].ReporterID] = true
	}
	summary := checked{
		IPAddress: rating.Addr, IsPublic: !ipnet.SpecialUse.Overlaps(ipnet.Host(rating.Addr)), IPVersion: 6,
		IsWhitelisted: rating.Allowlisted, Confidence: rating.Confidence, CountryCode: orNull(rating.Place.CountryCode), ISP: orNull(rating.Place.ASOrg),
		Hostnames: []string{}, TotalReports: len(rating.Sightings), NumDistinctUsers: len(reporters),
	}
	if rating.Addr.Is4() {
		summary.IPVersion = 4
	}
	if len(rating.Sightings) > 0 {
		summary.LastReportedAt = new(formatTime(rating.Sightings[0].At))
	}
	return summary
}

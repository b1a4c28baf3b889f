package config

import "time"

// GeoIP holds the settings of the country and ASN databases.
type GeoIP struct {
	Provider                   string
	BaseURL                    string
	MaxMindAccount, MaxMindKey string
	IPinfoToken                string
	RefreshInterval            time.Duration
}

func (g *GeoIP) settings() []Setting {
	return section("GeoIP",
		plain("GEOIP_PROVIDER", "dbip", oneOf(&g.Provider, "dbip", "maxmind", "ipinfo", "none"),
			"dbip, maxmind, ipinfo, or none, which downloads nothing but reads files put in DATA_DIR/geoip"),
		plain("GEOIP_BASE_URL", "", httpURL(&g.BaseURL), "A mirror, in place of the provider's host"),
		plain("MAXMIND_ACCOUNT_ID", "", text(&g.MaxMindAccount), "Without it, MaxMind's older key-only address is used"),
		secret("MAXMIND_LICENSE_KEY", text(&g.MaxMindKey), "Needed for maxmind"),
		secret("IPINFO_TOKEN", text(&g.IPinfoToken), "Needed for ipinfo"),
		plain("JOB_GEOIP_REFRESH_INTERVAL_DAYS", "7", duration(&g.RefreshInterval, day, 30), "How often the files are downloaded, from 1 to 30"),
	)
}

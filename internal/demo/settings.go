package demo

import (
	"net/netip"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/config"
)

// Zone is that of the demo's DNS blocklist.
const Zone = "bl.example.com"

// Configure points the settings at dir, and turns off those that would have the demo call another machine.
func Configure(cfg *config.Config, dir string) {
	cfg.DataDir, cfg.DatabaseURL, cfg.SchedulerEnabled = dir, "", true
	cfg.GeoIP.Provider, cfg.TLS.Domains, cfg.StatsdHost = "none", nil, ""
	cfg.LocalAdmin = config.LocalAdmin{Enabled: true, Username: "admin"}
	loopback := netip.MustParsePrefix("127.0.0.0/8")
	cfg.DNSBL = config.DNSBL{Listen: "127.0.0.1:0", Zones: []config.Zone{{Name: Zone, Policy: api.DefaultPolicy}}, Allow: []netip.Prefix{loopback}}

	shown := map[string]string{
		"DATA_DIR": dir, "DB_URL": "", "DB_DRIVER": "sqlite", "SCHEDULER_ENABLED": "true",
		"GEOIP_PROVIDER": "none", "TLS_DOMAIN": "", "STATSD_HOST": "",
		"DNSBL_LISTEN": cfg.DNSBL.Listen, "DNSBL_ZONES": Zone + "=" + api.DefaultPolicy, "DNSBL_ALLOW": loopback.String(),
	}
	for i, setting := range cfg.Effective {
		if value, changed := shown[setting.Name]; changed {
			cfg.Effective[i].Value = value
		}
	}
}

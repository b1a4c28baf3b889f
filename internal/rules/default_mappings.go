package rules

import "github.com/irdb-project/irdb/api"

// defaultMappings are tried in order. An empty category counts nothing.
var defaultMappings = []struct {
	protocol api.Protocol
	category string
	patterns []string
}{
	// Exploits come first, since some have "bf" or "probing" in their names. Then come
	// failed sign-ins, which web and mail servers have too.
	{api.ProtocolCrowdSec, "scanner", []string{"*/http-cve-probing"}},
	{api.ProtocolCrowdSec, "web_attack", []string{"*cve-*", "*sqli*", "*xss*", "*traversal*", "*backdoor*"}},
	{api.ProtocolCrowdSec, "brute_force", []string{"*-bf*", "*_bf*", "*brute*", "*enum*", "*/dovecot-*", "*honeypot*"}},
	{api.ProtocolCrowdSec, "scanner", []string{
		"*scan-*", "*-scan", "*probing*", "*crawl*", "*refused*", "*bad-user-agent", "*sensitive-files", "*open-proxy", "*w00tw00t", "*wpconfig", "*non-smtp*",
	}},
	{api.ProtocolCrowdSec, "spam", []string{"*spam*", "*/postfix-*", "*/postscreen-*", "*/exim-*", "*/amavis-*", "*/mailscanner-*"}},
	{api.ProtocolCrowdSec, "web_attack", []string{
		"*http*", "*nginx*", "*apache*", "*traefik*", "*appsec*", "*vpatch*", "*modsecurity*", "*/crs-*", "*exploit*", "*_rce", "*suricata*", "*threat*", "*vmsa*",
	}},
	// Most other scenarios count failed sign-ins to one service or another.
	{api.ProtocolCrowdSec, "brute_force", []string{"*"}},

	// 13 says only that an address belongs to a VPN, which is no abuse.
	{api.ProtocolAbuseIPDB, "", []string{"13"}},
	{api.ProtocolAbuseIPDB, "brute_force", []string{"5", "8", "18", "22"}},
	{api.ProtocolAbuseIPDB, "spam", []string{"3", "7", "10", "11", "12", "17"}},
	{api.ProtocolAbuseIPDB, "scanner", []string{"6", "9", "14", "19", "23"}},
	{api.ProtocolAbuseIPDB, "malware_c2", []string{"1", "2", "20"}},
	{api.ProtocolAbuseIPDB, "web_attack", []string{"4", "15", "16", "21"}},
}

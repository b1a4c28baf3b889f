package rules

import "github.com/irdb-project/irdb/api"

// defaultMappings are tried in order. An empty category counts nothing.
var defaultMappings = []struct {
	protocol api.Protocol
	category string
	patterns []string
}{
	{api.ProtocolCrowdSec, "brute_force", []string{"*"}},

	// 13 says only that an address belongs to a VPN, which is no abuse.
	{api.ProtocolAbuseIPDB, "", []string{"13"}},
	{api.ProtocolAbuseIPDB, "brute_force", []string{"5", "8", "18", "22"}},
	{api.ProtocolAbuseIPDB, "spam", []string{"3", "7", "10", "11", "12", "17"}},
	{api.ProtocolAbuseIPDB, "scanner", []string{"6", "9", "14", "19", "23"}},
	{api.ProtocolAbuseIPDB, "malware_c2", []string{"1", "2", "20"}},
	{api.ProtocolAbuseIPDB, "web_attack", []string{"4", "15", "16", "21"}},
}

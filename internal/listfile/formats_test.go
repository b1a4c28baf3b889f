package listfile_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/irdb-project/irdb/internal/listfile"
)

const (
	cloudRanges = `{"prefixes":[{"ip_prefix":"192.0.2.0/25","service":"EDGE"},{"ip_prefix":"198.51.100.0/24","service":"VM"}],
		"ipv6_prefixes":[{"service":"EDGE","ipv6_prefix":"2001:db8::/48"}]}`
	delegations = "2|ripencc|20260101|3|19900101|20260101|+0100\nripencc|*|ipv4|*|2|summary\nripencc|NL|asn|64496|1|20200101|assigned\n" +
		"ripencc|NL|ipv4|192.0.2.0|192|20200101|assigned\nripencc|DE|ipv6|2001:db8::|32|20200101|allocated\nripencc||ipv4|203.0.113.0|256||available\n"
	mispEvent = `{"response":[{"Event":{"info":"x","Attribute":[{"value":"a.example|192.0.2.1","type":"domain|ip","to_ids":true},
		{"value":"192.0.2.2","type":"ip-dst","to_ids":false},
		{"value":"192.0.2.3","type":"target-machine","to_ids":true},
		{"value":"192.0.2.4","type":"ip-src","to_ids":true,"deleted":true}]}}]}`
	twoSets     = "create allow hash:ip\nadd allow 192.0.2.1\ncreate bad hash:ip\nadd bad 192.0.2.2 timeout 5\n"
	routerLists = "/ip firewall address-list\nadd address=45.1.1.1 list=blacklist\nadd address=9.9.9.9 list=whitelist\nadd address=45.1.1.2 disabled=yes list=blacklist"
	savedRules  = "*filter\n-A INPUT -s 9.9.9.9/32 -j ACCEPT\n-A INPUT -s 45.1.1.1/32 -j DROP\n-A INPUT ! -s 46.0.0.0/8 -j DROP\n-A OUTPUT -d 45.1.1.2 -j DROP\nCOMMIT"
	nftJSON     = `{"nftables":[{"set":{"name":"bad","elem":["45.1.1.1",{"prefix":{"addr":"45.2.0.0","len":16}},{"range":["45.3.0.0","45.3.0.255"]}]}},
		{"set":{"name":"allow","elem":["9.9.9.9"]}},{"rule":{"expr":[{"match":{"right":"91.1.1.1"}},{"accept":null}]}}]}`
	twoWays = `{"src":{"ip":"192.0.2.1"},"dst":{"ip":"192.0.2.2"}}`
)

// formatCase is a file and what it must give. refusal is a part of the error, if it must be refused.
type formatCase struct{ name, content, column, where, format, entries, skipped, refusal string }

var formatCases = []formatCase{
	{name: "defanged", content: "IPs\n192.0.2[.]1:443\n* `198[.]51[.]100[.]7`\n2001[:]db8[:][:]1\n", format: "a plain list", entries: "192.0.2.1 198.51.100.7 2001:db8::1"},
	{name: "wildcards", content: "192.0.2.*\n198.51.*.*\n203.*.113.*\n1.0.*\n", entries: "192.0.2.0/24 198.51.0.0/16", skipped: "3 4"},
	{name: "short range", content: "192.0.2.4-7\n192.0.2.8 - 9\n", entries: "192.0.2.4/30 192.0.2.8/31"},
	{name: "counts after a dash", content: "192.0.2.4 - 7\n192.0.2.80 - 9\n", entries: "192.0.2.4 192.0.2.80"},
	{name: "one line", content: "192.0.2.1, 192.0.2.9, 192.0.2.5\n", entries: "192.0.2.1 192.0.2.9 192.0.2.5"},
	{name: "version of a file", content: "192.0.2.1\nsetup.exe 1.0.0.1\nVersion 1.2.3.4\n", entries: "192.0.2.1", skipped: "2 3"},
	{name: "urls", content: "a.example\nhxxp://192.0.2[.]1:81/x\n", refusal: "line 2: an address in a URL"},
	{name: "urls, as asked", content: "hxxp://192.0.2[.]1:81/x\n192.0.2.2\n", column: "url", entries: "192.0.2.1 192.0.2.2"},
	{name: "sentences, as asked", content: "a.example (IP: `192.0.2.1`)\n", column: "all", entries: "192.0.2.1"},
	{name: "colours", content: "\x1b[1;31m192.0.2.1\x1b[0m\n", entries: "192.0.2.1"},
	{name: "an address twice", content: "- 192.0.2.1 port 80 - 192.0.2.1 - GET /\n", entries: "192.0.2.1"},
	{name: "victims", content: "Victim IPs:\n192.0.2.1\nServers\n192.0.2.2\n", entries: "192.0.2.2", skipped: "1 2 3"},
	{name: "commands", content: "iptables -A INPUT -s 192.0.2.1 -j DROP\n-A INPUT -s 192.0.2.2 -j ACCEPT\n-A INPUT ! -s 192.0.2.3 -j DROP\n" +
		"add list=bad address=192.0.2.4\nDeny from 192.0.2.5 192.0.2.6\nALL: 192.0.2.7\nALL: 192.0.2.8 : allow\nroute 192.0.2.9/32 blackhole;\n",
		format: "firewall commands", entries: "192.0.2.1 192.0.2.4 192.0.2.5 192.0.2.6 192.0.2.7 192.0.2.9", skipped: "2 3 7"},
	{name: "a sink in a table", content: "0.0.0.0\ta.example\n192.0.2.1\tb.example\n192.0.2.2\tc.example\n", entries: "192.0.2.1 192.0.2.2", skipped: "1"},
	{name: "a host's netmask", content: "ip,port,netmask\n192.0.2.1,80,24\n", entries: "192.0.2.1"},
	{name: "hosts", content: "127.0.0.1 localhost\n0.0.0.0 ads.example\n", refusal: "hosts file"},
	{name: "a sink in a list", content: "192.0.2.1\n192.0.2.2\n0.0.0.0 ads.example\n", entries: "192.0.2.1 192.0.2.2", skipped: "3"},

	{name: "quoted line break", content: "note,ip\n\"was\n198.51.100.1\nthen\",192.0.2.1\n\"a \"\"b\"\", c\",192.0.2.2\n",
		format: "a table (comma-separated)", entries: "192.0.2.1 192.0.2.2", skipped: "2"},
	{name: "stray quote", content: "name\tip\n\"a\t192.0.2.1\nb\t192.0.2.2\n\"c\"\t192.0.2.3\n", entries: "192.0.2.1 192.0.2.2 192.0.2.3"},
	{name: "shifted row", content: "a | 192.0.2.1\nb | 192.0.2.2\nc | d | 192.0.2.3\n", format: "a table (bar-separated)", entries: "192.0.2.1 192.0.2.2 192.0.2.3"},
	{name: "victim column", content: "Victim IP,Attacker\n192.0.2.1,198.51.100.1\n", entries: "198.51.100.1", skipped: "2"},
	{name: "only versions", content: "file,version\na,1.0.0.1\n", refusal: "seems to be context"},
	{name: "parent network", content: "network,ip\n192.0.2.0/24,192.0.2.9\n", entries: "192.0.2.9", skipped: "2"},
	{name: "a column for each family", content: "IPv4,IPv6\n192.0.2.1,2001:db8::1\n,2001:db8::2\n192.0.2.2,\n", entries: "192.0.2.1 2001:db8::1 2001:db8::2 192.0.2.2"},
	{name: "header above other rows", content: "type,value,to_ids\nmd5,00,1\nip-dst,192.0.2.1,1\nip-dst,192.0.2.2,0\n", entries: "192.0.2.1", skipped: "2 4"},
	{name: "rows where", content: "ip,status\n192.0.2.1,Online\n192.0.2.2,offline\n", where: "STATUS=online", entries: "192.0.2.1"},
	{name: "rows where, by number", content: "192.0.2.0/25,NL\n192.0.2.128/25,DE\n", where: "2=de", entries: "192.0.2.128/25"},
	{name: "rows where, no field", content: "ip,status\n192.0.2.1,up\n", where: "state=up", refusal: `its fields are "ip", "status"`},
	{name: "plain where", content: "192.0.2.1\n", where: "a=b", refusal: `no field "a"`},

	{name: "registry", content: delegations, format: "registry delegations", entries: "192.0.2.0/25 192.0.2.128/26 2001:db8::/32", skipped: "6"},
	{name: "registry where", content: delegations, where: "cc=DE", entries: "2001:db8::/32"},
	{name: "registry, as asked", content: delegations, where: "status=available", entries: "203.0.113.0/24"},
	{name: "rules", content: "drop ip [192.0.2.0/30, !192.0.2.0] any -> 10.0.0.0/8 [80,443] (sid:1;)\n#drop ip 192.0.2.9 any -> any any (sid:2;)\n" +
		"pass ip 192.0.2.10 any -> any any (sid:3;)\nalert tcp $HOME_NET any -> \\\n 2001:db8::1 443 (msg:\"x\";)\nalert ip ![192.0.2.11] any -> any any (sid:5;)\n",
		format: "Snort or Suricata rules", entries: "192.0.2.1 192.0.2.2/31 2001:db8::1", skipped: "3 6"},
	{name: "rule with two ends", content: "drop ip 192.0.2.1 any -> 192.0.2.2 any (sid:1;)", refusal: `"source" and "destination"`},
	{name: "rule with two ends, as asked", content: "drop ip 192.0.2.1 any -> 192.0.2.2 any (sid:1;)", column: "source", entries: "192.0.2.1"},
	{name: "ipset list", content: "Name: bad\nType: hash:ip,port\nHeader: family inet\nMembers:\n192.0.2.1,tcp:80 timeout 9\n", format: "an ipset dump", entries: "192.0.2.1"},
	{name: "ipset netmask", content: "create bad hash:ip netmask 24\nadd bad 192.0.2.0\n", entries: "192.0.2.0/24"},
	{name: "ipset exception", content: "add bad 192.0.2.0/24\nadd bad 192.0.2.1 nomatch\n", refusal: "line 2 is an exception"},
	{name: "opposite sets", content: twoSets, refusal: "set=bad"},
	{name: "opposite sets, as asked", content: twoSets, where: "set=bad", entries: "192.0.2.2"},
	{name: "nftables", content: "table inet f {\n set bad {\n  elements = { 192.0.2.1 timeout 1h comment \"a, 192.0.2.9\",\n 192.0.2.4-192.0.2.7 }\n }\n" +
		" chain in {\n  ip saddr { 203.0.113.1 } accept\n }\n}\nadd element inet f bad { 2001:db8::1 }\n",
		format: "an nftables dump", entries: "192.0.2.1 192.0.2.4/30 2001:db8::1", skipped: "7"},
	{name: "nftables cut off", content: "define bad = {\n192.0.2.1,\n", refusal: "cut off"},

	{name: "json where", content: cloudRanges, where: "service=edge", format: "JSON", entries: "192.0.2.0/25 2001:db8::/48"},
	{name: "json where, no value", content: cloudRanges, where: "service=cdn", refusal: `"EDGE", "VM"`},
	{name: "json where, no field", content: cloudRanges, where: "region=x", refusal: `"service"`},
	{name: "json where, enclosing and late", content: `[{"p":{"nets":["192.0.2.1"]},"tags":["a","b"]},{"p":{"nets":["192.0.2.2"]},"tags":["c"]}]`, where: "tags=B", entries: "192.0.2.1"},
	{name: "json where, nested", content: `[{"ip":"192.0.2.1","as":{"n":1}},{"ip":"192.0.2.2","as":{"n":2}}]`, where: "as.n=2", entries: "192.0.2.2"},
	{name: "json key of an array", content: `{"hooks":["192.0.2.1"],"web":["192.0.2.2"]}`, column: "hooks", entries: "192.0.2.1"},
	{name: "json key that it lacks", content: `{"hooks":["192.0.2.1"],"web":[]}`, column: "hook", refusal: `under "hooks"`},
	{name: "json parent", content: `[{"prefix":"192.0.2.0/25","ip":"192.0.2.0","parent":{"prefix":"192.0.0.0/16"}}]`, entries: "192.0.2.0/25", skipped: "1"},
	{name: "json version", content: `{"appVersion":"1.2.3.4","ips":["192.0.2.1"]}`, entries: "192.0.2.1", skipped: "1"},
	{name: "json by name", content: `{"a":{"ip":"192.0.2.1"},"b":{"ip":"192.0.2.2"}}`, entries: "192.0.2.1 192.0.2.2"},
	{name: "json two ways", content: twoWays, refusal: `"src.ip" and "dst.ip"`},
	{name: "json two ways, as asked", content: twoWays, column: "src.ip", entries: "192.0.2.1"},
	{name: "json allow and deny", content: `{"deny":["192.0.2.1"],"allow":["192.0.2.2"]}`, refusal: `"deny" and "allow"`},
	{name: "json key url", content: `[{"ip":"192.0.2.1","url":"http://192.0.2.2/a"}]`, column: "url", entries: "192.0.2.2"},
	{name: "json empty list", content: `{"data":[]}`},
	{name: "json fenced", content: "```json\n[\"192.0.2.1\"]\n```\n", entries: "192.0.2.1"},
	{name: "misp", content: mispEvent, format: "MISP", entries: "192.0.2.1", skipped: "2 3 4"},
	{name: "misp, as asked", content: mispEvent, where: "to_ids=false", entries: "192.0.2.2"},
	{name: "misp without addresses", content: `{"Event":{"Tag":[],"Attribute":[]}}`, refusal: "MISP that holds no address"},
	{name: "stix", content: `{"objects":[{"type":"ipv4-addr","id":"ipv4-addr--1","value":"192.0.2.9"},
		{"type":"indicator","pattern":"[network-traffic:dst_ref.type = 'ipv4-addr' AND network-traffic:dst_ref.value = '192.0.2.1']"},
		{"type":"indicator","pattern":"[ipv4-addr:value IN ('192.0.2.2', '192.0.2.3')] OR [ipv6-addr:value ISSUBSET '2001:db8::/32']"},
		{"type":"indicator","pattern":"[ipv4-addr:value = '192.0.2.4']","revoked":true},
		{"type":"indicator","pattern":"[ipv4-addr:value != '192.0.2.5']"},
		{"type":"indicator","pattern":"[software:version = '1.2.3.4']"}],"type":"bundle"}`,
		format: "STIX 2", entries: "192.0.2.1 192.0.2.2 192.0.2.3 2001:db8::/32", skipped: "4 5 6 1"},
	{name: "stix observables alone", content: `{"objects":[{"type":"ipv4-addr","id":"ipv4-addr--1","value":"192.0.2.9"}]}`, entries: "192.0.2.9"},

	{name: "from and to in a log", content: "time,from,to\n1,45.1.0.1,45.9.0.1\n2,91.1.0.9,45.9.0.1\n3,45.2.0.1,45.9.0.1", refusal: "option from-to for ranges, or the column option from "},
	{name: "from and to, not aligned", content: "from_ip,to_ip\n45.1.0.1,45.9.0.1\n", refusal: "from_ip-to_ip"},
	{name: "from and to, overlapping", content: "from,to\n45.1.0.0,45.9.0.255\n45.2.0.0,45.9.0.255\n", refusal: "from-to"},
	{name: "from and to, aligned", content: "from,to\n45.1.0.0,45.1.0.255\n45.2.0.7,45.2.0.7\n", entries: "45.1.0.0/24 45.2.0.7"},
	{name: "from and to, as ranges", content: "from,to\n45.1.0.1,45.1.0.2\n", column: "from-to", entries: "45.1.0.1 45.1.0.2"},
	{name: "from and to, as senders", content: "from,to\n45.1.0.1,45.9.0.1\n", column: "from", entries: "45.1.0.1"},
	{name: "json from and to", content: `[{"from":"45.1.0.1","to":"45.200.0.1","port":22}]`, refusal: "from-to"},
	{name: "json from and to, aligned", content: `[{"from":"45.1.0.0","to":"45.1.0.255"}]`, entries: "45.1.0.0/24"},
	{name: "json from and to, as ranges", content: `[{"from":"45.1.0.1","to":"45.1.0.3"}]`, column: "from-to", entries: "45.1.0.1 45.1.0.2/31"},
	{name: "range in words", content: "45.1.2.0 to 45.1.2.255\n45.1.3.2 to 45.1.3.3\n", entries: "45.1.2.0/24 45.1.3.2/31"},
	{name: "connection in words", content: "45.1.2.1 to 91.1.2.7\n", refusal: "more than one column"},
	{name: "wildcard mask", content: "45.1.0.0 0.0.255.255\n", entries: "45.1.0.0/16"},
	{name: "start and count", content: "start,count,cc\n45.1.0.0,1024,CH\n45.2.0.0,256,DE\n45.3.0.0,x,DE\n255.255.255.0,257,DE\n", entries: "45.1.0.0/22 45.2.0.0/24", skipped: "4 5"},
	{name: "json start and count", content: `[{"first":"45.1.0.0","size":512},{"ip":"45.2.0.0","count":256}]`, entries: "45.1.0.0/23 45.2.0.0"},
	{name: "json error status", content: `{"status":429,"title":"Too Many Requests","ip":"91.1.1.1"}`, refusal: "error message"},
	{name: "json error text", content: `{"ip":"91.1.1.1","message":"rate limit exceeded"}`, refusal: "error message"},
	{name: "json list with a title", content: `{"status":200,"title":"Forbidden hosts","data":{"ips":["45.1.1.1"]}}`, entries: "45.1.1.1"},

	{name: "RouterOS lists", content: routerLists, refusal: "set=blacklist"},
	{name: "RouterOS lists, as asked", content: routerLists, where: "set=blacklist", entries: "45.1.1.1", skipped: "4"},
	{name: "RouterOS list first", content: "add list=blacklist address=45.1.1.1", entries: "45.1.1.1"},
	{name: "RouterOS export", content: "/ip address\nadd address=91.1.1.1/24 interface=e1\n/ip firewall address-list\nadd address=45.1.1.1 comment=\"not disabled=yes\" \\\n    list=bad\n", entries: "45.1.1.1", skipped: "2"},
	{name: "iptables", content: savedRules, entries: "45.1.1.1", skipped: "2 4 5"},
	{name: "iptables, all", content: savedRules, column: "all", entries: "45.1.1.1", skipped: "2 4 5"},
	{name: "iptables, accepted", content: savedRules, where: "action=accept", entries: "9.9.9.9"},
	{name: "iptables, destinations", content: savedRules, column: "destination", entries: "45.1.1.2", skipped: "2 3 4"},
	{name: "ufw", content: "ufw allow from 9.9.9.9\nufw allow from 9.9.9.8\nufw deny from 45.1.1.1\n", entries: "45.1.1.1", skipped: "1 2"},
	{name: "cisco", content: "access-list 10 deny 45.1.0.0 0.0.255.255\naccess-list 10 deny host 45.2.0.1\naccess-list 10 permit 9.9.9.0 0.0.0.255\n" +
		"access-list 10 deny 45.3.0.0 0.255.0.255\naccess-list 101 deny ip 45.4.0.0 255.255.0.0 host 91.1.1.1\naccess-list 101 deny ip any host 91.1.1.1\naccess-list 10 permit any\n",
		entries: "45.1.0.0/16 45.2.0.1 45.4.0.0/16", skipped: "3 4 6"},
	{name: "cisco, named", content: "ip access-list standard BAD\n 10 deny 45.1.1.1\n 20 deny 45.2.0.0 0.0.0.255\n", entries: "45.1.1.1 45.2.0.0/24"},
	{name: "nginx", content: "deny 45.1.1.1;\ndeny 45.2.0.0/16;\n", entries: "45.1.1.1 45.2.0.0/16"},
	{name: "rules about queries", content: "alert udp $HOME_NET any -> 8.8.8.8 53 (msg:\"dns q evil\"; content:\"evil\"; sid:3;)\n" +
		"alert udp $HOME_NET any -> 45.1.1.1 53 (sid:4;)\nalert udp 45.1.1.2 any -> $HOME_NET 53 (content:\"x\"; sid:5;)\n", entries: "45.1.1.1 45.1.1.2", skipped: "1"},

	{name: "victims in markdown", content: "## C2\n45.1.1.1\n\n## Victim IPs\n91.1.1.1\n### Europe\n91.1.1.2\n## Scanners\n45.1.1.2\n", entries: "45.1.1.1 45.1.1.2", skipped: "5 7"},
	{name: "victims in a table", content: "# Victims\n91.1.1.1,80\n# C2\n45.1.1.1,80\n", entries: "45.1.1.1", skipped: "2"},
	{name: "victims in a feed's notes", content: "# Hosts that attack victims\n# False positives:\n# write to a@b.example\n45.1.1.1\n", entries: "45.1.1.1"},
	{name: "allow section first", content: "Allowlist:\n9.9.9.9\nBlock:\n45.1.1.1\n", entries: "45.1.1.1", skipped: "1 2 3"},
	{name: "allow section last", content: "45.1.1.1\nLegitimate services, do not block:\n# Quad9\n9.9.9.9\n", entries: "45.1.1.1", skipped: "2 4"},
	{name: "allowlist", content: "# Allowlist\n9.9.9.9\n\n# Google\n8.8.8.8\n", entries: "9.9.9.9 8.8.8.8"},
	{name: "long allow section", content: "# Allowlist\n" + strings.Repeat("9.9.9.9\n", 3000) + "# Blocklist\n45.1.1.1\n", refusal: "split it"},
	{name: "opposite rows", content: "ip,action\n45.1.1.1,block\n9.9.9.9,allow", refusal: "action=block"},
	{name: "opposite rows, as asked", content: "ip,action\n45.1.1.1,block\n9.9.9.9,allow", where: "action=block", entries: "45.1.1.1"},
	{name: "allowing rows", content: "ip,action\n9.9.9.9,allow", entries: "9.9.9.9"},
	{name: "victim row", content: "Type,Value\nC2,45.1.1.1\nVictim,91.1.1.1", entries: "45.1.1.1", skipped: "3"},
	{name: "victim row, as asked", content: "Type,Value\nC2,45.1.1.1\nVictim,91.1.1.1", where: "Type=Victim", entries: "91.1.1.1"},
	{name: "json opposite records", content: `[{"ip":"45.1.1.1","action":"block"},{"ip":"9.9.9.9","action":"allow"}]`, refusal: "action=block"},
	{name: "json victim record", content: `[{"ip":"45.1.1.1","role":"c2"},{"ip":"91.1.1.1","role":"victim"}]`, entries: "45.1.1.1", skipped: "1"},
	{name: "nft json", content: nftJSON, refusal: "set=bad"},
	{name: "nft json, as asked", content: nftJSON, where: "set=bad", format: "an nftables dump", entries: "45.1.1.1 45.2.0.0/16 45.3.0.0/24"},
	{name: "nft json map and rule", content: `{"nftables":[{"map":{"name":"m","elem":[["45.1.1.1",{"drop":null}],["9.9.9.9",{"accept":null}]]}},
		{"rule":{"expr":[{"match":{"right":"91.1.1.1"}}]}}]}`, entries: "45.1.1.1", skipped: "1 2"},
}

func (c formatCase) check(t *testing.T) {
	t.Helper()
	reader := listfile.Reader{Column: c.column}
	if field, value, found := strings.Cut(c.where, "="); found {
		reader.Where = map[string]string{field: value}
	}
	got, err := readWith(reader, []byte(c.content))
	switch {
	case c.refusal != "":
		if err == nil || !strings.Contains(err.Error(), c.refusal) {
			t.Errorf("%s: %v; want a refusal with %q", c.name, err, c.refusal)
		}
	case err != nil || got.entries != c.entries || got.skipped != c.skipped || c.format != "" && got.Format != c.format:
		t.Errorf("%s: %.200q, skipped %.80q, as %q, %v; want %.200q, %q, %q", c.name, got.entries, got.skipped, got.Format, err, c.entries, c.skipped, c.format)
	}
}

func TestFormats(t *testing.T) {
	for _, c := range formatCases {
		c.check(t)
	}
}

func TestSummaryTellsAnErrorPageFromAList(t *testing.T) {
	plain := func(entries, textLines int) listfile.Summary {
		return listfile.Summary{Format: "a plain list", Guessed: true, Entries: entries, TextLines: textLines}
	}
	for content, want := range map[string]listfile.Summary{
		"Too many requests\nPlease wait, then retry\n192.0.2.1\n": plain(1, 2),
		"# none today\n":               plain(0, 0),
		" \n\t\n":                      {Format: "a plain list", Guessed: true, Blank: true},
		"# a\nip,n\n192.0.2.1,2\n":     {Format: "a table (comma-separated)", Entries: 1, TextLines: 1},
		"Sorry, friend\nHi, 192.0.2.1": {Format: "a table (comma-separated)", Guessed: true, Entries: 1, TextLines: 1},
		`["192.0.2.1"]`:                {Format: "JSON", Entries: 1},
	} {
		if got, err := (listfile.Reader{}).Read(strings.NewReader(content)); err != nil || got != want {
			t.Errorf("%q: %+v, %v; want %+v", content, got, err, want)
		}
	}
}

func TestFilesLongerThanTheLookAhead(t *testing.T) {
	var addrs []string
	for i := range 200_000 {
		addrs = append(addrs, fmt.Sprintf("10.%d.%d.%d", i>>16, i>>8&255, i&255))
	}
	all, array := strings.Join(addrs, " "), `["`+strings.Join(addrs, `","`)+`"]`
	for _, c := range []formatCase{
		{name: "one line", content: strings.Join(addrs, ","), entries: all},
		{name: "one comment", content: "# " + all + "\n192.0.2.1", entries: "192.0.2.1"},
		{name: "keys", content: `{"` + strings.Join(addrs, `":1,"`) + `":1}`, entries: all},
		{name: "early field", content: `[{"name":"a","ips":` + array + `},{"name":"b","ips":` + array + `}]`, where: "name=b", entries: all},
		{name: "late field", content: `{"ips":` + array + `,"name":"b"}`, where: "name=b", refusal: "comes after"},
		{name: "column", content: `{"a":` + array + `,"b":["192.0.2.1"]}`, column: "a", entries: all},
		{name: "nesting", content: strings.Repeat("[", 100), refusal: "too deeply"},
	} {
		c.check(t)
	}
}

package console

import (
	"slices"
	"strings"

	"github.com/irdb-project/irdb/api"
)

func recipe(label string, parts ...snippetPart) snippet { return snippet{label, parts} }

// syncSettings are in the environment, where other users cannot read the token.
const syncSettings = "export IRDB_URL={api} IRDB_TOKEN={token}\n"

// consumerSetUps hold {api}, {token} and {basic}, which is {api} with the token as its password.
var consumerSetUps = []snippet{
	recipe("Pull the list", snippetPart{Text: `curl -H "Authorization: Bearer {token}" {api}/api/v1/blocklist`}),
	recipe("nftables", snippetPart{
		"Run it as root, and keep it running. It drops what is listed, in a table of its own. Add --never-block with the network that you manage it from.",
		syncSettings + "irdb sync --to nftables",
	}),
	recipe("ipset and iptables", snippetPart{
		"Run these as root, and keep the last running. The first sync makes the sets that the rules need.",
		syncSettings + `irdb sync --to ipset --once
iptables -I INPUT -m set --match-set irdb4 src -j DROP
ip6tables -I INPUT -m set --match-set irdb6 src -j DROP
irdb sync --to ipset`,
	}),
	recipe("nginx", snippetPart{
		"Make the file.", syncSettings + "irdb sync --to file /etc/nginx/irdb.geo --format nginx --once",
	}, snippetPart{
		"Add this to the http block.", "geo $irdb_blocked {\n    default 0;\n    include /etc/nginx/irdb.geo;\n}",
	}, snippetPart{
		"Add this to each server block, and reload.", "if ($irdb_blocked) { return 403; }",
	}, snippetPart{
		"Keep this running.", "irdb sync --to file /etc/nginx/irdb.geo --format nginx --reload 'nginx -s reload'",
	}),
	recipe("HAProxy", snippetPart{
		"Make the file.", syncSettings + "irdb sync --to file /etc/haproxy/irdb.lst --format haproxy --once",
	}, snippetPart{
		"Add this to each frontend, and reload.", "http-request deny if { src -f /etc/haproxy/irdb.lst }",
	}, snippetPart{
		"Keep this running.", "irdb sync --to file /etc/haproxy/irdb.lst --format haproxy --reload 'systemctl reload haproxy'",
	}),
	recipe("pfSense", snippetPart{
		"Under Firewall › Aliases, add a URL Table (IPs) with this URL, and block that alias in a rule. " +
			"pfSense counts its refresh in days, and holds about 200,000 entries by default.",
		"{basic}/api/v1/blocklist?format=edl",
	}),
	recipe("OPNsense", snippetPart{
		"Under Firewall › Aliases, add a URL Table (IPs) with this URL and a refresh frequency, and block that alias in a rule.",
		"{api}/api/v1/blocklist?format=edl",
	}, snippetPart{"Set its authorization to Bearer, with this token.", "{token}"}),
	recipe("Palo Alto", snippetPart{
		"Under Objects › External Dynamic Lists, add an IP List with this source, and deny it in a security rule. " +
			"A device holds 50,000 or 150,000 entries: cap this consumer's policy to fit.",
		"{api}/api/v1/blocklist?format=edl",
	}, snippetPart{
		"Turn on client authentication, with the user irdb and this password. It stops enforcing the list if that fails, so change it before you revoke a token.",
		"{token}",
	}),
	// No query here: FortiOS takes a pasted question mark as a call for help.
	recipe("FortiGate", snippetPart{
		"Paste this into the CLI, and deny the source irdb in a firewall policy. It ignores what comes after 131,072 entries: cap this consumer's policy to fit.",
		`config system external-resource
    edit "irdb"
        set type address
        set resource "{api}/api/v1/blocklist"
        set username "irdb"
        set password "{token}"
        set refresh-rate 5
    next
end`,
	}),
	recipe("MikroTik", snippetPart{
		"Paste this into a RouterOS 7 terminal. The router runs the list as a script, so use HTTPS with a certificate that it trusts. " +
			"Small devices struggle near 35,000 entries.",
		`/system script add name=irdb source={
    /tool fetch url="{api}/api/v1/blocklist?format=mikrotik" http-header-field="Authorization: Bearer {token}" check-certificate=yes dst-path=irdb.rsc
    /import file-name=irdb.rsc
}
/system scheduler add name=irdb interval=15m on-event=irdb
/system script run irdb
/ip firewall raw add chain=prerouting src-address-list=irdb action=drop
/ipv6 firewall raw add chain=prerouting src-address-list=irdb action=drop`,
	}),
	recipe("CrowdSec bouncers", snippetPart{
		"For the firewall bouncer, put this in /etc/crowdsec/bouncers/crowdsec-firewall-bouncer.yaml.local and restart it. " +
			"Other bouncers take the same URL and key. Give each its own token. " +
			"In nftables mode it bans only the first address of a range, and Traefik's stream mode ignores ranges.",
		"mode: iptables\napi_url: {api}/\napi_key: {token}",
	}),
}

// recipes returns copies with the API's address and a token filled in.
func (v *visit) recipes(token string, all ...snippet) []snippet {
	base := strings.TrimRight(v.APIURL, "/")
	filler := strings.NewReplacer("{api}", base, "{token}", token, "{basic}", strings.Replace(base, "://", "://irdb:"+token+"@", 1))
	filled := make([]snippet, len(all))
	for i, original := range all {
		filled[i] = snippet{original.Label, slices.Clone(original.Parts)}
		for j, part := range original.Parts {
			filled[i].Parts[j].Text = filler.Replace(part.Text)
		}
	}
	return filled
}

func (v *visit) consumerRecipes(token string) []snippet { return v.recipes(token, consumerSetUps...) }

// firstCommand returns something to try with a new token.
func (v *visit) firstCommand(token api.Token) []snippet {
	switch token.Kind {
	case api.TokenReporter:
		return v.recipes(token.RawToken, recipe("Send a report", snippetPart{
			Text: `curl -H "Authorization: Bearer {token}" {api}/api/v1/report -d '{"ip":"203.0.113.42","category":"brute_force"}'`,
		}))
	case api.TokenConsumer:
		return v.consumerRecipes(token.RawToken)
	}
	return v.recipes(token.RawToken, recipe("Try it", snippetPart{Text: `curl -H "Authorization: Bearer {token}" {api}/api/v1/admin/me`}))
}

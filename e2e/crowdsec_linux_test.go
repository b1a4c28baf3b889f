package e2e

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/servertest"
)

// installCrowdSec sets Debian's package up anew on a machine. A version as the last argument spares a wait for its vendor.
const installCrowdSec = `
cd /etc/crowdsec
rm -rf collections parsers scenarios postoverflows *.local local_api_credentials.yaml
echo '# Not registered.' >online_api_credentials.yaml
printf 'filenames: [/var/log/auth.log]\nlabels: {type: syslog}\n' >acquis.yaml
mkdir -p /var/lib/crowdsec/data
touch /var/log/auth.log
/var/lib/dpkg/info/crowdsec.postinst configure 1.4.6-6
systemctl enable --now crowdsec
`

// failSignIns writes enough for the scenario ssh-bf, and too few for ssh-slow-bf.
func (m *machine) failSignIns(from string) {
	m.shell(`for i in 1 2 3 4 5 6 7; do
		echo "$(date '+%b %e %T') web-01 sshd[10$i]: Failed password for root from ` + from + ` port 4000 ssh2"
	done >>/var/log/auth.log`)
}

// awaitEngine returns once the running engine reads its log.
func (m *machine) awaitEngine() {
	m.await(`echo "$(date '+%b %e %T') web-01 cron[1]: tick" >>/var/log/auth.log; curl -sf 127.0.0.1:6060/metrics | grep ^cs_filesource_hits_total`)
}

func TestMovingOverFromCrowdSec(t *testing.T) {
	servertest.Program(t, "crowdsec")
	office := newHost(t, "TLS_LISTEN="+fleetServer+":8443", "API_LISTEN="+fleetServer+":8081").namespace("curl", "crowdsec-firewall-bouncer")
	web := office.bootMachine("web-01")
	connect(office, fleetServer, web.host, fleetWeb)
	web.put("/usr/local/bin/irdb", binary)
	web.shell("rm -rf /etc/fail2ban /usr/bin/fail2ban-*" + installCrowdSec)
	web.await("cscli lapi status")
	web.shell(`cscli decisions add --ip 203.0.113.1 --duration 3h --reason by-hand; cscli decisions add --ip 203.0.113.2 --type captcha
		sleep 1; cscli decisions add --ip 203.0.113.1 --duration 5m --reason newer-and-shorter
		cscli bouncers add old-firewall; cp /etc/crowdsec/config.yaml.local before.yaml`)
	s := office.serve()
	join := office.run("invite")
	history := func(addr string) []api.Event {
		var detail api.AddressDetail
		must(0, json.Unmarshal([]byte(office.run("why --json "+addr)), &detail))
		return detail.History
	}

	requireText(t, web.shell(join+" 2>&1"), "CrowdSec is installed, and was left alone")
	requireText(t, web.shell(join+" --crowdsec 2>&1"), "CrowdSec has 1 ban,", "stays on, since it serves the bouncer old-firewall.", "Restarted CrowdSec")
	web.await("curl -sf 127.0.0.1:8080/health")
	office.write("crowdsec-decisions.json", web.shell("cat /etc/irdb/crowdsec-decisions.json"))
	requireText(t, office.run("crowdsec import crowdsec-decisions.json"), "Made 1 block.", "Left out 1 decision: other than a ban.")
	requireText(t, office.run("crowdsec import crowdsec-decisions.json"), "Made 0 blocks.", "blocked already")
	requireText(t, office.run("why 203.0.113.1"), "CrowdSec: by-hand")

	bouncerKey := office.run("token create --kind consumer --name firewall --policy moderate")
	start(t, web.host.command("crowdsec-firewall-bouncer", "-c", web.host.write("bouncer.yaml", fmt.Sprintf(bouncerConfig, s.URL, bouncerKey))))
	requireText(t, web.shell("cscli bouncers delete old-firewall; "+join+" 2>&1"), "local API is turned off", "!CrowdSec has")
	requireText(t, web.shell("systemctl show -p Restart crowdsec; stat -c %a /etc/crowdsec/local_api_credentials.yaml.local"), "Restart=always\n600")
	web.awaitEngine()
	web.shell("! curl -s 127.0.0.1:8080/health")

	web.failSignIns("203.0.113.3")
	for _, addr := range []string{"203.0.113.1", "203.0.113.3"} {
		eventually(t, "the bouncer to block "+addr, func() bool { return web.host.nftHolds("ip crowdsec crowdsec-blacklists", addr) })
	}
	if got := history("203.0.113.3"); len(got) != 1 || got[0].Category != "brute_force" {
		t.Errorf("the history is %+v", got)
	}
	requireText(t, office.run("why --json 203.0.113.3"), `"scenario": "crowdsecurity/ssh-bf"`, `"target_user": "root"`, `"web-01"`)

	s.stop()
	web.failSignIns("203.0.113.4")
	web.await("grep 'while pushing to api' /var/log/crowdsec.log")
	office.serve()
	eventually(t, "the alert from the outage", func() bool { return len(history("203.0.113.4")) == 1 })

	for command, advice := range map[string]string{
		"decisions list": "irdb why", "decisions add --ip 203.0.113.5": "irdb block", "decisions delete --ip 203.0.113.3": "irdb forgive",
		"alerts delete --all": "irdb forgive",
	} {
		if _, said, err := web.try("cscli " + command); err == nil || !strings.Contains(said, advice) {
			t.Errorf("cscli %s: %v, %s", command, err, said)
		}
	}

	web.shell("irdb leave; cmp before.yaml /etc/crowdsec/config.yaml.local")
	web.shell("! ls /etc/irdb/* /etc/crowdsec/local_api_credentials.yaml.local /etc/systemd/system/crowdsec.service.d 2>/dev/null | grep .")
	web.await("cscli decisions list | grep -F 203.0.113.1")
}

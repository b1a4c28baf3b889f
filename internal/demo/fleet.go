package demo

import (
	"net/netip"
	"time"

	"github.com/irdb-project/irdb/api"
)

const (
	inviteURL = "https://irdb.example.com:8443"
	nginxFile = "file /etc/nginx/irdb.conf"

	// failingHost has had a mistake in its nginx configuration for failingHours.
	failingHost   = "web-02"
	failingHours  = 3
	reloadFailure = `--reload failed, so the file stays as it was: exit status 1: nginx: [emerg] unknown directive "proxy_pas" in /etc/nginx/sites-enabled/app:14`
)

// hosts join in this order. Only nftables counts the packets that it drops.
var hosts = []struct {
	name, address string
	targets       []string
	dropsPerHour  float64
}{
	{"mail-01", "192.0.2.25", []string{"nftables"}, 640},
	{"honeypot", "192.0.2.23", []string{"file /var/lib/honeypot/known.txt"}, 0},
	{floodingReporter, "192.0.2.20", []string{"nftables"}, 410},
	{"bastion", "192.0.2.22", []string{"nftables"}, 3100},
	{failingHost, "192.0.2.18", []string{"nftables", nginxFile}, 1150},
	{"web-01", "192.0.2.17", []string{"nftables", nginxFile}, 1900},
}

// agent stands in for one "irdb sync".
type agent struct {
	self                  api.CheckIn
	address               netip.Addr
	dropsPerHour, dropped float64
}

// setUpFleet has the hosts join with one invite.
func (s *story) setUpFleet() {
	code := s.invite(len(hosts), time.Hour)
	for _, host := range hosts {
		address := netip.MustParseAddr(host.address)
		in := api.JoinInput{Code: code, Name: host.name, ReporterToken: api.NewToken(api.TokenReporter), ConsumerToken: api.NewToken(api.TokenConsumer)}
		s.note(errorOf(s.app.Fleet.Join(s.ctx, address, in)))
		s.reporterTokens[host.name], s.consumerTokens[host.name] = in.ReporterToken, in.ConsumerToken
		for _, target := range host.targets {
			next := &agent{self: api.CheckIn{Machine: host.name, Target: target, Version: s.version}, address: address}
			if target == "nftables" {
				next.dropsPerHour = host.dropsPerHour
			}
			s.agents = append(s.agents, next)
		}
	}
}

func (s *story) invite(uses int, lifetime time.Duration) (code string) {
	invite, err := s.app.Fleet.Invite(s.ctx, operator, api.InviteInput{URL: new(inviteURL), Uses: &uses, ExpiresAt: new(s.now().Add(lifetime))})
	s.note(err)
	return invite.Code
}

// fleetStories counts an hour's drops, and tells of a reload that fails and of an invite that is still open.
func (s *story) fleetStories(hoursLeft int) {
	s.dropPackets(busyness(hoursLeft, 0))
	switch hoursLeft {
	case failingHours:
		s.pullLists()
		for _, agent := range s.agents {
			if agent.self.Machine == failingHost && agent.self.Target == nginxFile {
				agent.self.LastError = reloadFailure
			}
		}
	case 2:
		s.invite(3, 7*24*time.Hour)
	case 0:
		s.pullLists()
	}
}

// dropPackets adds about as many as are usual in some hours.
func (s *story) dropPackets(hours float64) {
	for _, agent := range s.agents {
		agent.dropped += agent.dropsPerHour * hours * (0.5 + s.rng.Float64())
	}
}

// pullLists has every consumer fetch its list, and the agents that can do so apply it.
func (s *story) pullLists() {
	for name, token := range s.consumerTokens {
		caller, accepted := s.use(token)
		if !accepted {
			continue
		}
		changes, err := s.app.Lists.Changes(s.ctx, caller, api.ChangesOptions{})
		s.note(err)
		for _, agent := range s.agents {
			if agent.self.Machine == name && agent.self.LastError == "" {
				agent.self.Cursor = changes.Cursor
			}
		}
	}
}

func (s *story) checkIn() {
	for _, agent := range s.agents {
		if agent.dropsPerHour > 0 {
			agent.self.DroppedPackets = new(int64(agent.dropped))
		}
		if caller, accepted := s.use(s.consumerTokens[agent.self.Machine]); accepted {
			s.note(errorOf(s.app.Fleet.CheckIn(caller, agent.address, agent.self)))
		}
	}
	s.note(s.app.Fleet.SaveCheckIns(s.ctx))
}

package main

import (
	"context"
	"fmt"
	"net/http"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"
)

// crowdsecConfig runs the local API alone. With no online_client, it contacts nobody.
const (
	crowdsecConfig = `common: {log_media: stdout, log_level: error}
config_paths: {config_dir: ., data_dir: ., hub_dir: ., index_path: index.json, simulation_path: simulation.yaml}
db_config: {type: sqlite, db_path: crowdsec.db, use_wal: true, flush: {max_items: 100000000}}
api:
  server: {listen_uri: %q, profiles_path: profiles.yaml, console_path: console.yaml}
prometheus: {enabled: false}
`
	crowdsecProfile = "name: bench\nfilters: ['false']\n"
)

// measureCrowdSec asks both servers in the bouncer protocol, and compares a
// report with an alert that carries one decision.
func measureCrowdSec(ctx context.Context, l *lab) (rows []row, err error) {
	s, err := l.loaded(ctx)
	if err != nil {
		return nil, err
	}
	c, err := l.startCrowdSec(ctx)
	if err != nil {
		return nil, err
	}
	defer c.kill()
	load, err := timed(func() error { return c.banAll(ctx, l.pool.loaded) })
	if err != nil {
		return nil, err
	}
	rows = append(rows, row{
		name: "Load the addresses, beside CrowdSec", unit: seconds, measured: l.loadTime.Seconds(), yardstick: yardstick{"CrowdSec", load.Seconds()},
	})
	lookup := func(key string) request {
		return request{http.MethodGet, "/v1/decisions?ip={ip}", header{"X-Api-Key", key}, ""}
	}
	loads := []struct {
		name             string
		ours, theirs     request
		theirConnections int
	}{
		// Simultaneous alerts get 500, "database is locked".
		{"Single reports, beside CrowdSec's alerts", s.reportRequest(), c.ban("{ip}"), 1},
		// A lookup slows as decisions grow. With more at once than cores, none might end in time.
		{"Bouncer lookups, beside CrowdSec", lookup(s.tokens.consumer), lookup(c.bouncerKey), runtime.NumCPU()},
	}
	// Ours go first, since CrowdSec works on after wrk has hung up.
	for _, load := range loads {
		ours, err := l.wrk(ctx, traffic{url: s.url, request: load.ours}, connections, l.duration)
		if err != nil {
			return nil, err
		}
		rows = append(rows, row{name: load.name, unit: perSecond, measured: ours.perSecond})
	}
	for i, load := range loads {
		theirs, err := l.wrk(ctx, traffic{url: c.url, request: load.theirs}, load.theirConnections, l.duration)
		if err != nil {
			return nil, c.failure("failed under load", err)
		}
		rows[1+i].yardstick = yardstick{fmt.Sprint("CrowdSec, -c", load.theirConnections), theirs.perSecond}
	}
	return rows, nil
}

type crowdsec struct {
	*process
	url, bouncerKey, machineToken string
}

func (l *lab) startCrowdSec(ctx context.Context) (*crowdsec, error) {
	address, err := freeAddress(ctx)
	if err != nil {
		return nil, err
	}
	for name, content := range map[string]string{
		"crowdsec.yaml": fmt.Sprintf(crowdsecConfig, address), "profiles.yaml": crowdsecProfile,
		"simulation.yaml": "simulation: false\n", "index.json": "{}",
	} {
		if err := l.write(name, []byte(content)); err != nil {
			return nil, err
		}
	}
	cscli := func(args ...string) (string, error) {
		return output(l.command(ctx, nil, filepath.Join(filepath.Dir(l.crowdsec), "cscli"), append([]string{"-c", "crowdsec.yaml"}, args...)...))
	}
	c := &crowdsec{url: "http://" + address}
	if _, err := cscli("machines", "add", "bench", "--password", "bench", "--url", c.url, "--file", "machine.yaml"); err != nil {
		return nil, err
	}
	if c.bouncerKey, err = cscli("bouncers", "add", "bench", "--output", "raw"); err != nil {
		return nil, err
	}
	if c.process, err = l.start(ctx, l.command(ctx, nil, l.crowdsec, "-c", "crowdsec.yaml", "-no-cs"), accepts(address)); err != nil {
		return nil, err
	}
	return c, c.signIn(ctx)
}

func (c *crowdsec) signIn(ctx context.Context) error {
	login := request{http.MethodPost, "/v1/watchers/login", header{"Content-Type", "application/json"}, `{"machine_id":"bench","password":"bench"}`}
	var answer struct{ Token string }
	err := login.decode(ctx, c.url, &answer)
	c.machineToken = answer.Token
	return err
}

// ban is one alert with a decision for each address.
func (c *crowdsec) ban(ips ...string) request {
	decisions := make([]string, len(ips))
	for i, ip := range ips {
		decisions[i] = `{"value":"` + ip + `","scope":"Ip","type":"ban","duration":"24h","origin":"cscli","scenario":"bench"}`
	}
	return request{http.MethodPost, "/v1/alerts", bearer(c.machineToken), fmt.Sprintf(
		`[{"scenario":"bench","scenario_hash":"","scenario_version":"","message":"","capacity":0,"leakspeed":"0","simulated":false,`+
			`"events":[],"events_count":1,"source":{"scope":"bench","value":"bench"},"start_at":%[1]q,"stop_at":%[1]q,"decisions":[%s]}]`,
		time.Now().UTC().Format(time.RFC3339), strings.Join(decisions, ","))}
}

func (c *crowdsec) banAll(ctx context.Context, addresses [][4]byte) error {
	for batch := range slices.Chunk(addresses, 1000) {
		ips := make([]string, len(batch))
		for i, addr := range batch {
			ips[i] = dotted(addr)
		}
		if _, err := c.ban(ips...).send(ctx, c.url); err != nil {
			return err
		}
	}
	return nil
}

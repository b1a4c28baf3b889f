package server_test

import (
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"math"
	"net/netip"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/admin"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/servertest"
)

// TestMain seeds the property tests. -rapid.seed=0 -rapid.checks=N searches further.
func TestMain(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": "16", "rapid.steps": "70", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}

func must[V any](value V, err error) V { return servertest.Must(value, err) }

func parseAddrs(texts string) (addrs []netip.Addr) {
	for text := range strings.FieldsSeq(texts) {
		addrs = append(addrs, netip.MustParseAddr(text))
	}
	return addrs
}

var (
	// neighbours share small networks, and get most of the events.
	neighbours = parseAddrs("192.0.2.0 192.0.2.1 192.0.2.2 192.0.2.6 2001:db8::1 2001:db8::2 2001:db8::7")
	// universe is small, so that reports, blocks and allowlist entries collide.
	universe = slices.Concat(neighbours, parseAddrs(`192.0.2.255 0.0.0.1 127.0.0.1
		::2 64:ff9b::192.0.2.1 2001::1 2001:db8::105 2002:c000:201::1 fe80::1`))
)

// evenly draws each value about as often. rapid.SampledFrom prefers the first few.
func evenly[V any](values ...V) *rapid.Generator[V] {
	return rapid.Custom(func(t *rapid.T) V {
		i := 0
		for range 10 {
			if i *= 2; rapid.Bool().Draw(t, "bit") {
				i++
			}
		}
		return values[i%len(values)]
	})
}

var (
	anyAddr     = evenly(slices.Concat(neighbours, neighbours, universe)...)
	anySlug     = evenly("spam", "scanner")
	shortDelays = []time.Duration{0, time.Millisecond, 300 * time.Millisecond, time.Second, time.Minute, 45 * time.Minute, time.Hour, 3 * time.Hour}
	longDelays  = []time.Duration{day, 7 * day, 30*day - time.Hour, 30*day - time.Second, 30 * day, 100 * day, 366 * day}
	anyDelay    = evenly(slices.Concat(shortDelays, shortDelays, longDelays)...)
	anyAge      = evenly(slices.Concat([]time.Duration{0, 0, 0}, shortDelays, shortDelays, longDelays)...)
)

// machine drives a server and the model side by side. Each exported method is a step.
type machine struct {
	model
	server    *servertest.Server
	policy    api.Policy
	reporters []api.Reporter
	tokens    map[int64]string
	// follower applies every change; laggard only now and then.
	follower, laggard follower
	capped            cappedList
	retentionDays     int
}

func TestServerAgreesWithTheModel(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		retention := rapid.SampledFrom([]int{365, 7}).Draw(rt, "retention")
		s := servertest.New(rt, t.TempDir(), servertest.Settings{
			servertest.IprepdFile:           servertest.File(t, servertest.IprepdConfig+"ip6prefix: 126"),
			"SCORE_REPORT_HARD_CUTOFF_DAYS": strconv.Itoa(retention), "JOB_REPORT_RETENTION_DAYS": strconv.Itoa(retention),
		})
		defer s.Stop()
		m := &machine{server: s, retentionDays: retention, model: model{
			cutoffDays: float64(retention), categories: map[string]api.Category{}, blocks: map[int64]modelOverride{}, allowed: map[int64]modelOverride{},
			brakes: map[int64]modelBrake{},
		}}
		other := s.Token(admin.NamedToken{Kind: api.TokenReporter, Name: "other"})
		third := s.Token(admin.NamedToken{Kind: api.TokenReporter, Name: "third"})
		m.reporters = must(s.Admin.Reporters().All(rt.Context()))[1:]
		m.tokens = map[int64]string{m.reporters[0].ID: s.ReporterToken, m.reporters[1].ID: other, m.reporters[2].ID: third}
		m.policy = must(s.Admin.Policies().Get(rt.Context(), must(s.Admin.Consumers().Get(rt.Context(), 1)).PolicyID))
		for _, category := range must(s.Admin.Categories().All(rt.Context())) {
			m.categories[category.Slug] = category
		}
		m.addFeeds(rt)
		m.addCappedList(rt)
		m.EditPolicy(rt)
		m.addCrowd(rt)
		m.allowNeighbours(rt)
		m.Corroborate(rt)
		rt.Repeat(m.steps())
	})
}

// steps returns the machine's steps as one action, which takes some more often than others.
func (m *machine) steps() map[string]func(*rapid.T) {
	steps := rapid.StateMachineActions(m)
	weights := map[string]int{
		"Report": 4, "Corroborate": 4, "Witness": 5, "Flood": 3, "Incident": 2, "Violate": 3, "Wait": 2, "WaitForEdge": 2, "WaitForFewer": 3,
		"EditPolicy": 3,
		"Release":    3, "Retract": 4, "Undo": 3, "Backtest": 3, "RankNetworks": 2, "Restart": 2, "ApplyRetention": 3,
	}
	var names []string
	for _, name := range slices.Sorted(maps.Keys(steps)) {
		if name != "" {
			names = append(names, slices.Repeat([]string{name}, max(1, weights[name]))...)
		}
	}
	anyStep := evenly(names...)
	return map[string]func(*rapid.T){"": m.Check, "step": func(t *rapid.T) { steps[anyStep.Draw(t, "step")](t) }}
}

func TestDatabaseServersAgreeWithTheModel(t *testing.T) {
	checks := flag.Lookup("rapid.checks").Value.String()
	must(0, flag.Set("rapid.checks", strconv.Itoa(max(1, must(strconv.Atoi(checks))/8))))
	defer func() { must(0, flag.Set("rapid.checks", checks)) }()
	servertest.OnEachServer(t, func(t *testing.T, _ *servertest.Database) { TestServerAgreesWithTheModel(t) })
}

func (m *machine) anyReporter(t *rapid.T) api.Reporter {
	return m.reporters[evenly(0, 1, 2).Draw(t, "reporter")]
}

// newEvent returns an event that arrives now. An operator's has the zero reporter.
func (m *machine) newEvent(addr netip.Addr, kind eventKind, reporter api.Reporter) modelEvent {
	now := m.server.Now()
	return modelEvent{kind: kind, addr: addr, reporter: reporter.ID, weight: reporter.TrustWeight, observed: now, received: now}
}

func (m *machine) Report(t *rapid.T) {
	m.report(t, m.anyReporter(t), evenly(1, 1, 2, 3, 5, 8).Draw(t, "reports"), anyAddr)
}

// report sends count reports at once, about addresses drawn from addrs.
func (m *machine) report(t *rapid.T, reporter api.Reporter, count int, addrs *rapid.Generator[netip.Addr]) {
	var batch []api.Report
	accepted, held := 0, 0
	for range count {
		event := m.newEvent(addrs.Draw(t, "addr"), reportEvent, reporter)
		event.category, event.observed = anySlug.Draw(t, "category"), event.received.Add(-anyAge.Draw(t, "age"))
		batch = append(batch, api.Report{IP: netip.AddrFrom16(event.addr.As16()).String(), Category: event.category, ObservedAt: &event.observed})
		if !m.categories[event.category].Active {
			continue
		}
		accepted++
		if m.receive(event) {
			held++
		}
		if m.categories[event.category].IncidentSeverity != nil {
			event.kind, event.alertPoints = incidentEvent, 3
			m.receive(event)
		}
	}
	sender := m.server.Client(m.tokens[reporter.ID])
	if len(batch) == 1 && accepted == 1 {
		if receipt := must(sender.Report(t.Context(), batch[0])); receipt.Held != (held == 1) {
			t.Fatalf("receipt %+v, want %d held", receipt, held)
		}
	} else if receipt := must(sender.ReportBatch(t.Context(), batch)); receipt.Accepted != accepted || receipt.Held != held {
		t.Fatalf("receipt %+v, want %d accepted and %d held", receipt, accepted, held)
	}
}

func (m *machine) Incident(t *rapid.T) { m.incident(t, anyAddr.Draw(t, "addr")) }

func (m *machine) incident(t *rapid.T, addr netip.Addr) {
	event := m.newEvent(addr, incidentEvent, m.anyReporter(t))
	for range rapid.IntRange(1, 4).Draw(t, "incidents") {
		severity := rapid.SampledFrom([]api.Severity{api.SeverityCritical, api.SeverityWarning}).Draw(t, "severity")
		event.alertPoints = map[api.Severity]float64{api.SeverityWarning: 1, api.SeverityCritical: 3}[severity]
		event.observed, event.autoBlocked = event.received.Add(-anyAge.Draw(t, "age")), rapid.Bool().Draw(t, "auto-blocked")
		got := must(m.server.Client(m.tokens[event.reporter]).Incident(t.Context(), api.Incident{
			IP: event.addr.String(), Severity: severity, Rule: "R", AutoBlocked: event.autoBlocked, ObservedAt: &event.observed,
		}))
		m.receive(event)
		if want, _ := m.threat(event.addr, event.received.Unix()); got.Score != want {
			t.Fatalf("the incident gives %d, want %d", got.Score, want)
		}
	}
}

func (m *machine) SetThreat(t *rapid.T) {
	event := m.newEvent(anyAddr.Draw(t, "addr"), incidentEvent, api.Reporter{})
	event.threatSet = new(rapid.SampledFrom([]int{29, -100, 0, 995}).Draw(t, "score"))
	must(m.server.Admin.SetThreat(t.Context(), event.addr.String(), *event.threatSet))
	m.receive(event)
}

func (m *machine) Violate(t *rapid.T) { m.violate(t, anyAddr.Draw(t, "addr")) }

func (m *machine) violate(t *rapid.T, addr netip.Addr) {
	event := m.newEvent(addr, reputationEvent, m.anyReporter(t))
	event.penalty, event.floor = 30, 25
	event.suppress = rapid.SampledFrom([]time.Duration{0, 90 * time.Minute, 14 * day}).Draw(t, "suppress")
	event.exempt = !objectOf(event.addr).IsSingleIP() && m.allowlisted(event.addr)
	body := fmt.Sprintf(`{"violation":"medium","suppress_recovery":%d}`, event.suppress/time.Second)
	if got := m.server.Iprepd("PUT /violations/type/ip/"+event.addr.String(), m.tokens[event.reporter], body); got.Status != 200 {
		t.Fatalf("%+v", got)
	}
	m.receive(event)
}

func (m *machine) SetReputation(t *rapid.T) {
	event := m.newEvent(anyAddr.Draw(t, "addr"), reputationEvent, api.Reporter{})
	event.reputationSet = new(rapid.SampledFrom([]int{10, 0, 71, 100}).Draw(t, "score"))
	must(m.server.Admin.SetReputation(t.Context(), api.ObjectIP, event.addr.String(), api.ReputationInput{Reputation: event.reputationSet}))
	m.receive(event)
}

func (m *machine) Wait(t *rapid.T) { m.server.Advance(anyDelay.Draw(t, "wait")) }

// WaitForExpiry steps to the last second of a block, or to the first after it.
func (m *machine) WaitForExpiry(t *rapid.T) {
	lookup := must(m.server.Consumer.Lookup(t.Context(), anyAddr.Draw(t, "addr").String()))
	if lookup.ExpiresAt != nil {
		early := time.Duration(rapid.IntRange(0, 1).Draw(t, "early")) * time.Second
		m.server.Advance(max(0, lookup.ExpiresAt.Sub(m.server.Now())-early))
	}
}

func (m *machine) EditCategory(t *rapid.T) {
	slug := anySlug.Draw(t, "category")
	m.categories[slug] = must(m.server.Admin.Categories().Update(t.Context(), m.categories[slug].ID, api.CategoryInput{
		DecayFunction:    new(rapid.SampledFrom([]api.DecayFunction{api.DecayExponential, api.DecayLinear}).Draw(t, "function")),
		DecayParam:       new(rapid.SampledFrom([]float64{14, 0.1, 1, 90, 5000}).Draw(t, "days")),
		Active:           new(rapid.IntRange(0, 9).Draw(t, "active") < 9),
		IncidentSeverity: rapid.SampledFrom([]api.Nullable[api.Severity]{api.Null[api.Severity](), api.Set(api.SeverityCritical)}).Draw(t, "severity"),
	}))
}

func anyPolicyChanges(t *rapid.T) api.PolicyInput {
	thresholds := api.Thresholds{}
	for range evenly(0, 1, 2, 3, 4, 5).Draw(t, "thresholds") {
		thresholds[anySlug.Draw(t, "category")] = evenly(1, 0.3, 0, 0.505, 2.5).Draw(t, "threshold")
	}
	return api.PolicyInput{
		IncludeManualBlocks:     new(rapid.IntRange(0, 3).Draw(t, "manual") < 3),
		Thresholds:              thresholds,
		IncludeEscalationBlocks: new(rapid.IntRange(0, 3).Draw(t, "escalation") < 3),
		MaxReputation:           rapid.SampledFrom([]api.Nullable[int]{api.Set(70), api.Set(25), api.Set(100), api.Null[int]()}).Draw(t, "max reputation"),
		IPv6Prefix:              new(rapid.SampledFrom([]int{128, 128, 126, 120}).Draw(t, "ipv6 prefix")),
		FeedIDs:                 evenly([]int64{}, []int64{1}, []int64{2}, []int64{2, 1}).Draw(t, "feeds"),
		MinReporters:            new(evenly(1, 1, 2, 2, 2, 3).Draw(t, "min reporters")),
		IPv4Network:             anyNetworkRule(t, 30, 24, 16),
		IPv6Network:             anyNetworkRule(t, 126, 126, 120, 120, 32),
	}
}

func (m *machine) EditPolicy(t *rapid.T) {
	changes := anyPolicyChanges(t)
	now := m.server.Now().Unix()
	before, preview := m.list(m.policy, now), must(m.server.Admin.PreviewChanges(t.Context(), m.policy.ID, changes))
	m.policy = must(m.server.Admin.Policies().Update(t.Context(), m.policy.ID, changes))
	must(m.server.Admin.Policies().Update(t.Context(), m.capped.policy, changes))
	after := m.list(m.policy, now)
	if preview.Count != len(after) || *preview.Added != len(without(after, before)) || *preview.Removed != len(without(before, after)) {
		t.Fatalf("preview %d +%d -%d for %v to %v", preview.Count, *preview.Added, *preview.Removed, before, after)
	}
}

func (m *machine) EditTrust(t *rapid.T) {
	i := evenly(0, 1, 2).Draw(t, "reporter")
	m.reporters[i] = must(m.server.Admin.Reporters().Update(t.Context(), m.reporters[i].ID, api.ReporterInput{
		TrustWeight: new(rapid.SampledFrom([]float64{1, 2, 0.35, 0}).Draw(t, "trust")),
	}))
}

func (m *machine) Block(t *rapid.T) {
	var expires *time.Time
	if delay := anyDelay.Draw(t, "duration"); delay > time.Second {
		expires = new(m.server.Now().Add(delay))
	}
	editOverride(t, m.server.Admin.ManualBlocks(), m.blocks, expires)
}

func (m *machine) Allow(t *rapid.T) { editOverride(t, m.server.Admin.Allowlist(), m.allowed, nil) }

// editOverride creates, changes or deletes one.
func editOverride(
	t *rapid.T, remote client.Creatable[api.OverrideFilter, api.OverrideInput, api.OverrideInput, api.Override],
	local map[int64]modelOverride, expires *time.Time,
) {
	addr := anyAddr.Draw(t, "addr")
	prefix := netip.PrefixFrom(addr, addr.BitLen()-rapid.SampledFrom([]int{0, 1, 3, 8}).Draw(t, "host bits"))
	in := api.OverrideInput{CIDR: new(prefix.String()), ExpiresAt: api.Nullable[time.Time]{Present: true, Value: expires}}
	existing, action := must(remote.All(t.Context())), rapid.IntRange(0, 2).Draw(t, "action")
	if len(existing) == 0 || action == 0 {
		local[must(remote.Create(t.Context(), in)).ID] = modelOverride{prefix.Masked(), expires}
		return
	}
	id := rapid.SampledFrom(existing).Draw(t, "override").ID
	if action == 1 {
		local[must(remote.Update(t.Context(), id, in)).ID] = modelOverride{prefix.Masked(), expires}
		return
	}
	must(0, remote.Delete(t.Context(), id))
	delete(local, id)
}

func (m *machine) Forgive(t *rapid.T) {
	addr := anyAddr.Draw(t, "addr")
	must(m.server.Admin.Forgive(t.Context(), addr.String(), api.ForgiveInput{}))
	m.forgive(addr)
}

func (m *machine) RunJob(t *rapid.T) {
	job := rapid.SampledFrom([]string{"recompute-scores", "cleanup-expired-manual-blocks"}).Draw(t, "job")
	if run := must(m.server.Admin.TriggerJob(t.Context(), job, api.JobInput{Full: rapid.Bool().Draw(t, "full")})); run.Status != api.JobSuccess {
		t.Fatalf("%+v", run)
	}
}

// ApplyRetention must change no answer.
func (m *machine) ApplyRetention(t *rapid.T) {
	// Let a short retention find something to delete.
	if m.retentionDays < 14 {
		m.server.Advance(15 * day)
	}
	// The last entry of the log always stays, so let that be no event.
	m.EditTrust(t)
	if run := must(m.server.Admin.TriggerJob(t.Context(), "cleanup-reports", api.JobInput{})); run.Status != api.JobSuccess {
		t.Fatalf("%+v", run)
	}
	m.applyRetention(m.retentionDays, m.server.Now())
}

func (m *machine) Restart(t *rapid.T) {
	if rapid.Bool().Draw(t, "checkpoint") {
		must(m.server.Engine.Checkpoint(t.Context(), true))
	}
	if rapid.IntRange(0, 3).Draw(t, "new cut-off") == 3 {
		days := min(m.retentionDays, rapid.SampledFrom([]int{7, 30, 365}).Draw(t, "cut-off"))
		m.cutoffDays, m.server.Settings["SCORE_REPORT_HARD_CUTOFF_DAYS"] = float64(days), strconv.Itoa(days)
	}
	m.server.Restart()
}

// Check runs after every step.
func (m *machine) Check(t *rapid.T) {
	now := m.server.Now().Unix()
	want := m.list(m.policy, now)
	if got := m.server.List(); got != strings.Join(want, " ") {
		t.Fatalf("list %v, want %v", got, want)
	}
	if preview := must(m.server.Admin.Preview(t.Context(), m.policy.ID)); preview.Count != len(want) || !slices.Equal(preview.Sample, want[:min(50, len(want))]) {
		t.Fatalf("preview %+v, want %v", preview, want)
	}
	m.follower.check(t, m.server.Consumer, want)
	m.checkCap(t, want, now)
	m.checkDetailedFormats(t, want)
	m.checkHolds(t)
	lookups := map[string]api.Lookup{}
	for _, addr := range universe {
		lookups[addr.String()] = m.checkLookup(t, addr, now)
	}
	var explained []string
	for _, entry := range must(m.server.Consumer.BlocklistEntries(t.Context())).Entries {
		explained = append(explained, entry.IPOrCIDR)
		lookup, isHost := lookups[entry.IPOrCIDR]
		if !isHost {
			continue
		}
		addr, highest := netip.MustParseAddr(entry.IPOrCIDR), 0.0
		if !widened(m.policy, addr).IsSingleIP() {
			continue // its neighbours' scores count too
		}
		met := m.metCategories(m.policy, addr, now)
		for _, slug := range met {
			highest = max(highest, m.score(addr, slug, now))
		}
		if !slices.Equal(slices.Sorted(slices.Values(entry.Categories)), met) || entry.Reason != lookup.Reasons[0].Kind ||
			unixOrZero(entry.ExpiresAt) != unixOrZero(lookup.ExpiresAt) || met != nil && math.Abs(*entry.Score-highest) > 0.00501 {
			t.Fatalf("entry %+v, but lookup %+v", entry, lookup)
		}
	}
	if !slices.Equal(explained, want) {
		t.Fatalf("JSON list %v, want %v", explained, want)
	}
}

func (m *machine) consumer(t *rapid.T) auth.Caller {
	return must(m.server.Auth.Authenticate(t.Context(), m.server.ConsumerToken))
}

func unixOrZero(at *time.Time) int64 {
	if at == nil {
		return 0
	}
	return at.Unix()
}

func (m *machine) checkLookup(t *rapid.T, addr netip.Addr, now int64) api.Lookup {
	var got api.Lookup
	body := m.server.Do("GET /api/v1/lookup/"+addr.String(), m.server.ConsumerToken, "").Body
	must(0, json.Unmarshal([]byte(body), &got))
	if want := must(json.Marshal(m.server.Verdicts.LookupAddr(m.consumer(t), addr))); body != string(want)+"\n" {
		t.Fatalf("lookup is encoded as %s, want %s", body, want)
	}
	var kinds []api.ReasonKind
	for _, reason := range got.Reasons {
		kinds = append(kinds, reason.Kind)
	}
	slices.Sort(kinds)
	if want := m.kinds(m.policy, addr, now); !slices.Equal(kinds, want) || got.Blocked != (want != nil) ||
		got.Blocked != (got.Action == api.ActionBlock) || got.Allowlisted != m.allowlisted(addr) {
		t.Fatalf("lookup %+v, want reasons %v", got, want)
	}
	for slug := range maps.Keys(m.categories) {
		if want := m.score(addr, slug, now); math.Abs(got.Scores[slug]-want) > 0.00006 {
			t.Fatalf("%v has %v in %s, want %v", addr, got.Scores[slug], slug, want)
		}
	}
	threat, _ := m.threat(addr, now)
	reputation, _ := m.reputation(addr, now)
	if got.Threat.Score != threat || got.Reputation != reputation || (got.Action == api.ActionChallenge) != (threat > 10 && !got.Blocked && !got.Allowlisted) {
		t.Fatalf("lookup %+v, want threat %d and reputation %d", got, threat, reputation)
	}
	blockedAt := func(at int64) bool { return m.kinds(m.policy, addr, at) != nil }
	if end := unixOrZero(got.ExpiresAt); end != 0 && (!blockedAt(end-1) || blockedAt(end)) || end == 0 && got.Blocked && !blockedAt(now+1e9) {
		t.Fatalf("%v is said to expire at %v", addr, got.ExpiresAt)
	}
	m.checkTrust(t, got, addr, now)
	return got
}

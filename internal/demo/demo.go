// Package demo fills a database with a month of made-up activity, all of it
// from address ranges that are set aside for documentation and tests.
package demo

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"sync/atomic"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/admin"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/config"
	"github.com/irdb-project/irdb/internal/ingest"
	"github.com/irdb-project/irdb/internal/score"
	"github.com/irdb-project/irdb/internal/server"
	"github.com/irdb-project/irdb/internal/validate"
)

// WorstOffender is an address that all three models know.
const WorstOffender = "203.0.113.42"

const hoursOfActivity = 30 * 24

// Keys are tokens to try.
type Keys struct{ Reporter, Consumer string }

// Configure points the settings at dir, and at nothing outside it.
func Configure(cfg *config.Config, dir string) {
	cfg.DataDir, cfg.DatabaseURL, cfg.GeoIP.Provider = dir, "", "none"
	cfg.LocalAdmin = config.LocalAdmin{Enabled: true, Username: "admin"}
	for i, setting := range cfg.Effective {
		if value, changed := map[string]string{"DATA_DIR": dir, "DB_URL": "", "DB_DRIVER": "sqlite", "GEOIP_PROVIDER": "none"}[setting.Name]; changed {
			cfg.Effective[i].Value = value
		}
	}
}

// story plays the month. After a failure, err is the first cause.
type story struct {
	ctx       context.Context
	app       *server.App
	now       func() time.Time
	rng       *rand.Rand
	reporters map[string]auth.Caller
	keys      Keys
	err       error
}

func (s *story) note(err error) { s.err = cmp.Or(s.err, err) }

func errorOf[T any](_ T, err error) error { return err }

// Fill plays the month that ends at end into an empty database.
func Fill(ctx context.Context, opts server.Options, end time.Time) (Keys, error) {
	var hoursLeft atomic.Int64
	hoursLeft.Store(hoursOfActivity)
	opts.Now = func() time.Time { return end.Add(-time.Duration(hoursLeft.Load())*time.Hour - time.Minute) }
	app, err := server.Open(ctx, opts)
	if err != nil {
		return Keys{}, err
	}
	s := &story{ctx: ctx, app: app, now: opts.Now, rng: rand.New(rand.NewPCG(1, 2)), reporters: map[string]auth.Caller{}}
	s.setUp()
	s.setUpTrust()
	for left := hoursOfActivity - 1; left >= 0 && s.err == nil; left-- {
		hoursLeft.Store(int64(left))
		s.background(left)
		s.highlights(left)
		s.trustStories(left)
	}
	s.note(s.app.Auth.SaveUsage(ctx))
	return s.keys, errors.Join(s.err, app.Close())
}

var operator auth.Caller

func (s *story) token(want admin.NamedToken) (string, auth.Caller) {
	token, err := s.app.Admin.IssueNamedToken(s.ctx, operator, want)
	s.note(err)
	return token.RawToken, auth.Caller{ReporterID: token.ReporterID}
}

func (s *story) setUp() {
	for _, name := range []string{"mail-01", "honeypot", floodingReporter, "bastion", "web-02", "web-01"} {
		s.keys.Reporter, s.reporters[name] = s.token(admin.NamedToken{Kind: api.TokenReporter, Name: name})
	}
	s.note(errorOf(s.app.Admin.Reporters.Update(s.ctx, operator, s.reporters["honeypot"].ReporterID,
		api.ReporterInput{TrustWeight: new(2.0), Description: new("Nothing has a reason to connect to it")})))
	s.token(admin.NamedToken{Kind: api.TokenConsumer, Name: "mail-gateway", Policy: "paranoid"})
	s.keys.Consumer, _ = s.token(admin.NamedToken{Kind: api.TokenConsumer, Name: "edge-firewall", Policy: "moderate"})
	s.note(errorOf(s.app.Admin.Policies.Update(s.ctx, operator, 3, api.PolicyInput{MaxReputation: api.Set(50), FeedIDs: []int64{s.uploadFeed()}})))
	s.note(errorOf(s.app.Admin.Allowlist.Create(s.ctx, operator, api.OverrideInput{CIDR: new("192.0.2.0/28"), Reason: new("Office network")})))
	s.note(errorOf(s.app.Admin.Allowlist.Create(s.ctx, operator, api.OverrideInput{IP: new("198.51.100.7"), Reason: new("Uptime monitor")})))
	s.note(errorOf(s.app.Admin.RoleMappings.Create(s.ctx, operator, api.RoleMappingInput{GroupID: new("network-team"), Role: new(api.RoleOperator)})))
	s.note(errorOf(s.app.Auth.SignInOIDC(s.ctx, operator, api.OIDCSignIn{
		Subject: "demo-on-call", DisplayName: "On-call account", Email: "on-call@example.com", Groups: []string{"network-team"},
	})))
}

// feedFile has one bad line, so that there is a skipped one to show.
const feedFile = `# Ranges that a partner has seen hosting botnet controllers
192.0.2.128/27
198.19.252.0/23
203.0.113.224/28
203.0.113.250
203.0.113.300
2001:db8:f00d::/48
`

func (s *story) uploadFeed() (id int64) {
	// Every range that the demo may use is special-use, which a feed drops by default.
	feed, err := s.app.Admin.Feeds.Create(s.ctx, operator, api.FeedInput{Name: new("partner-botnets"), KeepSpecialUse: new(true)})
	s.note(err)
	s.note(errorOf(s.app.Feeds.Upload(s.ctx, operator, feed.ID, strings.NewReader(feedFile))))
	return feed.ID
}

// sources says what each reporter sees, and how much of it in an hour.
var sources = []struct {
	reporter, category, metadata string
	perHour                      int
}{
	{"bastion", "brute_force", `{"jail":"sshd","user":"root"}`, 9},
	{"web-01", "web_attack", `{"path":"/wp-login.php"}`, 7},
	{"web-02", "scanner", `{"path":"/.env"}`, 5},
	{"mail-01", "spam", `{"helo":"localhost"}`, 3},
	{"honeypot", "scanner", `{"port":23}`, 2},
}

// background files an hour's ordinary reports: a few addresses return often, and most do not.
func (s *story) background(hoursLeft int) {
	busyness := 1.3 + math.Sin(float64(hoursLeft)/24*2*math.Pi)*0.6
	for _, source := range sources {
		var drafts []ingest.Draft
		// Far back, one batch stands for six hours, which makes the start quick.
		hours := 1
		if hoursLeft >= 48 {
			hours = 6
			if hoursLeft%6 != 0 {
				continue
			}
		}
		for range int(float64(source.perHour*hours) * busyness * (0.5 + s.rng.Float64())) {
			n := int(math.Pow(s.rng.Float64(), 1.4) * 6000)
			ip := fmt.Sprintf("198.%d.%d.%d", 18+n%2, n*89%251, 1+n*37%253)
			if n%11 == 0 {
				ip = fmt.Sprintf("2001:db8:%x::%x", n*7, 1+n%200)
			}
			drafts = append(drafts, s.app.Ingest.Draft(&api.Report{IP: ip, Category: source.category, Metadata: []byte(source.metadata)}))
		}
		s.note(errorOf(s.app.Ingest.ReportBatch(s.reporters[source.reporter], nil, drafts)))
	}
}

// highlights tells the stories that are worth opening.
func (s *story) highlights(hoursLeft int) {
	web, bastion := s.reporters["web-01"], s.reporters["bastion"]
	if hoursLeft < 400 && hoursLeft%61 == 0 {
		s.note(errorOf(s.app.Ingest.Report(bastion, nil, &api.Report{IP: WorstOffender, Category: "brute_force", Metadata: []byte(`{"jail":"sshd","failures":5}`)})))
	}
	if hoursLeft == 190 || hoursLeft == 70 {
		s.note(errorOf(s.app.Ingest.Report(web, nil, &api.Report{IP: WorstOffender, Category: "web_attack", Metadata: []byte(`{"path":"/cgi-bin/status"}`)})))
	}
	incident := func(ip, rule string, autoBlocked bool) {
		s.note(errorOf(s.app.Ingest.Incident(web, nil, api.Incident{IP: ip, Severity: api.SeverityCritical, Rule: rule, AutoBlocked: autoBlocked})))
	}
	if hoursLeft <= 2 {
		incident(WorstOffender, "AUTH_FAILURE_BURST", true)
	}
	if hoursLeft < 96 && hoursLeft%2 == 0 {
		incident(fmt.Sprint("203.0.113.", 100+hoursLeft/12*3+s.rng.IntN(2)), "EXCESSIVE_REQUESTS", s.rng.IntN(2) == 0)
	}
	if hoursLeft < 6 {
		penalty := func(kind api.ObjectType, object string, points int) ingest.Violation {
			return ingest.Violation{Subject: validate.Subject{Type: kind, Object: object}, Penalty: &score.Violation{Name: "failed_login", Penalty: points}}
		}
		s.note(s.app.Ingest.Violate(web, []ingest.Violation{
			penalty(api.ObjectEmail, fmt.Sprintf("bulk-%d@example.net", hoursLeft%3), 15+hoursLeft), penalty(api.ObjectIP, fmt.Sprint("203.0.113.", 42+hoursLeft%3), 30),
		}))
	}
	switch hoursLeft {
	case 300:
		s.note(errorOf(s.app.Admin.ManualBlocks.Create(s.ctx, operator, api.OverrideInput{CIDR: new("198.51.100.0/24"), Reason: new("Hosting range behind the credential stuffing")})))
	case 20:
		s.note(errorOf(s.app.Admin.ManualBlocks.Create(s.ctx, operator, api.OverrideInput{
			IP: new("192.0.2.99"), Reason: new("Scraping the price list"), ExpiresAt: api.Set(s.now().Add(7 * 24 * time.Hour)),
		})))
	case 0:
		for _, token := range []string{s.keys.Reporter, s.keys.Consumer} {
			s.note(errorOf(s.app.Auth.Authenticate(s.ctx, token)))
		}
	}
}

package demo

import (
	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/admin"
	"github.com/irdb-project/irdb/internal/auth"
)

// userConsumer is the one whose token the user gets.
const userConsumer = "edge-firewall"

// setUpAccess adds the consumers that are no hosts, the allowlist, and a user from single sign-on.
func (s *story) setUpAccess() {
	s.addConsumer("mail-gateway", "paranoid")
	s.addConsumer(userConsumer, api.DefaultPolicy)
	s.note(errorOf(s.app.Admin.Allowlist.Create(s.ctx, operator, api.OverrideInput{CIDR: new("192.0.2.0/28"), Reason: new("Office network")})))
	s.note(errorOf(s.app.Admin.Allowlist.Create(s.ctx, operator, api.OverrideInput{IP: new("198.51.100.7"), Reason: new("Uptime monitor")})))
	s.note(errorOf(s.app.Admin.RoleMappings.Create(s.ctx, operator, api.RoleMappingInput{GroupID: new("network-team"), Role: new(api.RoleOperator)})))
	s.note(errorOf(s.app.Auth.SignInOIDC(s.ctx, operator, api.OIDCSignIn{
		Subject: "demo-on-call", DisplayName: "On-call account", Email: "on-call@example.com", Groups: []string{"network-team"},
	})))
}

func (s *story) addConsumer(name, policy string) {
	s.consumerTokens[name] = s.issueToken(admin.NamedToken{Kind: api.TokenConsumer, Name: name, Policy: policy})
}

func (s *story) addReporter(name, description string) {
	s.reporterTokens[name] = s.issueToken(admin.NamedToken{Kind: api.TokenReporter, Name: name})
	s.changeReporter(name, api.ReporterInput{Description: &description})
}

func (s *story) issueToken(want admin.NamedToken) string {
	token, err := s.app.Admin.IssueNamedToken(s.ctx, operator, want)
	s.note(err)
	return token.RawToken
}

// use presents a token as a request does, so that its owner counts as seen.
func (s *story) use(token string) (caller auth.Caller, accepted bool) {
	caller, err := s.app.Auth.Authenticate(s.ctx, token)
	s.note(err)
	return caller, err == nil
}

// reporter is for the month, in which no token is refused.
func (s *story) reporter(name string) auth.Caller {
	caller, _ := s.use(s.reporterTokens[name])
	return caller
}

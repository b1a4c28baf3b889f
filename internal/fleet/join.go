package fleet

import (
	"cmp"
	"context"
	"fmt"
	"net/netip"
	"slices"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/entity"
	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/invite"
	"github.com/irdb-project/irdb/internal/store"
	"github.com/irdb-project/irdb/internal/validate"
)

func inviteRefused(cause string) error {
	return &api.Error{Code: api.CodeInviteRefused, Message: cause + `; make a new one with "irdb invite"`}
}

var errTokensSpent = &api.Error{Code: api.CodeTokensSpent, Message: "these tokens have been in use, and no longer work; send new ones"}

// Join makes a host of whoever has a valid code. A repeat with the same code and
// tokens changes nothing, and needs no further use of the invite.
func (s *Service) Join(ctx context.Context, from netip.Addr, in api.JoinInput) (api.Host, error) {
	var p validate.Problems
	code, err := invite.Parse(in.Code)
	if err != nil {
		p.Add("code", err.Error())
	}
	p.Name("name", in.Name)
	p.AddIf(!isBase32Token(in.ReporterToken, api.TokenReporter), "reporter_token", "must be irdb_rep_ and 32 random characters of base32")
	p.AddIf(!isBase32Token(in.ConsumerToken, api.TokenConsumer), "consumer_token", "must be irdb_con_ and 32 random characters of base32")
	if err := p.Err(); err != nil {
		return api.Host{}, err
	}
	// Checked from memory first, so that a stranger cannot occupy the writer.
	hash, unknown := auth.TokenHash(code.Secret), inviteRefused("this server does not know the invite")
	if s.engine.FreshView(ctx).Catalog.Invites.ByName(hash) == nil {
		return api.Host{}, unknown
	}
	var host entity.Host
	if err := s.engine.Change(ctx, func(change engine.Change) (err error) {
		found := change.View.Catalog.Invites.ByName(hash)
		if found == nil {
			return unknown
		}
		host, err = joining{s, change, auth.Caller{Addr: from}, in}.redeem(*found)
		return err
	}); err != nil {
		return api.Host{}, err
	}
	return s.showOne(s.engine.View(), host), nil
}

func isBase32Token(text string, kind api.TokenKind) bool {
	return auth.HasTokenShape(text, kind) && !slices.ContainsFunc([]byte(text[len(kind.Mark()):]), func(c byte) bool {
		return (c < 'A' || c > 'Z') && (c < '2' || c > '7')
	})
}

// joining is one try of a join's transaction.
type joining struct {
	*Service
	change engine.Change
	caller auth.Caller
	in     api.JoinInput
}

func (j joining) redeem(invitation entity.Invite) (entity.Host, error) {
	host, hasJoined, err := j.holderOfTokens()
	if err == nil && hasJoined && host.InviteID == invitation.ID {
		return host, nil
	}
	// The invite's fault comes first: a host gives up its old tokens only for a good one.
	if err := cmp.Or(j.checkInvite(invitation), err); err != nil {
		return host, err
	}
	if hasJoined {
		err = j.admin.MoveConsumer(j.change, j.caller, host.ConsumerID, invitation.PolicyID)
	} else if host, err = j.holderOfName(); err == nil {
		host.JoinedAt, host.LeftAt, host.Syncs, host.AnnouncedSilent = j.change.Now, time.Time{}, nil, false
		err = j.admin.Enrol(j.change, j.caller, &host, j.in, invitation.PolicyID)
	}
	if err != nil {
		return host, err
	}
	host.InviteID = invitation.ID
	invitation.Used++
	if err := store.Invites.Update(j.change.Tx, invitation); err != nil {
		return host, err
	}
	if err := j.change.Tx.SaveHost(&host); err != nil {
		return host, err
	}
	return host, auth.AuditRow(j.change, j.caller, event.AccessChanged, "host", "joined", host.ID, auditedHost{Name: j.in.Name, InviteID: invitation.ID})
}

type auditedHost struct {
	Name     string `json:"name"`
	InviteID int64  `json:"invite_id,omitempty"`
}

func (j joining) checkInvite(invitation entity.Invite) error {
	switch status := invitation.Status(j.change.Now); {
	case status == api.InviteRevoked:
		return inviteRefused("the invite has been revoked")
	case status == api.InviteUsed && invitation.Uses == 1:
		return inviteRefused("the invite has been used")
	case status == api.InviteUsed:
		return inviteRefused(fmt.Sprintf("the invite has been used by all of its %d hosts", invitation.Uses))
	case status == api.InviteExpired:
		return inviteRefused("the invite expired at " + invitation.ExpiresAt.Format(time.RFC3339))
	case j.change.View.Catalog.Policies.ByID(invitation.PolicyID) == nil:
		return inviteRefused("the invite's policy has been deleted")
	}
	return nil
}

// holderOfTokens returns the host that has joined with the request's tokens, if they are not new.
func (j joining) holderOfTokens() (host entity.Host, found bool, err error) {
	catalog := j.change.View.Catalog
	reporter, consumer := catalog.Tokens.ByName(auth.TokenHash(j.in.ReporterToken)), catalog.Tokens.ByName(auth.TokenHash(j.in.ConsumerToken))
	if reporter == nil && consumer == nil {
		return host, false, nil
	}
	if !catalog.Accepts(reporter, j.change.Now) || !catalog.Accepts(consumer, j.change.Now) {
		return host, false, errTokensSpent
	}
	host, err = j.change.Tx.HostOf(consumer.ConsumerID)
	if err == nil && host.ReporterID != reporter.ReporterID {
		err = errTokensSpent
	}
	return host, true, err
}

// holderOfName returns an empty host for a new name, and the old one for a name that a host has given up.
func (j joining) holderOfName() (host entity.Host, err error) {
	catalog := j.change.View.Catalog
	reporter, consumer := catalog.Reporters.ByName(j.in.Name), catalog.Consumers.ByName(j.in.Name)
	if reporter == nil && consumer == nil {
		return host, nil
	}
	if consumer != nil {
		if host, err = j.change.Tx.HostOf(consumer.ID); err != nil {
			return host, err
		}
	}
	taken := &api.Error{Code: api.CodeNameTaken}
	switch {
	case reporter == nil || host.ReporterID != reporter.ID:
		taken.Message = fmt.Sprintf("the name %q belongs to a reporter or consumer that did not join; choose another with --name", j.in.Name)
	case slices.ContainsFunc(catalog.Tokens.All(), func(t entity.Token) bool { return host.Owns(&t) && t.Status(j.change.Now) == entity.TokenActive }):
		taken.Message = fmt.Sprintf(`the name %q belongs to another host, or to an earlier join of this one; free it with "irdb host remove" on the server, or choose another with --name`, j.in.Name)
	default:
		return host, nil
	}
	return host, taken
}

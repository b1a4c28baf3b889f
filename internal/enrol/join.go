package enrol

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/netip"
	"os"
	"slices"
	"strings"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/atomicfile"
	"github.com/irdb-project/irdb/internal/config"
	"github.com/irdb-project/irdb/internal/csengine"
	"github.com/irdb-project/irdb/internal/invite"
	"github.com/irdb-project/irdb/internal/ipnet"
)

// pendingFile holds the tokens of a join that has had no answer yet.
const pendingFile = "joining.env"

// Request is what the user has asked of a join.
type Request struct {
	URL  string
	Code invite.Code
	// Authorities, in PEM, vouch for the server if the code has no pin. It may be nil.
	Authorities []byte
	// Name may be empty, for the one that the host has, or else the machine's.
	Name string
	// SyncArgs are the agent's. If KeepSync is set, those of an earlier join win.
	SyncArgs []string
	KeepSync bool
	// NeverBlock is added to what earlier joins have spared.
	NeverBlock []netip.Prefix
	// SSHClients are spared too.
	SSHClients []netip.Addr
	// Services says whether to set up the unit and fail2ban.
	Services bool
	// CrowdSec is the configuration file of an engine that is to report, or empty. An earlier join's stays wired.
	CrowdSec string
}

// Join is safe to repeat, also after it has failed halfway.
func (m Machine) Join(ctx context.Context, r Request) error {
	r.URL = strings.TrimRight(r.URL, "/")
	before, err := config.ReadHost(m.path(config.HostFile))
	if err != nil {
		return withSudoHint(err)
	}
	if m.isCopy(before) {
		m.Say("%s was copied from another machine, so this one joins anew.", m.path(config.HostFile))
		before.Name, before.URL, before.ReporterToken, before.ConsumerToken = "", "", "", ""
	}
	host, err := m.plan(r, before)
	if err != nil {
		return err
	}
	// All that can fail here comes before the invite is used up.
	if r.Services {
		if err := m.checkServices(ctx); err != nil {
			return err
		}
	}
	if host.CrowdSec != "" {
		if _, err := csengine.Open(host.CrowdSec); err != nil {
			return withCrowdSecHint(err, r)
		}
	}
	server, authority, err := verifyServer(ctx, r.URL, r.Code.Pin, r.Authorities)
	if err != nil {
		return err
	}
	savedAuthority, _ := os.ReadFile(m.path(config.CAFile))
	sameAuthority := string(savedAuthority) == string(authority)
	if before.URL != "" && before.URL != r.URL && (r.Code.Pin == "" || !sameAuthority) {
		return fmt.Errorf(`this machine is a host of %s; run "irdb leave" first`, before.URL)
	}
	if authority != nil {
		host.CAFile = m.path(config.CAFile)
	}
	joined, err := m.redeem(ctx, server, r.Code, &host)
	if err != nil {
		return err
	}
	if err := m.save(host, authority); err != nil {
		return fmt.Errorf("the server has taken this host, but %w; mend that and run the same command again", err)
	}
	verb := "Joined"
	if host.ConsumerToken == before.ConsumerToken {
		verb = "Still a host of"
	}
	m.Say("%s %s as %s, with the policy %s.", verb, r.URL, joined.Name, joined.Policy)
	m.Say("The tokens are in %s, where irdb's commands find them.", m.path(config.HostFile))
	for _, addr := range r.SSHClients {
		m.Say("This SSH session comes from %s.", addr)
	}
	if host.NeverBlock != "" {
		m.Say("This host never blocks %s.", strings.ReplaceAll(host.NeverBlock, ",", ", "))
	} else {
		m.Say("This is no SSH session, so no address of yours is spared. To spare one, add --never-block.")
	}
	if r.Services {
		err = errors.Join(m.startAgent(ctx, before, host, server.With(client.WithToken(host.ConsumerToken))), m.wireFail2ban(ctx))
	} else {
		m.Say("No service was touched. To enforce the list, run: irdb sync %s", host.SyncOptions)
	}
	if err := errors.Join(err, m.wireCrowdSec(ctx, host, r.Services)); err != nil {
		return fmt.Errorf("%w\nThe host has joined. Mend that, and run the same command again", err)
	}
	return nil
}

// plan returns the file as it will be, but for the authority and any missing tokens.
func (m Machine) plan(r Request, before config.Host) (host config.Host, err error) {
	if before.Name != "" && r.Name != "" && r.Name != before.Name {
		return host, fmt.Errorf(`this machine has joined as %s; to rename it, run "irdb leave" first, and on a clone add --local`, before.Name)
	}
	host = before
	host.URL, host.CAFile, host.Machine = r.URL, "", m.ID
	host.Name = cmp.Or(r.Name, before.Name)
	if host.Name == "" {
		if host.Name, err = os.Hostname(); err != nil {
			return host, fmt.Errorf("%w; give --name", err)
		}
	}
	if before.SyncOptions == "" || !r.KeepSync {
		host.SyncOptions = quoteArgs(r.SyncArgs)
	}
	if r.Services {
		host.Services = "true"
	}
	if before.CrowdSec != "" && r.CrowdSec != "" && r.CrowdSec != before.CrowdSec {
		return host, fmt.Errorf(`the CrowdSec engine of %s is wired; for another, run "irdb leave" first`, before.CrowdSec)
	}
	host.CrowdSec = cmp.Or(r.CrowdSec, before.CrowdSec)
	spared := strings.FieldsFunc(host.NeverBlock, func(r rune) bool { return r == ',' })
	for _, addr := range r.SSHClients {
		r.NeverBlock = append(slices.Clip(r.NeverBlock), ipnet.Host(addr))
	}
	for _, prefix := range r.NeverBlock {
		if text := ipnet.Format(prefix); !slices.Contains(spared, text) {
			spared = append(spared, text)
		}
	}
	host.NeverBlock = strings.Join(spared, ",")
	withAuthority := host
	withAuthority.CAFile = m.path(config.CAFile)
	_, err = withAuthority.Encode()
	return host, err
}

// redeem gives the host its tokens. They are on disk before the server hears of them,
// so that a join whose answer is lost can be repeated with the same code.
func (m Machine) redeem(ctx context.Context, server *client.Client, code invite.Code, host *config.Host) (api.Host, error) {
	if err := os.MkdirAll(m.ConfigDir, 0o755); err != nil {
		return api.Host{}, withSudoHint(err)
	}
	if pending, _ := config.ReadHost(m.path(pendingFile)); pending.URL == host.URL {
		host.ReporterToken, host.ConsumerToken = pending.ReporterToken, pending.ConsumerToken
	}
	for {
		fresh := host.ConsumerToken == ""
		if fresh {
			host.ReporterToken, host.ConsumerToken = api.NewToken(api.TokenReporter), api.NewToken(api.TokenConsumer)
			if err := host.Write(m.path(pendingFile)); err != nil {
				return api.Host{}, withSudoHint(err)
			}
		}
		bounded, cancel := context.WithTimeout(ctx, requestTimeout)
		joined, err := server.Join(bounded, api.JoinInput{Code: code.String(), Name: host.Name, ReporterToken: host.ReporterToken, ConsumerToken: host.ConsumerToken})
		cancel()
		refusal, answered := errors.AsType[*client.Error](err)
		switch {
		case err == nil:
			host.Name = joined.Name
			return joined, nil
		case client.CodeOf(err) == api.CodeTokensSpent && !fresh:
			// The invite is good. If the old consumer token still works, it frees the name.
			bounded, cancel := context.WithTimeout(ctx, requestTimeout)
			_ = server.With(client.WithToken(host.ConsumerToken)).Leave(bounded)
			cancel()
			host.ConsumerToken = ""
			continue
		case !answered || refusal.Status >= 500:
			return joined, fmt.Errorf("%w; run the same command again", err)
		case fresh:
			_ = os.Remove(m.path(pendingFile)) // those tokens are worth nothing
		}
		if refusal.Body.Code == "" || refusal.Body.Code == api.CodeNotFound {
			return joined, fmt.Errorf("%s answers %w; the URL must be that of IRDB's API, in a version that has invites", host.URL, err)
		}
		return joined, &refusal.Body
	}
}

func (m Machine) save(host config.Host, authority []byte) error {
	if authority != nil {
		// It is no secret, and the unit's unprivileged user must read it.
		if err := atomicfile.WriteBytes(host.CAFile, authority, 0o644); err != nil {
			return err
		}
	}
	if err := host.Write(m.path(config.HostFile)); err != nil {
		return err
	}
	_, err := removeFiles(m.path(pendingFile))
	return err
}

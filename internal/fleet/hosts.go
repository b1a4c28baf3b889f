package fleet

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/admin"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/entity"
	"github.com/irdb-project/irdb/internal/present"
	"github.com/irdb-project/irdb/internal/store"
	"github.com/irdb-project/irdb/internal/validate"
	"github.com/irdb-project/irdb/internal/verdict"
)

// showAll looks through the tokens once for all the hosts.
func (s *Service) showAll(view *verdict.View, rows []entity.Host) []api.Host {
	canReport, now, tokens := map[int64]bool{}, s.engine.Now(), view.Catalog.Tokens.All()
	for i := range tokens {
		if view.Catalog.Accepts(&tokens[i], now) {
			canReport[tokens[i].ReporterID] = true
		}
	}
	hosts := make([]api.Host, len(rows))
	for i, row := range rows {
		hosts[i] = s.show(view, row)
		hosts[i].ReporterRefused = row.HasJoined() && !canReport[row.ReporterID]
		if reporter := view.Catalog.Reporters.ByID(row.ReporterID); reporter != nil {
			hosts[i].ReporterHeld = reporter.IsHeld()
		}
	}
	return hosts
}

func (s *Service) showOne(view *verdict.View, row entity.Host) api.Host {
	return s.showAll(view, []entity.Host{row})[0]
}

func (s *Service) show(view *verdict.View, host entity.Host) api.Host {
	shown := api.Host{
		ID: host.ID, State: api.HostInStep, ConsumerID: host.ConsumerID, ReporterID: host.ReporterID,
		JoinedAt: present.TimeOrNil(host.JoinedAt), DroppedPackets: host.DroppedPackets, Syncs: []api.Sync{},
	}
	if consumer := view.Catalog.Consumers.ByID(host.ConsumerID); consumer != nil {
		shown.Name, shown.PolicyID, shown.Policy = consumer.Name, consumer.PolicyID, view.Catalog.PolicyOf(consumer.ID).Name
	}
	now := s.engine.Now()
	for _, last := range currentSyncs(host) {
		state, at := s.stateOf(last, host.ConsumerID, now), present.Time(last.At)
		if slices.Index(States, state) > slices.Index(States, shown.State) {
			shown.State = state
		}
		if len(host.Syncs) == 0 {
			break
		}
		shown.Syncs = append(shown.Syncs, api.Sync{CheckIn: last.CheckIn, State: state, Address: last.Address, CheckedInAt: at})
		if shown.CheckedInAt == nil || at.After(*shown.CheckedInAt) {
			shown.CheckedInAt = &at
		}
	}
	return shown
}

// read returns a window of the hosts that are expected to check in, and their number.
func (s *Service) read(ctx context.Context, window store.Window) (rows []entity.Host, hosts []api.Host, total int, err error) {
	s.trySaving(ctx)
	view, err := s.engine.Read(ctx, func(tx *store.Tx) (err error) {
		rows, total, err = tx.ExpectedHosts(window)
		return err
	})
	return rows, s.showAll(view, rows), total, err
}

var everyHost = store.Window{Limit: math.MaxInt32}

// Hosts returns all that are expected to check in, oldest first.
func (s *Service) Hosts(ctx context.Context) ([]api.Host, error) {
	_, hosts, _, err := s.read(ctx, everyHost)
	return hosts, err
}

// HostPage returns a page of [Service.Hosts], as the caller may see them.
func (s *Service) HostPage(ctx context.Context, caller auth.Caller, filter api.HostFilter) (page api.Page[api.Host], err error) {
	var p validate.Problems
	page, window := validate.Page[api.Host](&p, filter.Paging)
	if err := p.Err(); err != nil {
		return page, err
	}
	if filter.ConsumerID == nil {
		_, page.Items, page.Total, err = s.read(ctx, store.Window(window))
	} else {
		var all []api.Host
		all, err = s.Hosts(ctx)
		all = slices.DeleteFunc(all, func(host api.Host) bool { return host.ConsumerID != *filter.ConsumerID })
		page.Items, page.Total = validate.Cut(all, window), len(all)
	}
	s.showToAdmin(caller, page.Items)
	return page, err
}

// Host returns one host, as the caller may see it.
func (s *Service) Host(ctx context.Context, caller auth.Caller, id int64) (api.Host, error) {
	host, err := s.one(ctx, func(tx *store.Tx) (entity.Host, error) { return requestedHost(tx, id) })
	shown := []api.Host{host}
	s.showToAdmin(caller, shown)
	return shown[0], err
}

// showToAdmin adds what each host reports, and hides what the caller's role may not see.
func (s *Service) showToAdmin(caller auth.Caller, hosts []api.Host) {
	view := s.engine.View()
	reports := view.Activity(s.engine.Now().Unix()).ByReporter
	for i, host := range hosts {
		caller.HideErrorsOf(host)
		if reporter := cmp.Or(view.Catalog.Reporters.ByID(host.ReporterID), view.Catalog.Reporters.ByName(host.Name)); reporter != nil {
			hosts[i].Reporting = &api.HostReporting{Reporter: s.admin.Reporters.Show(view, *reporter), Reports24h: reports[reporter.ID]}
		}
	}
}

// OwnHost returns the host of a consumer's token.
func (s *Service) OwnHost(ctx context.Context, caller auth.Caller) (api.Host, error) {
	return s.one(ctx, func(tx *store.Tx) (entity.Host, error) {
		host, err := tx.HostOf(caller.Token.ConsumerID)
		if err == nil && host.ID == 0 {
			err = &api.Error{Code: api.CodeNotFound, Message: "this consumer has neither joined nor checked in"}
		}
		return host, err
	})
}

func (s *Service) one(ctx context.Context, find func(*store.Tx) (entity.Host, error)) (api.Host, error) {
	s.trySaving(ctx)
	var host entity.Host
	view, err := s.engine.Read(ctx, func(tx *store.Tx) (err error) {
		host, err = find(tx)
		return err
	})
	if err != nil {
		return api.Host{}, err
	}
	return s.showOne(view, host), nil
}

// requestedHost treats a host that has left as not found.
func requestedHost(tx *store.Tx, id int64) (entity.Host, error) {
	host, err := admin.RequestedRow(tx, store.Hosts, id)
	if err == nil && !host.LeftAt.IsZero() {
		return host, validate.ErrNotFound
	}
	return host, err
}

package fleet

import (
	"context"
	"net/netip"
	"strconv"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/entity"
	"github.com/irdb-project/irdb/internal/store"
)

// Leave is [Service.Remove] for a host that has joined, by its own consumer token.
func (s *Service) Leave(ctx context.Context, caller auth.Caller, from netip.Addr) error {
	caller.Addr = from
	return s.engine.Change(ctx, func(change engine.Change) error {
		host, err := change.Tx.HostOf(caller.Token.ConsumerID)
		if err != nil {
			return err
		}
		if !host.HasJoined() {
			return &api.Error{Code: api.CodeNotFound, Message: "this consumer has not joined"}
		}
		return s.remove(change, caller, host, "left")
	})
}

// Remove takes a host off the list. One that has joined loses its tokens, which frees its
// name. Any other keeps its consumer, and is back with its next check-in.
func (s *Service) Remove(ctx context.Context, caller auth.Caller, id int64) error {
	s.trySaving(ctx)
	return s.engine.Change(ctx, func(change engine.Change) error {
		host, err := requestedHost(change.Tx, id)
		if err != nil {
			return err
		}
		return s.remove(change, caller, host, "removed")
	})
}

func (s *Service) remove(change engine.Change, caller auth.Caller, host entity.Host, action string) (err error) {
	if host.HasJoined() {
		host.LeftAt, host.Syncs = change.Now, nil
		if err = s.admin.Dismiss(change, caller, host); err == nil {
			err = change.Tx.SaveHost(&host)
		}
	} else {
		err = store.Hosts.Delete(change.Tx, host.ID)
	}
	if err != nil {
		return err
	}
	var details auditedHost
	if consumer := change.View.Catalog.Consumers.ByID(host.ConsumerID); consumer != nil {
		details.Name = consumer.Name
	}
	return auth.Audit(change.Tx, change.Now, caller, "host", action, strconv.FormatInt(host.ID, 10), details)
}

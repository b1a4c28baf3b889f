package fleet

import (
	"context"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/webhook"
)

// AnnounceSilence tells the webhooks of each host that has fallen silent or is back, and returns their number.
func (s *Service) AnnounceSilence(ctx context.Context) (announced int64, err error) {
	// Outside the transaction, since a host's state may need its list worked out.
	rows, hosts, _, err := s.read(ctx, everyHost)
	// After an outage of our own, the hosts get their time to check in.
	canTell := s.inbox.openFor(s.engine.Now()) > s.opts.SilentAfter
	var news []api.Host
	for i, host := range hosts {
		if silent := host.State == api.HostSilent; silent != rows[i].AnnouncedSilent && (canTell || !silent) {
			news = append(news, host)
		}
	}
	if err != nil || news == nil {
		return 0, err
	}
	return int64(len(news)), s.engine.Change(ctx, func(change engine.Change) error {
		for _, host := range news {
			row, err := change.Tx.HostOf(host.ConsumerID)
			if err != nil {
				return err
			}
			if row.ID == 0 {
				continue // it has been removed meanwhile
			}
			webhook.AnnounceHost(change.Batch, host)
			row.AnnouncedSilent = host.State == api.HostSilent
			if err := change.Tx.SaveHost(&row); err != nil {
				return err
			}
		}
		return nil
	})
}

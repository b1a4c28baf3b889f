package admin

import (
	"context"
	"slices"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/entity"
	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/present"
	"github.com/irdb-project/irdb/internal/store"
	"github.com/irdb-project/irdb/internal/validate"
	"github.com/irdb-project/irdb/internal/verdict"
)

const overrideKinds = "must be ip or subnet"

// Overrides manages the manual blocks or the allowlist.
type Overrides struct {
	*Collection[entity.Override, api.OverrideInput, api.Override]
}

func (s *Service) overrides(kind string, table *store.Table[entity.Override], notice event.Kind) *Overrides {
	return &Overrides{&Collection[entity.Override, api.OverrideInput, api.Override]{
		service: s, kind: kind, table: table, notice: notice,
		blank: func(now time.Time) entity.Override { return entity.Override{CreatedAt: now} },
		merge: func(b *engine.Batch, row *entity.Override, in api.OverrideInput, p *validate.Problems) {
			opposite := b.View.Allowed
			if table == store.Allowlist {
				opposite = b.View.Blocks
				p.AddIf(in.ExpiresAt.Value != nil, "expires_at", "is for manual blocks only: allowlist entries do not expire")
			}
			mergeOverride(row, in, b.Now, p)
			if p.Err() == nil && opposite.Overlaps(row.Prefix) {
				s.logger.Warn("the allowlist and a manual block overlap; the allowlist wins", kind, ipnet.Format(row.Prefix))
			}
		},
		show: func(_ *verdict.View, row entity.Override) api.Override { return present.Override(row) },
	}}
}

// List returns a page, newest first.
func (o *Overrides) List(ctx context.Context, filter api.OverrideFilter) (api.Page[api.Override], error) {
	var p validate.Problems
	p.AddIf(filter.Kind != "" && filter.Kind != api.OverrideIP && filter.Kind != api.OverrideSubnet, "kind", overrideKinds)
	overlapped, err := ipnet.ParseHostOrPrefix(filter.Overlaps)
	p.AddIf(filter.Overlaps != "" && err != nil, "overlaps", "must be an address or a CIDR")
	return o.page(ctx, &p, filter.Paging, func(tx *store.Tx, window store.Window) ([]entity.Override, int, error) {
		if filter.Overlaps == "" {
			return tx.Overrides(o.table, filter.Kind, window)
		}
		loaded := o.service.engine.View().Blocks
		if o.table == store.Allowlist {
			loaded = o.service.engine.View().Allowed
		}
		rows := slices.DeleteFunc(loaded.Overlapping(overlapped), func(row entity.Override) bool { return filter.Kind != "" && row.Kind != filter.Kind })
		return validate.Cut(rows, validate.Window(window)), len(rows), nil
	})
}

func mergeOverride(row *entity.Override, in api.OverrideInput, now time.Time, p *validate.Problems) {
	validate.Assign(&row.Reason, in.Reason)
	p.Text("reason", row.Reason)
	if in.ExpiresAt.Present {
		row.ExpiresAt = p.Expiry("expires_at", in.ExpiresAt.Value, now)
	}
	if in.IP == nil && in.CIDR == nil && row.ID != 0 && (in.Kind == nil || *in.Kind == row.Kind) {
		return
	}
	row.Kind = api.OverrideIP
	if in.IP == nil && in.CIDR != nil {
		row.Kind = api.OverrideSubnet
	}
	validate.Assign(&row.Kind, in.Kind)
	var given string
	switch row.Kind {
	case api.OverrideIP:
		validate.Assign(&given, in.IP)
		row.Prefix = ipnet.Host(p.Addr(given))
		p.AddIf(in.CIDR != nil, "cidr", "goes with the kind subnet, and without ip")
	case api.OverrideSubnet:
		validate.Assign(&given, in.CIDR)
		row.Prefix = p.Subnet("cidr", given, in.Force)
		p.AddIf(in.IP != nil, "ip", "goes with the kind ip, and without cidr")
	default:
		p.Add("kind", overrideKinds)
	}
	row.NormalizedFrom = given
	if given == row.Target() {
		row.NormalizedFrom = ""
	}
}

// DeleteExpiredBlocks removes the manual blocks that have ended, with an audit
// entry for each, and returns their number.
func (s *Service) DeleteExpiredBlocks(ctx context.Context) (deleted int64, err error) {
	const step = 500
	for {
		var expired []entity.Override
		if err := s.engine.Change(ctx, func(change engine.Change) (err error) {
			expired, err = change.Tx.ExpiredBlocks(change.Now, step)
			for i := 0; err == nil && i < len(expired); i++ {
				err = s.ManualBlocks.delete(change, auth.Caller{}, expired[i])
			}
			return err
		}); err != nil {
			return deleted, err
		}
		deleted += int64(len(expired))
		if len(expired) < step {
			return deleted, nil
		}
	}
}

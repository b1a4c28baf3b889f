package overview

import (
	"context"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/present"
	"github.com/irdb-project/irdb/internal/store"
	"github.com/irdb-project/irdb/internal/words"
)

// LastBackup returns when "irdb backup" last succeeded, or zero.
func (s *Service) LastBackup(ctx context.Context) (last time.Time, err error) {
	err = s.store.Read(ctx, func(tx *store.Tx) (err error) {
		last, err = tx.LastBackup()
		return err
	})
	return last, err
}

func (c *concerns) addBackup(ctx context.Context) error {
	last, err := c.LastBackup(ctx)
	if err != nil || c.opts.BackupAge == 0 {
		return err
	}
	concern := api.Concern{
		Kind: api.ConcernBackup, Subject: "The backup", State: "old", Since: present.TimeOrNil(last),
		Message: `"irdb backup" has not succeeded for over ` + words.Duration(c.opts.BackupAge) + ".",
	}
	if last.IsZero() && c.opts.ExpectsBackup {
		concern.State, concern.Message = "missing", `"irdb backup" has never run. If you save the data in another way, set BACKUP_WARN_DAYS=0.`
		// The oldest sample tells for how long the server has been without one.
		err = c.store.Read(ctx, func(tx *store.Tx) error {
			oldest, err := tx.FirstSample(time.Unix(0, 0))
			last = oldest.Hour
			return err
		})
	}
	if !last.IsZero() && c.engine.Now().Sub(last) > c.opts.BackupAge {
		c.add(concern)
	}
	return err
}

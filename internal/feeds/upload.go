package feeds

import (
	"cmp"
	"context"
	"errors"
	"io"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/admin"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/entity"
	"github.com/irdb-project/irdb/internal/listfile"
	"github.com/irdb-project/irdb/internal/store"
	"github.com/irdb-project/irdb/internal/validate"
)

// Upload replaces a feed's entries with those of a file. A bad file changes nothing.
func (s *Service) Upload(ctx context.Context, caller auth.Caller, id int64, file io.Reader) (api.Feed, error) {
	var row entity.Feed
	if err := s.store.Read(ctx, func(tx *store.Tx) (err error) {
		row, err = admin.RequestedRow(tx, store.Feeds, id)
		return err
	}); err != nil {
		return api.Feed{}, err
	}
	uploaded, err := s.parse(&row, file)
	if errors.Is(err, listfile.ErrTooLarge) {
		return api.Feed{}, validate.TooLarge(api.MaxFeedBytes)
	} else if err != nil {
		return api.Feed{}, validate.Invalid("file", "cannot be used: "+err.Error())
	}
	if err := s.edit(ctx, id, true, func(e editing) error {
		e.row.ETag, e.row.LastModified, e.row.LastError = "", "", ""
		return cmp.Or(e.accept(uploaded), audit(e.Tx, e.Now, caller, "uploaded", id, e.row.Name))
	}); err != nil {
		return api.Feed{}, err
	}
	return s.admin.Get(ctx, id)
}

func (s *Service) parse(row *entity.Feed, file io.Reader) (content, error) {
	defer s.takeSlot()()
	gathered := collector{row: row}
	if _, err := gathered.read(file); err != nil {
		return content{}, err
	}
	return gathered.finish()
}

package store

import (
	"strconv"

	"github.com/irdb-project/irdb/internal/entity"
)

// Feeds holds the lists that come from elsewhere.
var Feeds = &Table[entity.Feed]{
	name: "feeds",
	id:   func(f *entity.Feed) *int64 { return &f.ID },
	columns: func(f *entity.Feed) []column {
		return []column{
			{"name", &f.Name}, {"purpose", &f.Use}, {"url", &f.URL}, {"refresh_seconds", &f.RefreshSeconds},
			{"keep_special_use", &f.KeepSpecialUse}, {"address_column", &f.Column}, {"digest", &f.Digest}, {"created_at", millis{&f.CreatedAt}},
			{"etag", &f.ETag}, {"last_modified", &f.LastModified}, {"skipped_lines", &f.SkippedLines}, {"first_skipped", &f.FirstSkipped},
			{"last_error", &f.LastError}, {"succeeded_at", millis{&f.SucceededAt}}, {"due_at", millis{&f.DueAt}},
		}
	},
}

// FeedBlob names the blob with a feed's entries, special-use ranges included.
func FeedBlob(id int64) string { return "feed/" + strconv.FormatInt(id, 10) }

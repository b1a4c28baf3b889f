package words

import (
	"time"

	"github.com/irdb-project/irdb/api"
)

// ExplainInPublic tells whoever is blocked why, and until when, in ASCII. It
// has no room for a note, a score or the name of a feed. until is nil for no end.
func ExplainInPublic(kind api.ReasonKind, category string, until *time.Time) string {
	text := "Listed"
	switch kind {
	case api.ReasonScored:
		text += " for reports of " + category
	case api.ReasonNetwork:
		text += " for reports of several addresses in its network"
	case api.ReasonFeed:
		text += " by an imported list"
	case api.ReasonManual:
		text += " by an operator"
	case api.ReasonEscalation:
		text += " after an incident"
	case api.ReasonReputation:
		text += " for a low reputation"
	}
	if until == nil {
		return text + ", with no end"
	}
	return text + ", until " + DateTime(*until)
}

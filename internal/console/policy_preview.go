package console

import (
	"cmp"
	"context"
	"net/http"
	"strings"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/words"
)

// preview is rendered into a policy's page, and sent as JSON when console.js refreshes it.
type preview struct {
	Source string `json:"-"`
	api.Preview
	Summary string `json:"summary"`
	Capped  string `json:"capped"`
	Change  string `json:"change"`
	Lines   string `json:"lines"`
}

func newPreview(found api.Preview) preview {
	shown := preview{Preview: found, Summary: words.Count(found.Count, "entry", "entries"), Change: "As saved.", Lines: strings.Join(found.Sample, "\n")}
	if found.Added != nil && *found.Added+*found.Removed > 0 {
		shown.Change = "Saving would add " + words.Int(*found.Added) + " and remove " + words.Int(*found.Removed) + "."
	} else if found.Added != nil {
		shown.Change = "Saving would not change the list."
	}
	if found.Cut > 0 {
		shown.Capped = "The cap cuts " + words.Int(found.Cut) + " more."
	}
	if more := found.Count - len(found.Sample); more > 0 {
		shown.Lines += "\n… and " + words.Int(more) + " more"
	}
	return shown
}

// previewOfForm previews the saved policy, or the submitted values if those wait for their risks to be accepted.
func previewOfForm(v *visit, id int64) (api.Preview, error) {
	if v.rejected != nil && v.rejected.risks != nil {
		return v.irdb.PreviewChanges(v.ctx, id, parsePolicy(v, v.rejected))
	}
	return v.irdb.Preview(v.ctx, id)
}

// servePreview previews the saved policy for a GET, and the unsaved form for a POST.
func servePreview(v *visit) {
	in := &input{values: v.r.PostForm}
	var found api.Preview
	var err error
	if v.r.Method == http.MethodGet {
		found, err = v.irdb.Preview(v.ctx, v.pathID())
	} else {
		found, err = submit(v, in, func(ctx context.Context, changes api.PolicyInput) (api.Preview, error) {
			return v.irdb.PreviewChanges(ctx, v.pathID(), changes)
		}, parsePolicy(v, in))
	}
	shown := newPreview(found)
	if err != nil {
		// Respond 200 anyway: invalid input is normal while the user is typing.
		in.recordError(err)
		shown = preview{Summary: "No preview", Change: cmp.Or(in.message, in.problems.String())}
	}
	writeJSON(v.w, http.StatusOK, shown)
}

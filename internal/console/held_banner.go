package console

import (
	"context"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/words"
)

const (
	heldNamesShown    = 3
	heldBannerTimeout = 2 * time.Second
)

// heldBanner names the held reporters at the top of every page.
type heldBanner struct {
	Lead, Consequence string
	Names             []listedLink
}

// listedLink is a link in a sentence, after its Separator.
type listedLink struct{ Separator, Label, Href string }

// heldBanner returns nil if no reporter is held, and also if the API does not say in time.
func (v *visit) heldBanner() *heldBanner {
	ctx, cancel := context.WithTimeout(v.ctx, heldBannerTimeout)
	defer cancel()
	held, err := v.irdb.HeldReporters(ctx, api.Paging{PageSize: new(heldNamesShown)})
	if err != nil {
		v.Logger.Debug("cannot list the held reporters", "error", err)
		return nil
	}
	if len(held.Items) == 0 {
		return nil
	}
	banner := &heldBanner{
		Lead:        choose(held.Total == 1, "A reporter is held:", words.Int(held.Total)+" reporters are held:"),
		Consequence: choose(held.Total == 1, "What it sends", "What they send") + " counts nothing until an admin decides.",
	}
	for i, r := range held.Items {
		banner.Names = append(banner.Names, listedLink{choose(i == 0, "", ", "), r.Name, reporterPath(r.ID)})
	}
	if more := held.Total - len(held.Items); more > 0 {
		banner.Names = append(banner.Names, listedLink{Label: words.Int(more) + " more", Href: reportersPath + "?held=true"})
	}
	if last := len(banner.Names) - 1; last > 0 {
		banner.Names[last].Separator = " and "
	}
	return banner
}

package console

import (
	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/words"
)

// Pages are built from these types, and only the templates write HTML,
// so text from users is always escaped.

type page struct {
	Title, Lead string
	// Mono shows the title in a monospace font.
	Mono             bool
	Pill             string
	Back             link
	Problem, Warning string
	// Answer is a prominent banner with the page's conclusion, such as why an address is blocked.
	Answer  *words.Explanation
	Actions []action
	Choices []choiceGroup
	// TopCards come before the Stats, and Cards after them.
	TopCards []card
	Stats    []stat
	Cards    []card
	// Live makes live.js fetch the page again and again. It must have no forms.
	Live bool
	// NamesHeldReporters leaves out the banner that does.
	NamesHeldReporters bool
	// Dialogs are forms that an action opens.
	Dialogs []*form
	SignIn  *signInView
}

type link struct {
	Label, Href string
	Current     bool
}

// choiceGroup is a row of links, of which one is current.
type choiceGroup struct {
	Label string
	Links []link
}

// stat is a headline number that links to its details.
type stat struct{ Label, Value, Note, Href string }

// card shows whichever of its parts are set, in the order of the fields.
type card struct {
	Title, Note string
	// Width is half, third, two-thirds, or empty for the whole row.
	Width string
	// Class is for a card with a style of its own.
	Class    string
	Answer   *words.Explanation
	Tabs     []link
	Steps    []step
	Facts    []fact
	Chart    *chart
	Bars     []bar
	Form     *form
	Preview  *preview
	Backtest *backtestView
	Snippets []snippet
	Table    *table
	Actions  []action
	Credits  []api.Attribution
}

// step is an item of a checklist.
type step struct {
	link
	Note string
	Done bool
}

// fact is a row of a definition list.
type fact struct {
	Label string
	Value cell
}

// bar is a row of a bar chart. Length is a percentage.
type bar struct {
	Label, Href, Note, Pill, Value string
	Length                         float64
}

// snippet is a collapsible set of set-up instructions.
type snippet struct {
	Label string
	Parts []snippetPart
}

// snippetPart is text to copy, after a note that says where it goes.
type snippetPart struct{ Note, Text string }

// action is a link, a button that posts, or a button that opens a dialog.
type action struct {
	Label              string
	Href, Post, Dialog string
	// Confirm, if set, is asked before posting.
	Confirm string
	Hidden  map[string]string
	Tone    string
}

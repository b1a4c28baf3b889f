package console

import "github.com/irdb-project/irdb/api"

// Screens describe themselves with the types in this file, and the templates
// draw them. No screen writes HTML, so users' text is always escaped.

type page struct {
	Title, Lead string
	// Mono sets the title as an address.
	Mono             bool
	Pill             string
	Back             link
	Problem, Warning string
	// Answer is the one sentence that a page exists to give.
	Answer  *answer
	Actions []action
	Stats   []stat
	Cards   []card
	// Dialogs are forms that an action opens.
	Dialogs []*form
	SignIn  *signInView
}

type answer struct{ Tone, Text string }

type link struct {
	Label, Href string
	Current     bool
}

type stat struct{ Label, Value, Note, Href string }

// card shows whichever of its parts are set, in the order of the fields.
type card struct {
	Title, Note string
	// Width is half, third, two-thirds, or empty for the whole row.
	Width    string
	Tabs     []link
	Steps    []step
	Facts    []fact
	Chart    *chart
	Bars     []bar
	Form     *form
	Preview  *preview
	Snippets []snippet
	Table    *table
	Actions  []action
	Credits  []api.Attribution
}

type step struct {
	link
	Note string
	Done bool
}

type fact struct {
	Label string
	Value cell
}

// bar has its length in percent.
type bar struct {
	Label, Value string
	Length       float64
}

// snippet is one thing to set up, folded away under its label.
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
	// Confirm is the question that comes before a Post.
	Confirm string
	Hidden  map[string]string
	Tone    string
}

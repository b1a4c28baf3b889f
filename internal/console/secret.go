package console

import "encoding/json"

// secret is shown once, in a dialog.
type secret struct {
	Title, Note, Value string
	Snippets           []snippet
}

// showOnce keeps s in the session until the next page shows it.
func (v *visit) showOnce(s secret) {
	encoded, _ := json.Marshal(s) // strings always marshal
	v.session.SetSecret(encoded)
}

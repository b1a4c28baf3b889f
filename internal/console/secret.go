package console

import "encoding/json"

// secret is shown once, in a dialog.
type secret struct {
	Title, Note, Value string
	Snippets           []snippet
}

func (v *visit) showOnce(s secret) {
	encoded, _ := json.Marshal(s) // has no field that can fail
	v.session.SetSecret(encoded)
}

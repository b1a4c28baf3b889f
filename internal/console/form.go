package console

import (
	"cmp"
	"net/http"
	"strings"
	"time"
)

type form struct {
	// ID is unique on a page. Title and Note are shown only in a dialog.
	ID, Title, Note string
	Action          string
	Submit, Tone    string
	// Confirm, if set, is asked before the form is submitted.
	Confirm string
	// Filter forms use GET, and can be reset.
	Filter   bool
	ReadOnly bool
	Upload   bool
	Fields   []field
	Risks    *riskWarning
	// Rejected opens the form's dialog when the page loads.
	Rejected bool
}

type field struct {
	Name, Label, Help string
	// Type is an HTML input type, "select", "textarea" or "heading". Empty means text.
	Type        string
	Value       string
	Placeholder string
	Options     []option
	Required    bool
	// ShowIf, as "name=value", hides the field unless the named field has that value.
	ShowIf string
	// Row puts the label and the input on one line.
	Row   bool
	Error string
}

type option struct{ Value, Label string }

// enumOptions labels each value with its own text, and "" with "Any".
func enumOptions[T ~string](values ...T) []option {
	all := make([]option, len(values))
	for i, value := range values {
		all[i] = option{string(value), choose(value == "", "Any", strings.ReplaceAll(string(value), "_", " "))}
	}
	return all
}

func checkbox(name, label string, checked bool) field {
	return field{Name: name, Label: label, Type: "checkbox", Value: choose(checked, "on", "")}
}

func nameField(value string) field {
	return field{Name: "name", Label: "Name", Value: value, Required: true}
}

func descriptionField(value string) field {
	return field{Name: "description", Label: "Description", Value: value}
}

const localTimeLayout = "2006-01-02T15:04:05"

func timeField(name, label, help string, value *time.Time) field {
	f := field{Name: name, Label: label + " (UTC)", Help: help, Type: "datetime-local"}
	if value != nil {
		f.Value = value.UTC().Format(localTimeLayout)
	}
	return f
}

func expiryField(value *time.Time) field {
	return timeField("expires_at", "Expires", "Leave it empty for never.", value)
}

// fillForm fills a filter form from the URL, and a rejected form with the submitted values and their errors.
func (v *visit) fillForm(f *form) *form {
	in := v.rejected
	if f.Filter {
		for i := range f.Fields {
			f.Fields[i].Value = v.r.URL.Query().Get(f.Fields[i].Name)
		}
	}
	if in == nil || in.action != f.Action || f.Filter != (v.r.Method == http.MethodGet) {
		return f
	}
	f.Rejected, f.Risks = true, cmp.Or(in.risks, f.Risks)
	f.fill(in)
	return f
}

// fill shows the submitted values, each with its error if it has one.
func (f *form) fill(in *input) {
	for i := range f.Fields {
		field := &f.Fields[i]
		field.Value, field.Error = in.values.Get(field.Name), in.problems[field.Name]
		in.shown = append(in.shown, field.Name)
	}
}

func optionsOf[Item any](items []Item, identify func(Item) (int64, string)) []option {
	all := make([]option, len(items))
	for i, item := range items {
		id, name := identify(item)
		all[i] = option{formatID(id), name}
	}
	return all
}

func labelOf(choices []option, id int64) string {
	for _, candidate := range choices {
		if candidate.Value == formatID(id) {
			return candidate.Label
		}
	}
	return "#" + formatID(id)
}

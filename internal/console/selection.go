package console

import (
	"cmp"
	"fmt"
	"net/http"
	"strings"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/words"
)

const selectionPath = "/app/selection"

// selector puts a checkbox before each row of a table, and the buttons for the ticked ones above it.
type selector struct {
	// Values holds each row's address.
	Values []string
	// Back is the page to return to. Without a query, it is the verdicts on the selection.
	Back string
}

// selectionAction is something to do with each selected address.
type selectionAction struct {
	verb, done, consequence string
	do                      func(v *visit, ip string, entry api.OverrideInput) error
}

const blockSelection = "block"

var selectionActions = map[string]selectionAction{
	"allow":        {"Allow", "Allowed", "No policy will list them, whatever is reported.", putOverride((*client.Client).Allowlist)},
	blockSelection: {"Block", "Blocked", "Every policy that includes manual blocks will list them, unless they are allowlisted.", putOverride((*client.Client).ManualBlocks)},
	"forgive": {
		"Forgive", "Forgave", "This clears their scores, threats, timed blocks and reputations, and cannot be undone. Manual blocks and feeds still apply.",
		func(v *visit, ip string, entry api.OverrideInput) error {
			_, err := v.irdb.Forgive(v.ctx, ip, api.ForgiveInput{Reason: *entry.Reason})
			return err
		},
	},
}

// putOverride changes an address's entry if it has one, so that sending the form again adds nothing.
func putOverride(collectionOf func(*client.Client) overrideAPI) func(*visit, string, api.OverrideInput) error {
	return func(v *visit, ip string, entry api.OverrideInput) error {
		entries := collectionOf(v.irdb)
		existing, err := entries.List(v.ctx, api.OverrideFilter{Kind: api.OverrideIP, Overlaps: ip})
		if err != nil {
			return err
		}
		if len(existing.Items) == 0 {
			entry.IP = &ip
			_, err = entries.Create(v.ctx, entry)
			return err
		}
		if *entry.Reason == "" {
			entry.Reason = nil
		}
		// All of them, since the one that lasts longest decides.
		for _, old := range existing.Items {
			if _, err := entries.Update(v.ctx, old.ID, entry); err != nil {
				return err
			}
		}
		return nil
	}
}

// selectable gives an operator's table its checkboxes.
func (v *visit) selectable(t *table, addresses []api.AddressSummary, back string) *table {
	if v.hasRole(api.RoleOperator) {
		t.Select = &selector{Back: back}
		for _, a := range addresses {
			t.Select.Values = append(t.Select.Values, a.IP)
		}
	}
	return t
}

// selection is what the checkboxes and their buttons send, and the confirmation sends again.
type selection struct {
	selectionAction
	name, back string
	addresses  []api.AddressSummary
	ips        []string
}

func readSelection(v *visit) (s selection, err error) {
	sent := v.r.PostForm
	s.name, s.ips = sent.Get("do"), strings.Fields(strings.Join(sent["ip"], " "))
	s.selectionAction, s.back = selectionActions[s.name], sent.Get("back")
	if s.do == nil || len(s.ips) == 0 {
		return s, &client.Error{Status: http.StatusBadRequest, Body: api.Error{Message: "No address is selected. Go back, and tick some."}}
	}
	if !strings.HasPrefix(s.back, searchPath+"?") && !strings.HasPrefix(s.back, checkPath+"?") {
		s.back = checkPathFor(s.ips)
	}
	s.addresses, err = v.irdb.Summaries(v.ctx, s.ips)
	return s, err
}

// selectionPage asks for confirmation, and shows who is affected.
func selectionPage(v *visit) *page {
	s := call(readSelection(v)).orFail(v)
	if v.err != nil {
		return nil
	}
	title := s.verb + " " + words.Count(len(s.ips), "address", "addresses")
	confirm := &form{ID: "selection", Action: selectionPath, Submit: title, Fields: []field{
		{Name: "do", Type: "hidden", Value: s.name}, {Name: "ip", Type: "hidden", Value: strings.Join(s.ips, " ")}, {Name: "back", Type: "hidden", Value: s.back},
		{Name: "reason", Label: "Reason"},
	}}
	if s.name == blockSelection {
		confirm.Fields = append(confirm.Fields, expiryField(nil))
		confirm.Risks = warningOf(call(v.irdb.BlockRisks(v.ctx, s.ips...)).orFail(v))
	}
	return &page{
		Title: title + "?", Lead: "Nothing has changed yet. " + s.consequence, Back: link{Label: "Back", Href: s.back},
		Cards: []card{{Width: "half", Form: v.fillForm(confirm)}, {Table: plainTable(s.addresses, summaryColumns, "", summaryCells)}},
	}
}

func applySelection(v *visit, in *input) (outcome, error) {
	s, err := readSelection(v)
	entry := api.OverrideInput{Reason: new(in.text("reason"))}
	if err == nil && s.name == blockSelection {
		entry.ExpiresAt = nullable(in.time("expires_at"))
		err = cmp.Or(in.err(), in.checkRisks(v.irdb.BlockRisks(v.ctx, s.ips...)))
	}
	for done := 0; err == nil && done < len(s.ips); done++ {
		err = s.do(v, s.ips[done], entry)
		if err != nil && done > 0 {
			in.progress = fmt.Sprintf("The first %d of the %d are done, and it is safe to send the form again.", done, len(s.ips))
		}
	}
	return outcome{s.back, s.done + " " + words.Count(len(s.ips), "address", "addresses") + "."}, err
}

package console

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/words"
)

// Prefixes of the form's field names. A category's slug or a feed's ID follows.
const (
	thresholdPrefix = "thresholds."
	feedPrefix      = "feed_ids."
)

// fullIPv6Prefix is the prefix length that lists each IPv6 address by itself.
const fullIPv6Prefix = 128

const policiesPath = "/app/policies"

func policyPath(id int64) string { return policiesPath + "/" + formatID(id) }

var policies = &screen[api.Paging, api.PolicyInput, api.Policy]{
	path: policiesPath, title: "Policies", itemName: "policy", readRole: api.RoleViewer, writeRole: api.RoleAdmin,
	lead:       "A policy turns scores into a list. Each consumer follows one.",
	emptyText:  "There is no policy, so no consumer can have a list.",
	collection: func(c *client.Client) collection[api.Paging, api.PolicyInput, api.Policy] { return c.Policies() },
	filter:     pagingOnly,
	identify:   func(p api.Policy) (int64, string) { return p.ID, p.Name },
	columns:    []string{"Name", "Description", ">Thresholds", ">Witnesses", "Networks", "Manual blocks", "Timed blocks"},
	rowBuilder: plainRows(func(p api.Policy) []cell {
		return []cell{
			textCell(p.Name), textCell(p.Description), numberCell(words.Int(len(p.Thresholds))), numberCell(words.Int(p.MinReporters)), networkRulesCell(p),
			textCell(choose(p.IncludeManualBlocks, "yes", "no")), textCell(choose(p.IncludeEscalationBlocks, "yes", "no")),
		}
	}),
	fields: policyFields,
	parse:  parsePolicy,
	risks: func(v *visit, changes api.PolicyInput) ([]api.Risk, error) {
		return v.irdb.PolicyRisks(v.ctx, v.pathID(), changes)
	},
	create: func(v *visit, in *input) (string, error) {
		policy, err := submit(v, in, v.irdb.Policies().Create, parsePolicy(v, in))
		return policyPath(policy.ID), err
	},
	deletePrompt: func(api.Policy) (string, string) { return "Delete", "This cannot be undone." },
	extraCards: func(v *visit, p api.Policy) []card {
		shown := newPreview(call(previewOfForm(v, p.ID)).orFail(v))
		shown.Source = policyPath(p.ID) + "/preview-proxy"
		note := choose(v.hasRole(api.RoleAdmin), "Follows the form as you type. Nothing changes until you save.", "Lines that come from feeds are counted, but only an admin can see them.")
		return []card{{Title: "Preview", Note: note, Preview: &shown}, backtestCard(v, p), dnsblCard(p)}
	},
}

func policyFields(v *visit, item *api.Policy) []field {
	p := orDefault(item, api.Policy{IncludeManualBlocks: true, IncludeEscalationBlocks: true})
	fields := []field{
		nameField(p.Name), descriptionField(p.Description),
		checkbox("include_manual_blocks", "Include manual blocks", p.IncludeManualBlocks),
		checkbox("include_escalation_blocks", "Include timed blocks from incidents", p.IncludeEscalationBlocks),
	}
	if item == nil {
		return fields
	}
	fields = append(fields, field{Type: "heading", Label: "Thresholds", Help: "The least score that lists an address. An empty one leaves the category out."})
	for _, category := range call(v.irdb.Categories().All(v.ctx)).orFail(v) {
		threshold, set := p.Thresholds[category.Slug]
		// Show an inactive category that has a threshold, or saving would drop it.
		if category.Active || set {
			fields = append(fields, field{
				Name: thresholdPrefix + category.Slug, Label: category.Slug, Type: "number", Row: true, Value: choose(set, words.Float(threshold), ""),
				Help: category.Name + " · " + describeDecay(category) + choose(category.Active, "", " · inactive"),
			})
		}
	}
	return append(slices.Concat(fields, policyTrustFields(p), policyFeedFields(v, p)),
		field{Type: "heading", Label: "Other sources and limits"},
		field{
			Name: "max_reputation", Label: "Highest reputation listed", Type: "number", Row: true, Value: formatOptionalInt(p.MaxReputation),
			Help: "iprepd entries, from 0 to 100. Empty lists none.",
		},
		field{
			Name: "ipv6_prefix", Label: "IPv6 prefix length", Type: "number", Row: true, Value: strconv.Itoa(p.IPv6Prefix),
			Help: "64 lists the whole /64 of a scored address. 128 lists it alone.",
		},
		field{
			Name: "max_entries", Label: "Most entries", Type: "number", Row: true, Value: formatOptionalInt(p.MaxEntries),
			Help: "Caps the list for a device with a limit. Empty is no cap.",
		})
}

func policyFeedFields(v *visit, p api.Policy) []field {
	heading := field{Type: "heading", Label: "Feeds", Help: "The block feeds whose entries it lists."}
	if !v.hasRole(api.RoleAdmin) {
		heading.Help = "It lists " + words.Count(len(p.FeedIDs), "feed", "feeds") + ". Only an admin can see feeds."
		return []field{heading}
	}
	var boxes []field
	for _, feed := range call(v.irdb.Feeds().All(v.ctx)).orFail(v) {
		// Show a selected feed that has become an allow feed, or saving would drop it.
		if selected := slices.Contains(p.FeedIDs, feed.ID); selected || feed.Use == api.FeedBlock {
			box := checkbox(feedPrefix+formatID(feed.ID), feed.Name, selected)
			box.Help = choose(feed.Use == api.FeedBlock, words.Count(feed.Entries, "entry", "entries"), "Lists nothing while it is an allow feed.")
			boxes = append(boxes, box)
		}
	}
	if boxes == nil {
		heading.Help = "There is no block feed yet. Add one under Feeds."
	}
	return append([]field{heading}, boxes...)
}

func parsePolicy(_ *visit, in *input) api.PolicyInput {
	changes := api.PolicyInput{
		Name: new(in.text("name")), Description: new(in.text("description")), Thresholds: api.Thresholds{},
		IncludeManualBlocks: in.checked("include_manual_blocks"), IncludeEscalationBlocks: in.checked("include_escalation_blocks"),
		MaxReputation: nullable(in.integer("max_reputation")), MaxEntries: nullable(in.integer("max_entries")),
		IPv6Prefix: cmp.Or(in.integer("ipv6_prefix"), new(fullIPv6Prefix)), FeedIDs: []int64{},
		MinReporters: parseMinReporters(in), IPv4Network: parseNetworkRule(in, "ipv4_network"), IPv6Network: parseNetworkRule(in, "ipv6_network"),
	}
	for name := range in.values {
		if slug, isThreshold := strings.CutPrefix(name, thresholdPrefix); isThreshold {
			if threshold := in.float(name); threshold != nil {
				changes.Thresholds[slug] = *threshold
			}
		} else if digits, isFeed := strings.CutPrefix(name, feedPrefix); isFeed {
			// An invalid ID becomes 0, which the API rejects.
			id, _ := strconv.ParseInt(digits, 10, 64)
			changes.FeedIDs = append(changes.FeedIDs, id)
		}
	}
	return changes
}

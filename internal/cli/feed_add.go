package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/config"
	"github.com/irdb-project/irdb/internal/preset"
	"github.com/irdb-project/irdb/internal/words"
)

type feedFlags struct {
	policies, hostnames, countries, asns []string
	list                                 listOptions
	preset, url, headerFile              string
	allow, hold, keepSpecialUse          bool
	refresh, expireAfter                 span
}

func feedAddCommand() *cobra.Command {
	var f feedFlags
	cmd := &cobra.Command{
		Use: "add NAME", Short: "Subscribe to a preset, or to a list of your own", Args: cobra.ExactArgs(1),
		Long: "Adds a feed and waits for its first copy. NAME is a preset's, or else any name for a feed with --url, --hostname,\n" +
			"--country or --asn. For a feed that exists, it changes what the flags name and adds the policies.",
		Example: "  irdb feed add spamhaus-drop --policy moderate,paranoid\n  irdb feed add cloudflare\n" +
			"  irdb feed add home --allow --hostname home.example.net\n  irdb feed add partner --url https://lists.example.com/c2.csv --where status=online",
	}
	set := cmd.Flags()
	set.StringSliceVar(&f.policies, "policy", nil, "the policies that block its entries (default: moderate)")
	set.BoolVar(&f.allow, "allow", false, "spare its entries under every policy, in place of blocking them")
	set.StringVar(&f.preset, "preset", "", "the preset, if NAME is not its name")
	set.StringVar(&f.url, "url", "", "where to fetch it; with a preset, a mirror")
	set.StringVar(&f.headerFile, "header-file", "", `a file of "Name: value" lines to send with each fetch, such as a key`)
	f.list.addFlags(cmd)
	set.StringSliceVar(&f.hostnames, "hostname", nil, "host names to resolve at each refresh")
	set.StringSliceVar(&f.countries, "country", nil, "two-letter codes, whose ranges come from the GeoIP files")
	set.StringSliceVar(&f.asns, "asn", nil, "numbers of networks, such as AS64496, likewise")
	set.Var(&f.refresh, "refresh", "the time between two fetches, such as 6h")
	set.Var(&f.expireAfter, "expire-after", "how long the entries outlive the last good fetch, such as 7d; 0 is for ever")
	set.BoolVar(&f.hold, "hold-big-changes", false, "have an update that more than doubles or halves it wait for approval (presets do, unless =false)")
	set.BoolVar(&f.keepSpecialUse, "keep-special-use", false, "keep private, reserved and very wide ranges")

	var in api.FeedInput
	// Early, while the command still has the user's directory and rights.
	cmd.PreRunE = func(*cobra.Command, []string) (err error) {
		in, err = f.input(set)
		return err
	}
	return adminCommand(cmd, need{}, func(ctx context.Context, s session, args []string) (answer[api.Feed], error) {
		return s.addFeed(ctx, args[0], in, f.policies)
	})
}

// input has only what the command line names, so that the rest is the preset's or stays as it is.
func (f *feedFlags) input(given *pflag.FlagSet) (in api.FeedInput, err error) {
	var problems []error
	given.Visit(func(flag *pflag.Flag) {
		var err error
		switch flag.Name {
		case "allow":
			in.Use = new(api.FeedUse(choose(f.allow, string(api.FeedAllow), string(api.FeedBlock))))
		case "preset":
			in.Preset = &f.preset
		case "url":
			in.URL = api.Set(f.url)
		case "header-file":
			in.Headers, err = readHeaders(f.headerFile)
		case "column":
			in.Column = &f.list.column
		case "where":
			var where map[string]string
			where, err = f.list.conditions()
			in.Where = api.Set(where)
		case "hostname":
			in.Hostnames = api.Set(f.hostnames)
		case "country":
			in.Countries = api.Set(f.countries)
		case "asn":
			asns, valid := words.ParseASNs(f.asns)
			in.ASNs = api.Set(asns)
			if !valid {
				err = usagef("--asn must be numbers, such as 64496 or AS64496")
			}
		case "refresh":
			in.RefreshSeconds = new(int64(time.Duration(f.refresh).Seconds()))
		case "expire-after":
			in.ExpireAfterSeconds.Present = true
			if f.expireAfter != 0 {
				in.ExpireAfterSeconds.Value = new(int64(time.Duration(f.expireAfter).Seconds()))
			}
		case "hold-big-changes":
			in.HoldBigChanges = &f.hold
		case "keep-special-use":
			in.KeepSpecialUse = &f.keepSpecialUse
		}
		problems = append(problems, err)
	})
	return in, errors.Join(problems...)
}

// readHeaders takes a file, since other users can read a command line.
func readHeaders(path string) (none api.Nullable[map[string]string], err error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return none, fmt.Errorf("--header-file: %w", err)
	}
	headers := map[string]string{}
	for i, line := range strings.Split(config.DecodeText(content), "\n") {
		name, value, found := strings.Cut(line, ":")
		if found {
			headers[strings.TrimSpace(name)] = strings.TrimSpace(value)
		} else if strings.TrimSpace(line) != "" {
			return none, fmt.Errorf(`%s: line %d is not "Name: value"`, path, i+1)
		}
	}
	return api.Set(headers), nil
}

func (s session) addFeed(ctx context.Context, name string, in api.FeedInput, policyNames []string) (none answer[api.Feed], err error) {
	existing, err := s.feedNamed(ctx, name)
	if err != nil {
		return none, err
	}
	if existing.ID == 0 {
		in.Name = &name
		if in.Preset == nil && preset.Named(name) != nil {
			in.Preset = &name
		} else if in.Preset == nil && !in.URL.Present && !in.Hostnames.Present && !in.Countries.Present && !in.ASNs.Present {
			return none, usagef(`%q is no preset; "irdb feed presets" lists them. For a list of your own, add --url, --hostname, --country or --asn`, name)
		}
	}
	if in.PolicyIDs, err = s.subscriptions(ctx, existing, in, policyNames); err != nil {
		return none, err
	}
	var feed api.Feed
	if existing.ID == 0 {
		feed, err = s.Feeds().Create(ctx, in)
	} else {
		feed, err = s.Feeds().Update(ctx, existing.ID, in)
	}
	if err == nil {
		feed, err = s.awaitFetch(ctx, feed)
	}
	if err != nil {
		return none, err
	}
	if feed.LastError != "" && (feed.Entries == 0 || feed.Source != api.SourceHostnames) {
		return none, fmt.Errorf("%s\nThe feed is saved, and will be tried again. To change it, repeat this command with other flags, or run \"irdb feed remove\"", describeFeedTrouble(feed))
	}
	policies, err := s.Policies().All(ctx)
	lines := []string{describeContent(feed), "No policy blocks them."}
	if feed.Use == api.FeedBlock {
		lines[1] = "These policies block them: " + words.FeedPolicies(feed, policies) + "."
	}
	if known := preset.Named(feed.Preset); known != nil {
		lines = append(lines, words.PresetTerms(*known))
	}
	return answer[api.Feed]{feed, strings.Join(append(lines, describeFeedTrouble(feed)), "\n")}, err
}

// subscriptions returns the policies that a feed will have.
func (s session) subscriptions(ctx context.Context, existing api.Feed, in api.FeedInput, names []string) (none api.Nullable[[]int64], err error) {
	use := existing.Use
	if in.Preset != nil && preset.Named(*in.Preset) != nil {
		use = preset.Named(*in.Preset).Use
	}
	if in.Use != nil {
		use = *in.Use
	}
	switch {
	case use == api.FeedAllow && names != nil:
		say(s.cmd, "An allow feed counts under every policy, so --policy changes nothing.")
		fallthrough
	case use == api.FeedAllow, names == nil && existing.ID != 0:
		return none, nil
	case names == nil:
		names = []string{api.DefaultPolicy}
	}
	ids := slices.Clone(existing.PolicyIDs)
	for _, name := range names {
		policy, err := s.policyNamed(ctx, name)
		if err != nil {
			return none, err
		}
		ids = append(ids, policy.ID)
	}
	return api.Set(ids), nil
}

// awaitFetch leaves a fetch that is due to a running server, which has the settings for it, and
// makes it itself only if none does. Some publishers shut out whoever asks twice.
func (s session) awaitFetch(ctx context.Context, saved api.Feed) (feed api.Feed, err error) {
	const claimPatience, pause = 2500 * time.Millisecond, 100 * time.Millisecond
	if saved.Source == api.SourceUpload || saved.NextFetchAt != nil && (saved.LastSuccessAt != nil || saved.LastError != "") {
		return saved, nil
	}
	var lease *time.Time
	for started := time.Now(); ; {
		if feed, err = s.Feeds().Get(ctx, saved.ID); err != nil {
			return feed, err
		}
		lease = cmp.Or(lease, feed.NextFetchAt)
		succeeded := feed.LastSuccessAt != nil && (saved.LastSuccessAt == nil || feed.LastSuccessAt.After(*saved.LastSuccessAt))
		switch {
		case succeeded || feed.LastError != "" || feed.Held != nil || lease != nil && !lease.Equal(*cmp.Or(feed.NextFetchAt, lease)):
			return feed, nil
		case lease == nil && time.Since(started) > claimPatience, lease != nil && time.Now().After(*lease):
			return s.RefreshFeed(ctx, feed.ID)
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return feed, fmt.Errorf(`the feed is saved, but its first copy has not come yet; see "irdb feed list": %w`, ctx.Err())
		}
	}
}

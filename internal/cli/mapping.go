package cli

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/words"
)

func mappingCommand() *cobra.Command {
	return parentCommand("mapping", "Choose the categories of CrowdSec's scenarios and AbuseIPDB's numbers",
		mappingListCommand(), mappingSetCommand(), mappingRemoveCommand())
}

// mappings is the result of "irdb mapping list".
type mappings struct {
	Mappings []api.CategoryMapping `json:"mappings"`
	Defaults []api.CategoryRule    `json:"defaults"`
}

func mappingListCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "list", Short: "Show your mappings, and then the defaults", Args: cobra.NoArgs,
		Long: "Of your mappings that match a label, the one with the most text outside its stars wins. Without one, the first default does.",
	}
	return adminCommand(cmd, need{existing: true}, func(ctx context.Context, s session, _ []string) (none answer[mappings], err error) {
		own, err := s.CategoryMappings().All(ctx)
		if err != nil {
			return none, err
		}
		defaults, err := s.DefaultCategoryMappings(ctx)
		var rows [][]string
		for _, mapping := range own {
			rows = append(rows, []string{string(mapping.Protocol), "yours", words.MappedTo(mapping.Category), mapping.Pattern})
		}
		for _, group := range words.GroupRules(defaults) {
			rows = append(rows, []string{string(group.Protocol), "default", words.MappedTo(group.Category), strings.Join(group.Patterns, " ")})
		}
		return answer[mappings]{mappings{append([]api.CategoryMapping{}, own...), defaults}, table("PROTOCOL RULE CATEGORY PATTERNS", rows)}, err
	})
}

// mappingFor returns nil if there is none with that very pattern.
func (s session) mappingFor(ctx context.Context, protocol, pattern string) (*api.CategoryMapping, error) {
	all, err := s.CategoryMappings().All(ctx)
	if i := slices.IndexFunc(all, func(m api.CategoryMapping) bool {
		return string(m.Protocol) == protocol && m.Pattern == strings.ToLower(pattern)
	}); i >= 0 {
		return &all[i], err
	}
	return nil, err
}

func mappingSetCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "set crowdsec|abuseipdb PATTERN CATEGORY|none", Short: "Have the reports with such a label count in a category, or in none", Args: cobra.ExactArgs(3),
		Example: "  irdb mapping set crowdsec 'crowdsecurity/http-crawl-*' none\n  irdb mapping set abuseipdb 4 scanner",
	}
	return adminCommand(cmd, need{}, func(ctx context.Context, s session, args []string) (none answer[api.CategoryMapping], err error) {
		in := api.CategoryMappingInput{Protocol: new(api.Protocol(args[0])), Pattern: &args[1], Category: api.Set(args[2])}
		effect := "as " + args[2]
		if args[2] == words.NoCategory {
			in.Category, effect = api.Null[string](), "nothing"
		}
		if *in.Protocol == api.ProtocolCrowdSec && !strings.Contains(args[1], "/") && !strings.HasPrefix(args[1], "*") {
			say(cmd, "Most scenarios' names start with their author, as crowdsecurity/ssh-bf does. To match any author, use '*/%s'.", printable(args[1]))
		}
		old, err := s.mappingFor(ctx, args[0], args[1])
		if err != nil {
			return none, err
		}
		var mapping api.CategoryMapping
		if old != nil {
			mapping, err = s.CategoryMappings().Update(ctx, old.ID, in)
		} else {
			mapping, err = s.CategoryMappings().Create(ctx, in)
		}
		return answerf(mapping, "From now on, %s reports that match %s count %s.", mapping.Protocol, mapping.Pattern, effect), asArgumentError(err)
	})
}

func mappingRemoveCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "remove crowdsec|abuseipdb PATTERN", Short: "Remove a mapping of yours", Args: cobra.ExactArgs(2)}
	return adminCommand(cmd, need{existing: true}, func(ctx context.Context, s session, args []string) (none answer[api.CategoryMapping], err error) {
		mapping, err := s.mappingFor(ctx, args[0], args[1])
		if err != nil {
			return none, err
		} else if mapping == nil {
			return none, fmt.Errorf(`you have no %s mapping of %q; see "irdb mapping list", and override a default with "irdb mapping set"`, args[0], args[1])
		}
		return answerf(*mapping, "Removed the %s mapping of %s.", mapping.Protocol, mapping.Pattern), s.CategoryMappings().Delete(ctx, mapping.ID)
	})
}

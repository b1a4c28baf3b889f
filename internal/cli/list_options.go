package cli

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/irdb-project/irdb/internal/listfile"
)

// listOptions holds the flags of the commands that read a list file.
type listOptions struct {
	column string
	where  []string
	// times is set only by import.
	times *listfile.Times
}

func (o *listOptions) addFlags(cmd *cobra.Command) {
	cmd.Flags().StringVar(&o.column, "column", "", "which of several address columns to read: a number, a name, START-END or all")
	cmd.Flags().StringArrayVar(&o.where, "where", nil, "keep only the records that have this `FIELD=VALUE`; may be repeated")
}

func (o listOptions) conditions() (map[string]string, error) {
	conditions := map[string]string{}
	for _, condition := range o.where {
		if condition == "" {
			continue // how to clear a feed's
		}
		field, value, found := strings.Cut(condition, "=")
		if !found || field == "" {
			return nil, fmt.Errorf("--where takes FIELD=VALUE, such as service=CLOUDFRONT, not %q", condition)
		}
		if _, repeated := conditions[field]; repeated {
			return nil, fmt.Errorf("--where names the field %q twice; a field can be given only one value", field)
		}
		conditions[field] = value
	}
	return conditions, nil
}

// read reads a file, or standard input for "-", and says which format it has.
func (o listOptions) read(cmd *cobra.Command, path string, onSkip func(listfile.Skip), onEntry func(listfile.Entry)) error {
	where, err := o.conditions()
	if err != nil {
		return err
	}
	source := cmd.InOrStdin()
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return err
		}
		defer func() { _ = file.Close() }()
		source = file
	}
	summary, err := listfile.Reader{Column: o.column, Where: where, Times: o.times, OnEntry: onEntry, OnSkip: onSkip}.Read(source)
	if _, ambiguous := errors.AsType[*listfile.AmbiguousError](err); ambiguous {
		return fmt.Errorf("%s: %w (--column)", path, err)
	} else if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	say(cmd, "Read as %s.", summary.Format)
	if summary.Zoneless && o.times.Zone == nil {
		say(cmd, "Times without a zone are taken as UTC; --time-zone names another.")
	}
	return nil
}

package cli

import (
	"cmp"
	"errors"
	"strings"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
)

// flagOfField names the flag or argument behind a field, where the two differ.
var flagOfField = map[string]string{
	"expires_at": "--expires-in", "policy_id": "--policy", "ip": "the address", "cidr": "the range", "headers": "--header-file",
	"hostnames": "--hostname", "countries": "--country", "asns": "--asn", "refresh_seconds": "--refresh, in seconds", "expire_after_seconds": "--expire-after, in seconds",
	"min_reporters": "--min-reporters", "ipv4_network": "--ipv4-network", "ipv6_network": "--ipv6-network", "thresholds": "--threshold", "max_addresses_per_hour": "the limit",
}

// detailsOf returns the bad fields that a refusal names, or nil.
func detailsOf(err error) api.Details {
	if failure, answered := errors.AsType[*client.Error](err); answered {
		return failure.Body.Details
	}
	if refusal, refused := errors.AsType[*api.Error](err); refused {
		return refusal.Details
	}
	return nil
}

// asArgumentError is [asFlagError] for a command whose arguments are named as the fields are.
func asArgumentError(err error) error {
	if details := detailsOf(err); details != nil {
		return usagef("%s", details)
	}
	return err
}

// asFlagError words a refusal in terms of the command line.
func asFlagError(err error) error {
	details := detailsOf(err)
	if details == nil {
		return err
	}
	flags := api.Details{}
	for field, problem := range details {
		flag := cmp.Or(flagOfField[field], "--"+field)
		if outer, inner, nested := strings.Cut(field, "."); nested && flagOfField[outer] != "" {
			flag = flagOfField[outer] + " " + inner
		}
		flags[flag] = strings.Replace(problem, "send force: true", "add --force", 1)
	}
	return usagef("%s", flags)
}

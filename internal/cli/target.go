package cli

import (
	"net/netip"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/irdb-project/irdb/internal/firewall"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/listformat"
)

// targetFlags say where a list takes effect, for sync and for join.
type targetFlags struct {
	to, path                      string
	format, reload, haproxySocket string
	direction                     string
	ports, neverBlock             []string
}

func (f *targetFlags) addTo(cmd *cobra.Command) {
	set := cmd.Flags()
	set.StringVar(&f.to, "to", "", "nftables, ipset, or file with a PATH")
	set.StringVar(&f.format, "format", "", "for a file: text (the default), edl, nftables, ipset, nginx, haproxy, mikrotik, csv or mmdb")
	set.StringVar(&f.reload, "reload", "", "for a file: a shell command to run when it has changed")
	set.StringVar(&f.haproxySocket, "haproxy-socket", "", "for a file: the runtime socket of a HAProxy to update without a reload")
	set.StringVar(&f.direction, "direction", "",
		"for nftables: inbound drops only connections that a listed address starts, both also stops those to it (default: drop all that it sends)")
	set.StringSliceVar(&f.ports, "ports", nil, "for nftables: block only these TCP and UDP ports, such as 22,8000-8100")
	set.StringSliceVar(&f.neverBlock, "never-block", nil, "addresses or CIDRs to cut out of the list")
	cmd.MarkFlagsMutuallyExclusive("reload", "haproxy-socket")
}

func (f targetFlags) spared() (prefixes []netip.Prefix, err error) {
	for _, text := range f.neverBlock {
		prefix, err := ipnet.ParseHostOrPrefix(strings.TrimSpace(text))
		if err != nil {
			return nil, usagef("--never-block: %q is no address or CIDR", text)
		}
		prefixes = append(prefixes, prefix)
	}
	return prefixes, nil
}

func (f targetFlags) target(given *pflag.FlagSet) (target firewall.Target, scope firewall.Scope, err error) {
	if scope, err = f.scope(given); err == nil {
		target, err = f.targetFor(scope)
	}
	return target, scope, err
}

func (f targetFlags) scope(given *pflag.FlagSet) (scope firewall.Scope, err error) {
	scope.Direction = firewall.Direction(f.direction)
	switch {
	case f.to != "nftables" && (f.direction != "" || len(f.ports) > 0):
		return scope, usagef("--direction and --ports go with --to nftables; with other targets, your own rules decide what is dropped")
	case f.direction != "" && scope.Direction != firewall.Inbound && scope.Direction != firewall.Both:
		return scope, usagef("--direction must be inbound or both, not %q", f.direction)
	case given.Changed("ports") && len(f.ports) == 0:
		return scope, usagef("--ports names no port; leave it out to block all")
	}
	if scope.Ports, err = firewall.ParsePorts(f.ports); err != nil {
		return scope, usagef("--ports: %v", err)
	}
	return scope, nil
}

func (f targetFlags) targetFor(scope firewall.Scope) (firewall.Target, error) {
	file := firewall.File{Path: f.path, Format: f.format, Reload: f.reload}
	switch {
	case f.to != "file" && f.path+f.format+f.reload+f.haproxySocket != "":
		return nil, usagef("a PATH, --format, --reload and --haproxy-socket go with --to file")
	case f.to == "nftables":
		return firewall.NewNftables(scope), nil
	case f.to == "ipset":
		return firewall.NewIpset(), nil
	case f.to != "file" || f.path == "":
		return nil, usagef("--to must be nftables, ipset, or file and a PATH")
	case listformat.Lookup(f.format) == nil || f.format == "json":
		return nil, usagef("--format must be text, edl, nftables, ipset, nginx, haproxy, mikrotik, csv or mmdb")
	case f.haproxySocket == "" && listformat.Lookup(f.format).Detailed:
		return &firewall.DetailedFile{File: file}, nil
	case f.haproxySocket == "":
		return &file, nil
	case f.format != "" && f.format != "haproxy" && f.format != "text":
		return nil, usagef("--haproxy-socket goes with --format haproxy")
	}
	return &firewall.HAProxy{File: file, Socket: f.haproxySocket}, nil
}

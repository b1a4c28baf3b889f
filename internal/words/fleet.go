package words

import (
	"net/netip"
	"net/url"
	"slices"
	"strings"

	"github.com/irdb-project/irdb/api"
)

// HostSummary sums up the syncs of a host. A field is empty if there is nothing to say.
type HostSummary struct{ State, Targets, Versions, Dropped, Trouble string }

// SummarizeHost names the target with each trouble, if there are several.
func SummarizeHost(host api.Host) HostSummary {
	var targets, versions, troubles []string
	for _, agent := range host.Syncs {
		targets, versions = appendNew(targets, agent.Target), appendNew(versions, agent.Version)
		if trouble := SyncTrouble(agent); trouble != "" {
			troubles = append(troubles, choose(len(host.Syncs) > 1, strings.TrimSpace(agent.Machine+" "+agent.Target)+": ", "")+trouble)
		}
	}
	if host.ReporterRefused {
		troubles = append(troubles, "its reports are refused, since its reporter is deactivated or has no active token")
	}
	if host.ReporterHeld {
		troubles = append(troubles, "its reports count nothing, since its reporter is held")
	}
	slices.Sort(targets)
	summary := HostSummary{
		State:   strings.ReplaceAll(string(host.State), "_", " "),
		Targets: strings.Join(targets, ", "), Versions: strings.Join(versions, ", "), Trouble: strings.Join(troubles, "; "),
	}
	if host.DroppedPackets != nil {
		summary.Dropped = Int(*host.DroppedPackets)
	}
	return summary
}

// SyncTrouble says what is wrong with one "irdb sync", if anything.
func SyncTrouble(agent api.Sync) string {
	if agent.LastError == "" && agent.Stopped && !agent.Once {
		return "irdb sync has been stopped"
	}
	return agent.LastError
}

// HostStateMeaning returns a clause to follow "it".
func HostStateMeaning(state api.HostState) string {
	return map[api.HostState]string{
		api.HostInStep:  "enforces its policy's current list",
		api.HostBehind:  "enforces an older list, or none yet",
		api.HostFailing: "cannot fetch or apply its list",
		api.HostSilent:  "has stopped checking in, so its list may be old or gone",
	}[state]
}

// SummarizeSyncs is [SummarizeHost] without the troubles of the host's reporter.
func SummarizeSyncs(host api.Host) HostSummary {
	host.ReporterRefused, host.ReporterHeld = false, false
	return SummarizeHost(host)
}

// IsLoopback reports whether a URL leads to the machine that uses it.
func IsLoopback(address string) bool {
	parsed, err := url.Parse(address)
	if err != nil {
		return false
	}
	addr, _ := netip.ParseAddr(parsed.Hostname())
	return addr.IsLoopback() || parsed.Hostname() == "localhost"
}

// InviteWarning returns what an admin should know about an invite's URL, if anything.
func InviteWarning(address string) string {
	switch {
	case IsLoopback(address):
		return "Only the server's own machine can reach that URL. For others, set TLS_LISTEN=:8443 and restart the server, or give the invite another URL."
	case strings.HasPrefix(address, "http://"):
		return "That URL is plain HTTP, so use it only on a network that you trust. TLS_LISTEN=:8443 gives the server HTTPS."
	}
	return ""
}

package console

import (
	"regexp"

	"github.com/irdb-project/irdb/internal/config"
	"github.com/irdb-project/irdb/internal/words"
)

// APIAddress is where the commands that users copy find the API.
type APIAddress struct {
	URL string
	// OwnCA says that the certificate there is from IRDB's own authority.
	OwnCA bool
	// FollowsRequest says that the URL has the name by which the browser reached the
	// console from another machine. Invites then take it too, over the server's own guess.
	FollowsRequest bool
}

// caFile is where "irdb join" keeps the certificate of the server's own authority.
const caFile = "/etc/irdb/" + config.CAFile

// plainHost matches a name or an address, and a port. It leaves nothing for a shell to act on.
var plainHost = regexp.MustCompile(`^([A-Za-z0-9][A-Za-z0-9.-]*|\[[0-9A-Fa-f:.]+\])(:[0-9]{1,5})?$`)

func (v *visit) apiAddress() APIAddress {
	return v.APIAddressFor(plainHost.FindString(v.r.Host))
}

// addressAdvice returns what a user must know before pasting a command elsewhere, or "".
func (v *visit) addressAdvice() string {
	switch address := v.apiAddress(); {
	case words.IsLoopback(address.URL):
		return "The address " + address.URL + " works only on the server itself. For other machines, set TLS_LISTEN or API_PUBLIC_URL."
	case address.OwnCA:
		return `The server signs its own certificate, so the commands need ` + caFile + `. A host that has joined has that file. For another, copy there what "irdb ca" prints on the server.`
	}
	return ""
}

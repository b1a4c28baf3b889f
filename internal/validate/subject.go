package validate

import (
	"net/netip"
	"regexp"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/ipnet"
)

// emailShape accepts what iprepd accepts.
var emailShape = regexp.MustCompile(`^[\w.%+-]+@[[:alnum:].-]+\.[[:alpha:]]{2,}$`)

const maxEmailLength = 320

// ObjectTypes is the message for an unknown object type.
const ObjectTypes = "must be ip or email"

// Subject names what an iprepd request is about, as the client wrote it.
type Subject struct {
	Type   api.ObjectType
	Object string
}

// Subject checks a subject, and returns its IP address or else its email address.
func (p *Problems) Subject(subject Subject) (addr netip.Addr, email string) {
	switch subject.Type {
	case api.ObjectIP:
		addr, err := ipnet.ParseAddr(subject.Object)
		if err != nil {
			p.Add("object", err.Error())
		}
		return addr, ""
	case api.ObjectEmail:
		p.AddIf(len(subject.Object) > maxEmailLength || !emailShape.MatchString(subject.Object), "object", "must be an email address")
	default:
		p.Add("type", ObjectTypes)
	}
	return addr, subject.Object
}

package server

import (
	"context"

	"github.com/irdb-project/irdb/internal/config"
	"github.com/irdb-project/irdb/internal/dnsbl"
)

// listenDNSBL returns a server that answers SERVFAIL until it is opened.
func (p *ports) listenDNSBL(ctx context.Context, settings config.DNSBL) (*dnsbl.Server, error) {
	server, err := dnsbl.Listen(ctx, settings, p.logger)
	if err != nil {
		return nil, explainBind(err, "DNSBL_LISTEN")
	}
	p.run(server, server.Serve)
	return server, nil
}

package store

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"os"
	"strings"
)

// tlsMode is how much a URL demands of the connection. Each mode demands more than the one before.
type tlsMode int

const (
	tlsUnset tlsMode = iota
	tlsDisabled
	// tlsPreferred falls back to plaintext.
	tlsPreferred
	// tlsRequired encrypts, but accepts any certificate.
	tlsRequired
	tlsVerifyCA
	tlsVerifyFull
)

// String returns PostgreSQL's name of the mode.
func (m tlsMode) String() string {
	return [...]string{"", "disable", "prefer", "require", "verify-ca", "verify-full"}[m]
}

const riskNoTLS = "the connection to the database is not encrypted, because the server offers no TLS and DB_URL does not insist; use sslmode=verify-full"

// The keys of the tables below are folded: see [fold].

var tlsModeNames = map[string]tlsMode{
	"disable": tlsDisabled, "disabled": tlsDisabled, "none": tlsDisabled,
	"allow": tlsPreferred, "prefer": tlsPreferred, "preferred": tlsPreferred,
	"require": tlsRequired, "required": tlsRequired, "skipverify": tlsRequired, "noverify": tlsRequired, "trust": tlsRequired,
	"verifyca":   tlsVerifyCA,
	"verifyfull": tlsVerifyFull, "verifyidentity": tlsVerifyFull,
}

// tlsSwitches has the parameters that take the name of a mode, or yes or no, with what yes and no mean.
var tlsSwitches = map[string]struct{ yes, no tlsMode }{
	"sslmode":                 {tlsVerifyFull, tlsDisabled},
	"tlsmode":                 {tlsVerifyFull, tlsDisabled},
	"tls":                     {tlsVerifyFull, tlsDisabled}, // the Go driver for MySQL
	"ssl":                     {tlsRequired, tlsDisabled},
	"usessl":                  {tlsRequired, tlsDisabled}, // JDBC, like the next three
	"requiressl":              {tlsRequired, tlsUnset},
	"verifyservercertificate": {tlsVerifyCA, tlsUnset},
	"trustservercertificate":  {tlsRequired, tlsUnset},
	"sslverifyservercert":     {tlsVerifyFull, tlsUnset}, // MariaDB's client
	"sslverifycert":           {tlsVerifyCA, tlsUnset},   // Python's drivers, like the next
	"sslverifyidentity":       {tlsVerifyFull, tlsUnset},
}

var booleans = map[string]bool{"true": true, "1": true, "yes": true, "on": true, "false": false, "0": false, "no": false, "off": false}

// fold makes ssl-mode, ssl_mode and sslMode the same.
func fold(word string) string {
	return strings.ToLower(strings.NewReplacer("-", "", "_", "", " ", "").Replace(word))
}

// tlsOptions is what a URL says about TLS, in any of the usual spellings.
type tlsOptions struct {
	mode                      tlsMode
	caFile, certFile, keyFile string
}

// systemCAs stands in place of a CA's file for those that the machine trusts.
const systemCAs = "system"

// splitTLS reads the TLS parameters and returns the others.
func splitTLS(params []parameter) (options tlsOptions, others []parameter, err error) {
	for _, param := range params {
		name := fold(param.name)
		if _, isSwitch := tlsSwitches[name]; isSwitch {
			if err := options.addMode(param); err != nil {
				return options, nil, err
			}
		} else if file := options.file(name); file != nil {
			*file = param.value
		} else {
			others = append(others, param)
		}
	}
	return options, others, nil
}

// file returns the field for a folded name, or nil.
func (o *tlsOptions) file(name string) *string {
	switch name {
	case "sslrootcert", "sslca", "tlsca", "serversslcert":
		return &o.caFile
	case "sslcert", "tlscert":
		return &o.certFile
	case "sslkey", "tlskey":
		return &o.keyFile
	}
	return nil
}

// addMode keeps the strictest of the modes that the parameters ask for.
func (o *tlsOptions) addMode(param parameter) error {
	mode, known := tlsModeNames[fold(param.value)]
	if yes, isBoolean := booleans[fold(param.value)]; isBoolean {
		meaning := tlsSwitches[fold(param.name)]
		mode, known = meaning.no, true
		if yes {
			mode = meaning.yes
		}
	}
	if !known {
		return fmt.Errorf("in DB_URL, %s must be one of disable, prefer, require, verify-ca and verify-full", param.name)
	}
	if min(mode, o.mode) == tlsDisabled && max(mode, o.mode) > tlsDisabled {
		return errors.New("DB_URL turns TLS both on and off; keep one of the parameters")
	}
	o.mode = max(o.mode, mode)
	return nil
}

// effectiveMode takes the files into account: to name a CA is to ask that it is checked.
func (o tlsOptions) effectiveMode() tlsMode {
	switch {
	case o.mode == tlsDisabled:
		return tlsDisabled
	case o.caFile == systemCAs:
		return tlsVerifyFull
	case o.caFile != "":
		return max(o.mode, tlsVerifyCA)
	case o.certFile != "" || o.keyFile != "":
		return max(o.mode, tlsRequired)
	}
	return o.mode
}

// wanted reports whether the URL asks for TLS in any way.
func (o tlsOptions) wanted() bool { return o.effectiveMode() > tlsDisabled }

// settled reports whether the URL says outright that there must be TLS, or that there must be none.
func (o tlsOptions) settled() bool { return o.mode == tlsDisabled || o.mode >= tlsRequired }

// config returns nil for a connection without TLS.
func (o tlsOptions) config(host string) (*tls.Config, error) {
	if !o.wanted() {
		return nil, nil
	}
	mode := o.effectiveMode()
	config := &tls.Config{ServerName: host, InsecureSkipVerify: mode != tlsVerifyFull}
	if o.caFile != "" && o.caFile != systemCAs {
		pem, err := os.ReadFile(o.caFile)
		if err != nil {
			return nil, fmt.Errorf("reading the CA that DB_URL names: %w", err)
		}
		config.RootCAs = x509.NewCertPool()
		if !config.RootCAs.AppendCertsFromPEM(pem) {
			return nil, fmt.Errorf("the CA that DB_URL names, %s, holds no certificate in PEM form", o.caFile)
		}
	}
	if mode == tlsVerifyCA {
		config.VerifyConnection = func(state tls.ConnectionState) error { return verifyChain(state.PeerCertificates, config.RootCAs) }
	}
	if o.certFile != "" || o.keyFile != "" {
		if _, err := o.clientCertificate(nil); err != nil {
			return nil, err
		}
		config.GetClientCertificate = o.clientCertificate
	}
	return config, nil
}

// clientCertificate reads the files for each connection, so that a renewal needs no restart.
func (o tlsOptions) clientCertificate(*tls.CertificateRequestInfo) (*tls.Certificate, error) {
	if o.certFile == "" || o.keyFile == "" {
		return nil, errors.New("a client certificate in DB_URL needs both sslcert and sslkey; the server's CA goes in sslrootcert")
	}
	certificate, err := tls.LoadX509KeyPair(o.certFile, o.keyFile)
	if err != nil {
		return nil, fmt.Errorf("reading the client certificate that DB_URL names: %w", err)
	}
	return &certificate, nil
}

// verifyChain checks who signed a server's certificate, but not which host it is for.
func verifyChain(chain []*x509.Certificate, roots *x509.CertPool) error {
	options := x509.VerifyOptions{Roots: roots, Intermediates: x509.NewCertPool()}
	for _, intermediate := range chain[1:] {
		options.Intermediates.AddCert(intermediate)
	}
	_, err := chain[0].Verify(options)
	return err
}

func isTLS(conn net.Conn) bool {
	_, encrypted := conn.(*tls.Conn)
	return encrypted
}

package store

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"io"
	"net"
)

// failureKind says whether a failed transaction is worth another try.
type failureKind int

const (
	// lasting failures would most likely happen again.
	lasting failureKind = iota
	// A conflict is a lost race with another transaction.
	conflict
	// lockTimeout means that another session kept a lock for longer than we wait at a time.
	lockTimeout
	// notReady comes from a cluster's node that takes no queries for now.
	notReady
	// readOnly comes from a server that is not the primary, or no longer is.
	readOnly
)

// diagnosis is what an error of a driver means.
type diagnosis struct {
	kind failureKind
	// cause is in our own words and quotes no name or value, so anyone may
	// read it. It is empty for an error that we do not know.
	cause string
}

func (d diagnosis) transient() bool {
	return d.kind == conflict || d.kind == lockTimeout || d.kind == notReady
}

// What more than one database can report.
var (
	lostRace        = diagnosis{conflict, "the write kept conflicting with other transactions"}
	tableLocked     = diagnosis{lockTimeout, "another session holds a lock on a table or row that is needed"}
	serverReadOnly  = diagnosis{readOnly, "the server is read-only; point DB_URL at the primary, or allow writes"}
	wrongLogin      = diagnosis{lasting, "the server refused the user or the password in DB_URL"}
	noSuchDatabase  = diagnosis{lasting, "the database that DB_URL names does not exist; create it first"}
	lacksPrivilege  = diagnosis{lasting, "the user in DB_URL lacks a privilege"}
	tooManyClients  = diagnosis{lasting, "the server has too many connections"}
	serverDiskFull  = diagnosis{lasting, "the server's disk is full"}
	duplicateKey    = diagnosis{lasting, "a row with the same key exists already"}
	connectionBroke = diagnosis{lasting, "the connection to the server broke"}
)

// diagnoseConnection recognizes the errors that come from the way to a server.
func diagnoseConnection(err error) diagnosis {
	network, isNetwork := errors.AsType[*net.OpError](err)
	switch {
	case holds[x509.UnknownAuthorityError](err):
		return diagnosis{cause: "the server's certificate is from an unknown CA; name the CA's file with sslrootcert in DB_URL"}
	case holds[x509.HostnameError](err):
		return diagnosis{cause: "the server's certificate is not for the host in DB_URL; use a name that it holds, or sslmode=verify-ca"}
	case holds[*tls.CertificateVerificationError](err), holds[x509.CertificateInvalidError](err):
		return diagnosis{cause: "the server's certificate is not valid"}
	case holds[*net.DNSError](err):
		return diagnosis{cause: "the host name in DB_URL cannot be resolved"}
	case errors.Is(err, context.DeadlineExceeded):
		return diagnosis{cause: "the server did not answer in time"}
	case isNetwork:
		return diagnosis{cause: "the connection to the server failed: " + network.Err.Error()}
	case errors.Is(err, driver.ErrBadConn), errors.Is(err, sql.ErrConnDone), errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return connectionBroke
	}
	return diagnosis{}
}

func holds[E error](err error) bool {
	_, found := errors.AsType[E](err)
	return found
}

// explainedError shows our text in place of a driver's, which may quote a user's name or a stored value.
type explainedError struct {
	text string
	err  error
}

func (e *explainedError) Error() string { return e.text }

func (e *explainedError) Unwrap() error { return e.err }

// explain rewords a failure of the database, if we know its cause.
func (d *dialect) explain(err error) error {
	if !errors.Is(err, ErrUnavailable) || holds[*explainedError](err) {
		return err
	}
	cause := d.diagnose(err).cause
	if cause == "" {
		return err
	}
	summary := ErrUnavailable
	if errors.Is(err, ErrOutcomeUnknown) {
		summary = ErrOutcomeUnknown
	}
	return &explainedError{text: summary.Error() + ": " + cause, err: err}
}

// explainInFull keeps the driver's text after the cause. It is for the operator who starts a command.
func (d *dialect) explainInFull(err error) error {
	if cause := d.diagnose(err).cause; cause != "" {
		return fmt.Errorf("%s (%w)", cause, err)
	}
	return err
}

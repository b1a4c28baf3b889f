package servertest

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"os"
	"path/filepath"
	"testing"
	"time"
)

// CA is a private certificate authority whose files any user may read.
type CA struct {
	// File holds its certificate.
	File string

	dir         string
	certificate *x509.Certificate
	key         *ecdsa.PrivateKey
}

// NewCA returns a CA whose files go when the test ends.
func NewCA(t testing.TB) *CA {
	// Not t.TempDir, which the user of a database server cannot enter.
	ca := &CA{dir: Must(os.MkdirTemp("", "irdb-ca")), key: Must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))}
	t.Cleanup(func() { _ = os.RemoveAll(ca.dir) })
	Must(0, os.Chmod(ca.dir, 0o755))
	template := certificateFor(filepath.Base(ca.dir))
	template.IsCA, template.BasicConstraintsValid, template.KeyUsage = true, true, x509.KeyUsageCertSign
	der := Must(x509.CreateCertificate(rand.Reader, template, template, ca.key.Public(), ca.key))
	ca.certificate, ca.File = Must(x509.ParseCertificate(der)), ca.write("ca.pem", "CERTIFICATE", der)
	return ca
}

// Issue returns the files of a certificate for a host name or a user.
func (ca *CA) Issue(name string) (certFile, keyFile string) {
	key, template := Must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader)), certificateFor(name)
	template.DNSNames = []string{name}
	der := Must(x509.CreateCertificate(rand.Reader, template, ca.certificate, key.Public(), ca.key))
	return ca.write(name+".pem", "CERTIFICATE", der), ca.write(name+".key", "PRIVATE KEY", Must(x509.MarshalPKCS8PrivateKey(key)))
}

func certificateFor(name string) *x509.Certificate {
	return &x509.Certificate{Subject: pkix.Name{CommonName: name}, NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().Add(24 * time.Hour)}
}

func (ca *CA) write(name, kind string, der []byte) string {
	path := filepath.Join(ca.dir, name)
	Must(0, os.WriteFile(path, pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der}), 0o644))
	return path
}

// StartDatabaseWithTLS starts a server with a certificate for "localhost". It
// trusts the CA's client certificates. PostgreSQL lets the superuser in
// without TLS, "app" with TLS and a password, and "holder" with a certificate.
func StartDatabaseWithTLS(t testing.TB, kind string, ca *CA) *Database {
	t.Helper()
	d := newDatabase(t, kind)
	certFile, keyFile := ca.Issue("localhost")
	d.install()
	if kind == Postgres {
		// It insists on a key that only its own user can read.
		d.run("install", "-m", "600", keyFile, "data/server.key")
		rules := "host all irdb 127.0.0.1/32 trust\nhostssl all app 127.0.0.1/32 scram-sha-256\nhostssl all holder 127.0.0.1/32 cert\n"
		Must(0, os.WriteFile(filepath.Join(d.dir, "data", "pg_hba.conf"), []byte(rules), 0o600))
		d.flags = []string{"-c", "ssl=on", "-c", "ssl_cert_file=" + certFile, "-c", "ssl_ca_file=" + ca.File}
	} else {
		d.flags = []string{"--ssl-cert=" + certFile, "--ssl-key=" + keyFile, "--ssl-ca=" + ca.File, "--skip-name-resolve"}
	}
	d.Start()
	return d
}

package auth

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/base32"
	"encoding/hex"
	"strings"

	"github.com/irdb-project/irdb/api"
)

var kindPrefixes = map[api.TokenKind]string{
	api.TokenReporter: "irdb_rep_",
	api.TokenConsumer: "irdb_con_",
	api.TokenAdmin:    "irdb_adm_",
	api.TokenService:  "irdb_svc_",
}

const (
	tokenBytes = 20
	// tokenLength and shownLength count the characters after the kind's prefix.
	tokenLength = 32
	shownLength = 8
)

// NewToken returns a random token of a kind.
func NewToken(kind api.TokenKind) string {
	var secret [tokenBytes]byte
	_, _ = rand.Read(secret[:]) // never fails
	return kindPrefixes[kind] + base32.StdEncoding.EncodeToString(secret[:])
}

func hasTokenShape(raw string, kind api.TokenKind) bool {
	secret, hasPrefix := strings.CutPrefix(raw, kindPrefixes[kind])
	return hasPrefix && len(secret) == tokenLength
}

// TokenHash returns what is stored in place of a token.
func TokenHash(raw string) string {
	sum := sha256.Sum256([]byte(raw))
	return hex.EncodeToString(sum[:])
}

// TokenPrefix returns the start of a token, which is stored and shown.
func TokenPrefix(raw string) string { return raw[:len(raw)-tokenLength+shownLength] }

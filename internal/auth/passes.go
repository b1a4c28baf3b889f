package auth

import (
	"context"
	"crypto/aes"
	"crypto/cipher"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/irdb-project/irdb/api"
)

const passLife = time.Hour

// Pass stands in for a reporter's token for a while, for a protocol whose clients sign in and may log
// what they get. It holds the token, encrypted with a key that follows from the token's stored hash.
// So every replica can read it, nothing is stored, and neither a pass nor the database gives the token away.
type Pass struct {
	Text    string
	Expires time.Time
}

// SignInReporter returns a pass, if the token is valid and belongs to the reporter of that name.
// Otherwise its error is a [LoginError].
func (s *Service) SignInReporter(ctx context.Context, name, token string) (Pass, error) {
	caller, err := s.Authorize(ctx, Credentials{Token: token}, Access{Kind: api.TokenReporter})
	switch reporter := s.engine.View().Catalog.Reporters.ByName(name); {
	case reporter == nil:
		return Pass{}, &LoginError{}
	case err != nil || reporter.ID != caller.ReporterID:
		return Pass{}, &LoginError{Reporter: reporter.Name}
	}
	return s.issuePass(caller, token), nil
}

// LoginError is a refused sign-in. Reporter is empty if none has the name; only the log may tell that.
type LoginError struct{ Reporter string }

func (*LoginError) Error() string { return ErrUnauthorized.Error() }

// UsePass returns the reporter that a pass stands for. A pass stops working when its token does.
func (s *Service) UsePass(ctx context.Context, pass string) (Caller, error) {
	return s.Authorize(ctx, Credentials{Token: s.tokenIn(ctx, pass)}, Access{Kind: api.TokenReporter})
}

// RenewPass returns a new pass for one that still works.
func (s *Service) RenewPass(ctx context.Context, pass string) (Pass, error) {
	token := s.tokenIn(ctx, pass)
	caller, err := s.Authorize(ctx, Credentials{Token: token}, Access{Kind: api.TokenReporter})
	if err != nil {
		return Pass{}, err
	}
	return s.issuePass(caller, token), nil
}

// issuePass writes "ID.EXPIRY.SEALED". The seal covers the first two parts too.
func (s *Service) issuePass(caller Caller, token string) Pass {
	expires := s.engine.Now().Add(passLife).Truncate(time.Second)
	claims := fmt.Sprintf("%d.%d", caller.Token.ID, expires.Unix())
	sealed := passCipher(caller.Token.Hash).Seal(nil, nil, []byte(token), []byte(claims))
	return Pass{Text: claims + "." + base64.RawURLEncoding.EncodeToString(sealed), Expires: expires}
}

// tokenIn returns "" for a pass that is malformed, altered or expired.
func (s *Service) tokenIn(ctx context.Context, pass string) string {
	parts := strings.SplitN(pass, ".", 3)
	if len(parts) != 3 {
		return ""
	}
	id, _ := strconv.ParseInt(parts[0], 10, 64)
	expires, _ := strconv.ParseInt(parts[1], 10, 64)
	sealed, err := base64.RawURLEncoding.DecodeString(parts[2])
	if err != nil || expires <= s.engine.Now().Unix() {
		return ""
	}
	stored := s.engine.View().Catalog.Tokens.ByID(id)
	if stored == nil {
		// Another process may have issued it a moment ago.
		stored = s.engine.FreshView(ctx).Catalog.Tokens.ByID(id)
	}
	if stored == nil {
		return ""
	}
	token, _ := passCipher(stored.Hash).Open(nil, nil, sealed, []byte(parts[0]+"."+parts[1]))
	return string(token)
}

func passCipher(tokenHash string) cipher.AEAD {
	key := sha256.Sum256([]byte("irdb pass\n" + tokenHash))
	block, _ := aes.NewCipher(key[:])              // fails only for a key of another length
	aead, _ := cipher.NewGCMWithRandomNonce(block) // fails only for another cipher
	return aead
}

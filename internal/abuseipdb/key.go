package abuseipdb

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/auth"
)

// paddedKeyLength is that of AbuseIPDB's keys, on which some clients insist. A token may be filled up to it with zeros.
const paddedKeyLength = 80

func (h *Handler) authorize(c *call, needed api.TokenKind) (auth.Caller, error) {
	key := withoutPadding(cmp.Or(c.r.Header.Get("Key"), c.params.text("key")))
	caller, err := h.Auth.Authorize(c.r.Context(), auth.Credentials{Token: key}, auth.Access{Kind: needed})
	if !errors.Is(err, auth.ErrUnauthorized) {
		return caller, err
	}
	// The answer depends on the form of the key alone, so it never tells whether a token exists.
	detail := fmt.Sprintf("Authentication failed. This route needs a valid %s token, in the header Key or the query parameter key.", needed)
	for _, kind := range []api.TokenKind{api.TokenReporter, api.TokenConsumer, api.TokenAdmin, api.TokenService} {
		if kind != needed && strings.HasPrefix(key, kind.Mark()) {
			detail += fmt.Sprintf(" This key starts with %s, as %s tokens do.", kind.Mark(), kind)
		}
	}
	return caller, &failure{Status: http.StatusUnauthorized, Detail: detail}
}

func withoutPadding(key string) string {
	length := len(api.TokenConsumer.Mark()) + api.TokenSecretLength
	if len(key) == paddedKeyLength && strings.Trim(key[length:], "0") == "" {
		return key[:length]
	}
	return key
}

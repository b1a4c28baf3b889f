package crowdsec

import (
	"compress/gzip"
	"net/http"
	"strings"

	"github.com/irdb-project/irdb/internal/validate"
)

// unpack makes the request's body read as plain text. Newer engines compress all but short ones.
func unpack(r *http.Request) error {
	switch strings.ToLower(r.Header.Get("Content-Encoding")) {
	case "", "identity":
		return nil
	case "gzip":
		plain, err := gzip.NewReader(r.Body)
		if err != nil {
			return validate.Invalid("body", "is not gzip, as Content-Encoding says")
		}
		r.Body, r.ContentLength = plain, -1
		return nil
	}
	return validate.Invalid("Content-Encoding", "must be gzip, or absent")
}

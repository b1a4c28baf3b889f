package httpapi

import (
	"bytes"
	"cmp"
	"embed"
	"io"
	"mime"
	"net/http"
	"path"

	"github.com/klauspost/compress/gzip"
	swagger "github.com/swaggest/swgui/v5/static"

	"github.com/irdb-project/irdb/internal/httpkit"
	"github.com/irdb-project/irdb/internal/validate"
)

//go:embed viewer
var viewerFiles embed.FS

// viewerFile serves the page at /api/docs and, from the binary, all that it loads.
func viewerFile(c *call) error {
	name := cmp.Or(c.r.PathValue("file"), "index.html")
	var content io.Reader
	if own, err := viewerFiles.ReadFile("viewer/" + name); err == nil {
		content = bytes.NewReader(own)
	} else if packed, err := swagger.FS.ReadFile(name + ".gz"); err != nil {
		return validate.ErrNotFound
	} else if content, err = gzip.NewReader(bytes.NewReader(packed)); err != nil {
		return err
	}
	header := c.w.Header()
	header.Set("Content-Type", mime.TypeByExtension(path.Ext(name)))
	header.Set("Content-Security-Policy", "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; frame-ancestors 'none'")
	header["X-Content-Type-Options"] = httpkit.NoSniff
	c.begin(http.StatusOK)
	_, err := io.Copy(c.w, content)
	return err
}

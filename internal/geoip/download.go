package geoip

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/oschwald/maxminddb-golang/v2"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/atomicfile"
	"github.com/irdb-project/irdb/internal/outbound"
)

const maxDatabaseBytes = 512 << 20

// CheckCredential returns a refusal if the provider needs a credential that is not set.
func (l *Locator) CheckCredential() error {
	missing := ""
	if l.settings.Provider == "maxmind" && l.settings.MaxMindKey == "" {
		missing = "MAXMIND_LICENSE_KEY"
	} else if l.settings.Provider == "ipinfo" && l.settings.IPinfoToken == "" {
		missing = "IPINFO_TOKEN"
	}
	if missing == "" {
		return nil
	}
	return &api.Error{Code: api.CodeNoCredential, Provider: l.settings.Provider, Missing: missing, Message: "set " + missing + " and restart"}
}

// Refresh downloads the provider's files, and returns how many it replaced. It
// replaces none until all have been verified.
func (l *Locator) Refresh(ctx context.Context) (replaced int, err error) {
	var files [][]byte
	switch l.settings.Provider {
	case "dbip":
		files, err = downloadEach(ctx, l.fromDBIP, "country", "asn")
	case "maxmind":
		files, err = downloadEach(ctx, l.fromMaxMind, "GeoLite2-Country", "GeoLite2-ASN")
	case "ipinfo":
		files, err = l.fromIPinfo(ctx)
	}
	for i := 0; err == nil && i < len(files); i++ {
		if err = verify(files[i]); err != nil {
			err = fmt.Errorf("the download for %s is no usable database: %w", fileNames[i], err)
		}
	}
	for i := 0; err == nil && i < len(files); i++ {
		if err = replaceFile(filepath.Join(l.dir, fileNames[i]), files[i]); err == nil {
			replaced++
		}
	}
	if err == nil && len(files) == 1 {
		// One file has both facts, and another provider's must not override it.
		if err = os.Remove(filepath.Join(l.dir, fileNames[1])); errors.Is(err, os.ErrNotExist) {
			err = nil
		}
	}
	return replaced, errors.Join(err, l.Load())
}

func downloadEach(ctx context.Context, download func(context.Context, string) ([]byte, error), editions ...string) (files [][]byte, err error) {
	for _, edition := range editions {
		file, err := download(ctx, edition)
		if err != nil {
			return nil, fmt.Errorf("downloading %s: %w", edition, err)
		}
		files = append(files, file)
	}
	return files, nil
}

// verify walks the whole tree. The library's own check refuses harmless metadata of real files.
func verify(content []byte) error {
	reader, err := maxminddb.OpenBytes(content)
	if err != nil {
		return err
	}
	useful := false
	for record := range reader.Networks() {
		if record.Err() != nil {
			return record.Err()
		}
		useful = useful || countryOf(record) != [2]byte{} || asnOf(record) != 0
	}
	if !useful {
		return errors.New("it names no country or network")
	}
	return nil
}

func replaceFile(path string, content []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	return atomicfile.WriteBytes(path, content, 0o600)
}

// withoutCredential is a redirect policy. Downloads move to a storage host, which must see none.
func withoutCredential(next *http.Request, via []*http.Request) error {
	next.Header.Del("Authorization")
	return outbound.WithoutReferer(next, via)
}

func (l *Locator) get(ctx context.Context, host, path string, account *url.Userinfo) ([]byte, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, strings.TrimRight(cmp.Or(l.settings.BaseURL, host), "/")+path, nil)
	if err != nil {
		return nil, outbound.WithoutURL(err)
	}
	request.Header.Set("User-Agent", "irdb")
	request.Header.Set("Accept-Encoding", "identity")
	if key, set := account.Password(); set {
		request.SetBasicAuth(account.Username(), key)
	}
	response, err := l.client.Do(request)
	if err != nil {
		return nil, outbound.WithoutURL(err)
	}
	defer func() { _ = response.Body.Close() }()
	if response.StatusCode != http.StatusOK {
		return nil, fmt.Errorf("the provider answered %d %s", response.StatusCode, http.StatusText(response.StatusCode))
	}
	return readBounded(response.Body)
}

func readBounded(source io.Reader) ([]byte, error) {
	content, err := io.ReadAll(io.LimitReader(source, maxDatabaseBytes+1))
	if len(content) > maxDatabaseBytes {
		return nil, fmt.Errorf("it is larger than %d MiB", maxDatabaseBytes>>20)
	}
	return content, err
}

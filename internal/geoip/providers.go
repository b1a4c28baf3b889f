package geoip

import (
	"archive/tar"
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/klauspost/compress/gzip"
)

func (l *Locator) fromDBIP(ctx context.Context, edition string) (packed []byte, err error) {
	now := l.now().UTC()
	// A month's file may be missing during its first days, and the status for that is not documented.
	for back := range 2 {
		month := time.Date(now.Year(), now.Month()-time.Month(back), 1, 0, 0, 0, 0, time.UTC).Format("2006-01")
		if packed, err = l.get(ctx, "https://download.db-ip.com", "/free/dbip-"+edition+"-lite-"+month+".mmdb.gz", nil); err == nil {
			break
		}
	}
	if err != nil {
		return nil, err
	}
	unpacked, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		return nil, err
	}
	return readBounded(unpacked)
}

func (l *Locator) fromMaxMind(ctx context.Context, edition string) ([]byte, error) {
	get := func(suffix string) ([]byte, error) {
		const host = "https://download.maxmind.com"
		if l.settings.MaxMindAccount != "" {
			return l.get(ctx, host, "/geoip/databases/"+edition+"/download?suffix="+suffix, url.UserPassword(l.settings.MaxMindAccount, l.settings.MaxMindKey))
		}
		return l.get(ctx, host, "/app/geoip_download?"+url.Values{"edition_id": {edition}, "license_key": {l.settings.MaxMindKey}, "suffix": {suffix}}.Encode(), nil)
	}
	archive, err := get("tar.gz")
	if err != nil {
		return nil, err
	}
	// The checksum's address is not documented. Without it, gzip's own still guards the content.
	if sum, err := get("tar.gz.sha256"); err == nil && !strings.HasPrefix(strings.ToLower(string(sum)), hexSum(archive)) {
		return nil, errChecksum
	}
	unpacked, err := gzip.NewReader(bytes.NewReader(archive))
	if err != nil {
		return nil, err
	}
	content, err := readBounded(unpacked)
	for members := tar.NewReader(bytes.NewReader(content)); err == nil; {
		var member *tar.Header
		if member, err = members.Next(); err == nil && strings.HasSuffix(member.Name, ".mmdb") {
			return readBounded(members)
		}
	}
	return nil, fmt.Errorf("looking for a database in the archive: %w", err)
}

var errChecksum = errors.New("it does not match the provider's checksum")

func hexSum(content []byte) string { return fmt.Sprintf("%x", sha256.Sum256(content)) }

// fromIPinfo returns no file if ours is the newest, since downloads are rationed.
func (l *Locator) fromIPinfo(ctx context.Context) ([][]byte, error) {
	const host, path = "https://ipinfo.io", "/data/ipinfo_lite.mmdb"
	query := "?token=" + url.QueryEscape(l.settings.IPinfoToken)
	var published struct{ Checksums struct{ SHA256 string } }
	listing, err := l.get(ctx, host, path+"/checksums"+query, nil)
	if err == nil {
		err = json.Unmarshal(listing, &published)
	}
	if err != nil {
		return nil, fmt.Errorf("fetching the checksum: %w", err)
	}
	if ours, err := os.ReadFile(filepath.Join(l.dir, fileNames[0])); err == nil && hexSum(ours) == published.Checksums.SHA256 {
		return nil, nil
	}
	file, err := l.get(ctx, host, path+query, nil)
	if err == nil && hexSum(file) != published.Checksums.SHA256 {
		err = errChecksum
	}
	if err != nil {
		return nil, fmt.Errorf("downloading ipinfo_lite: %w", err)
	}
	return [][]byte{file}, nil
}

package listfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/klauspost/compress/gzip"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/irdb-project/irdb/api"
)

// decode returns a file as UTF-8 with "\n" line ends and plain spaces.
func decode(source io.Reader) (string, error) {
	raw, err := unpack(source)
	if err != nil {
		return "", err
	}
	if bytes.HasPrefix(raw, []byte("PK\x03\x04")) {
		return "", errors.New("it is a zip archive or a spreadsheet; unpack it, or save it as CSV")
	}
	if found := encodingOf(raw); found != nil {
		if raw, err = found.NewDecoder().Bytes(raw); err != nil {
			return "", err
		}
	}
	if bytes.IndexByte(bytes.TrimRight(raw, "\x00"), 0) >= 0 {
		return "", errors.New("it is not text; save it as text or CSV")
	}
	text := strings.TrimRight(string(raw), "\x00\x1a")
	for _, swap := range [][2]string{
		{"\r\n", "\n"}, {"\r", "\n"}, {"\ufeff", ""}, {"\u200b", ""}, {"\u200e", ""}, {"\u00a0", " "}, {"\u202f", " "},
		{"\u2013", "-"}, {"\u201c", `"`}, {"\u201d", `"`},
	} {
		// In JSON a typographic quote is content, and must not end a string.
		if swap[1] != `"` || !isJSON(strings.TrimSpace(text)) {
			text = strings.ReplaceAll(text, swap[0], swap[1])
		}
	}
	return text, nil
}

// unpack reads a file, and decompresses it if it is gzip. It measures the content
// first, so that a decompression bomb is refused in little memory.
func unpack(source io.Reader) ([]byte, error) {
	raw, err := readLimited(source)
	if err != nil || !bytes.HasPrefix(raw, []byte{0x1f, 0x8b}) {
		return raw, err
	}
	size, err := gunzip(io.Discard, raw)
	if err != nil {
		return nil, fmt.Errorf("unpacking it: %w", err)
	} else if size > api.MaxFeedBytes {
		return nil, ErrTooLarge
	}
	content := bytes.NewBuffer(make([]byte, 0, size+bytes.MinRead))
	_, err = gunzip(content, raw)
	return content.Bytes(), err
}

// gunzip stops one byte past the limit.
func gunzip(to io.Writer, packed []byte) (int64, error) {
	unpacker, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		return 0, err
	}
	return io.Copy(to, io.LimitReader(unpacker, api.MaxFeedBytes+1))
}

// readLimited reads in pieces, so that a file over the limit is refused without being copied.
func readLimited(source io.Reader) ([]byte, error) {
	const pieceSize = 1 << 20
	var pieces [][]byte
	for size := 0; ; {
		piece, err := io.ReadAll(io.LimitReader(source, pieceSize))
		if err != nil {
			return nil, fmt.Errorf("reading it: %w", err)
		}
		size += len(piece)
		if size > api.MaxFeedBytes {
			return nil, ErrTooLarge
		}
		pieces = append(pieces, piece)
		if len(piece) < pieceSize {
			return bytes.Join(pieces, nil), nil
		}
	}
}

// encodingOf returns nil for UTF-8.
func encodingOf(raw []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(raw, []byte(mark)) }
	// Lists are mostly ASCII, so UTF-16 shows by its NULs even without a byte order mark.
	var nuls [2]int
	head := raw[:min(len(raw), 1024)]
	for i, b := range head {
		if b == 0 {
			nuls[i%2]++
		}
	}
	switch {
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\xff\xfe"), starts("\xfe\xff"), nuls[1] > len(head)/4 && nuls[0] < nuls[1]/4:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case nuls[0] > len(head)/4 && nuls[1] < nuls[0]/4:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	case utf8.Valid(raw):
		return nil
	case starts("\ufeff"):
		return unicode.UTF8BOM
	}
	// Addresses are the same in every legacy code page, so any of them will do.
	return charmap.Windows1252
}

package listfile

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"iter"
	"regexp"
	"strings"
)

const (
	// maxLineBytes is the most of a line that is held at once.
	maxLineBytes = 1 << 20
	delimiters   = "\t,;|"
)

// line is a line that is not blank, without the spaces around it. Tabs stay, since they mark columns.
type line struct {
	number    int
	text      string
	isComment bool
	// isPiece says that the line is longer than maxLineBytes, and that this is a part of it.
	isPiece bool
}

// uncommented returns the text without the marks that start a comment.
func (l line) uncommented() string {
	if !l.isComment {
		return l.text
	}
	text := strings.TrimLeft(l.text, " \t")
	if rest, quoted := strings.CutPrefix(text, `"`); quoted {
		return `"` + strings.TrimLeft(rest, "#;/ ")
	}
	return strings.TrimLeft(text, "#;/ ")
}

// lineReader splits decoded text into lines. It cuts an overlong one between words.
type lineReader struct {
	source *bufio.Reader
	// err is why the lines ended early.
	err     error
	ended   bool
	sawText bool
	last    line
	// midLine says that the last line goes on. carried is the start of its next piece.
	midLine bool
	carried []byte
	// returned holds lines that were given back, last first.
	returned []line
}

func newLineReader(source io.Reader) *lineReader {
	return &lineReader{source: bufio.NewReaderSize(source, 32<<10)}
}

var terminalColor = regexp.MustCompile("\x1b\\[[0-9;]*[mK]")

var quoteStraightener = strings.NewReplacer("\u201c", `"`, "\u201d", `"`, "\u2018", "'", "\u2019", "'")

func (r *lineReader) next() (line, bool) {
	if n := len(r.returned); n > 0 {
		l := r.returned[n-1]
		r.returned = r.returned[:n-1]
		return l, true
	}
	for !r.ended {
		continues := r.midLine
		text := string(bytes.Trim(r.readPiece(), " \n"))
		if strings.IndexByte(text, 0xe2) >= 0 {
			text = quoteStraightener.Replace(text)
		}
		if strings.IndexByte(text, '\x1b') >= 0 {
			text = strings.Trim(terminalColor.ReplaceAllString(text, ""), " ")
		}
		if !continues {
			start := strings.TrimLeft(text, " \t\"")
			r.last.number++
			r.last.isComment = start != "" && (start[0] == '#' || start[0] == ';' || strings.HasPrefix(start, "//"))
		}
		r.last.text, r.last.isPiece = text, continues || r.midLine
		if r.err == nil && strings.TrimSpace(text) != "" {
			r.sawText = true
			return r.last, true
		}
	}
	return line{}, false
}

// readPiece returns bytes that are valid until the next call.
func (r *lineReader) readPiece() []byte {
	piece := r.carried
	r.carried, r.midLine = nil, false
	for len(piece) < maxLineBytes {
		more, err := r.source.ReadSlice('\n')
		if err == nil && piece == nil {
			return more
		}
		piece = append(piece, more...)
		if errors.Is(err, bufio.ErrBufferFull) {
			continue
		}
		r.ended = err != nil
		if !errors.Is(err, io.EOF) {
			r.err = err
		}
		return piece
	}
	// A space is the second choice, since it may lie within a range.
	cut := bytes.LastIndexAny(piece, delimiters)
	if cut < len(piece)/2 {
		cut = bytes.LastIndexByte(piece, ' ')
	}
	if cut < len(piece)/2 {
		cut = len(piece) - 1
	}
	r.carried, r.midLine = bytes.Clone(piece[cut+1:]), true
	return piece[:cut+1]
}

// joinContinued adds the lines that follow a final backslash, which separator replaces.
func (r *lineReader) joinContinued(l line, separator string) line {
	for strings.HasSuffix(l.text, `\`) && len(l.text) < maxLineBytes/16 {
		next, _ := r.next()
		l.text = strings.TrimSuffix(l.text, `\`) + separator + next.text
	}
	return l
}

// giveBack makes next return these lines again.
func (r *lineReader) giveBack(lines []line) {
	for i := len(lines) - 1; i >= 0; i-- {
		r.returned = append(r.returned, lines[i])
	}
}

// content yields the lines that are no comments.
func (r *lineReader) content() iter.Seq[line] {
	return func(yield func(line) bool) {
		for l, more := r.next(); more; l, more = r.next() {
			if !l.isComment && !yield(l) {
				return
			}
		}
	}
}

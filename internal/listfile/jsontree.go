package listfile

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
)

const (
	maxJSONDepth = 64
	// maxTokenBytes bounds a single string, which the decoder holds whole.
	maxTokenBytes = 16 << 20
	maxBlankLines = 1 << 21
	// maxHeldBytes is roughly how much of a document is gathered before it is read in parts.
	maxHeldBytes = 4 << 20
	nodeBytes    = 100
	// maxKeptFields is how many fields of an object outlive its reading in parts.
	maxKeptFields = 100
)

// node is a JSON value, as far as it has been decoded and not yet read.
type node struct {
	kind jsontext.Kind
	// done marks a field that was read with an earlier part, and is kept only to describe its object.
	done bool
	// partlyRead says that some of what the node holds was read before its end.
	partlyRead bool
	line       int
	// key is empty for an array's item. text is the value of a scalar.
	key, text string
	children  []node
}

func (n *node) isObject() bool { return n.kind == '{' }
func (n *node) isArray() bool  { return n.kind == '[' }
func (n *node) isString() bool { return n.kind == '"' }

// field returns an object's member, or an empty node.
func (n *node) field(key string) *node {
	for i := range n.children {
		if n.children[i].key == key {
			return &n.children[i]
		}
	}
	return &absent
}

var absent node

// values calls visit with each scalar at a path such as "asn.name", and with each item where it meets an array.
func (n *node) values(path string, visit func(string)) {
	if !n.isObject() && !n.isArray() && path == "" {
		visit(n.text)
	}
	for i := range n.children {
		child := &n.children[i]
		length := len(child.key)
		switch {
		case n.isArray():
			child.values(path, visit)
		case length == 0 || length > len(path) || !strings.EqualFold(path[:length], child.key):
		case length == len(path):
			child.values("", visit)
		case path[length] == '.':
			child.values(path[length+1:], visit)
		}
	}
}

// treeDecoder builds nodes from a stream. A record is handed on whole, so that the order
// of its fields does not matter. A container that outgrows maxHeldBytes is handed on in parts.
type treeDecoder struct {
	decoder *jsontext.Decoder
	// open holds the containers being decoded, outermost first.
	open []*node
	// onPart reads what the last of the open containers holds so far.
	onPart func(open []*node) error
	// onLateField is told of a field that comes after a part of its object was read.
	onLateField func(key string) error

	read int64
	line int
	// breaks holds the offsets of the line breaks that were read but not yet passed.
	breaks []int32
}

func newTreeDecoder(source io.Reader, firstLine int) *treeDecoder {
	d := &treeDecoder{line: firstLine}
	d.decoder = jsontext.NewDecoder(readerFunc(func(buffer []byte) (int, error) {
		if d.read-d.decoder.InputOffset() > maxTokenBytes {
			return 0, fmt.Errorf("a value is longer than %d MiB", maxTokenBytes>>20)
		}
		if len(d.breaks) > maxBlankLines {
			return 0, errors.New("its JSON has over a million blank lines in a row")
		}
		n, err := source.Read(buffer[:min(len(buffer), 64<<10)])
		for i, c := range buffer[:n] {
			if c == '\n' {
				d.breaks = append(d.breaks, int32(d.read)+int32(i))
			}
		}
		d.read += int64(n)
		return n, err
	}), jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))
	return d
}

// lineAt takes offsets that never decrease.
func (d *treeDecoder) lineAt(offset int64) int {
	for len(d.breaks) > 0 && int64(d.breaks[0]) < offset {
		d.line, d.breaks = d.line+1, d.breaks[1:]
	}
	return d.line
}

func (d *treeDecoder) token() (jsontext.Token, error) {
	token, err := d.decoder.ReadToken()
	if err == nil || errors.Is(err, io.EOF) && len(d.open) == 0 {
		return token, err
	}
	syntax, isSyntax := errors.AsType[*jsontext.SyntacticError](err)
	switch unread := strings.TrimSpace(string(d.decoder.UnreadBuffer())); {
	case !isSyntax:
		return token, readError(sourceError(err))
	case errors.Is(err, io.ErrUnexpectedEOF):
		return token, errors.New("its JSON is cut off")
	case len(d.open) == 0 && strings.Trim(unread, "`") == "": // the end of a code fence
		return token, io.EOF
	default:
		return token, fmt.Errorf("its JSON is broken near line %d (%.40q): %w", d.lineAt(syntax.ByteOffset), unread, syntax.Err)
	}
}

// sourceError drops the decoder's own wording from an error of the source.
func sourceError(err error) error {
	if cause := errors.Unwrap(err); cause != nil {
		return cause
	}
	return err
}

// decode reads the next value into n, and returns how much memory it holds.
func (d *treeDecoder) decode(n *node) (size int, err error) {
	token, err := d.token()
	if err != nil {
		return 0, err
	}
	n.kind, n.line = token.Kind(), d.lineAt(d.decoder.InputOffset())
	if !n.isObject() && !n.isArray() {
		n.text = token.String()
		return nodeBytes + len(n.text), nil
	}
	if len(d.open) == maxJSONDepth {
		return 0, fmt.Errorf("its JSON nests too deeply near line %d", n.line)
	}
	d.open = append(d.open, n)
	for next := d.decoder.PeekKind(); next != '}' && next != ']'; next = d.decoder.PeekKind() {
		childSize, err := d.decodeChild(n)
		if err != nil {
			return 0, err
		}
		// Deeper containers get less room, which bounds the sum.
		size += childSize
		if size > maxHeldBytes/len(d.open) {
			if err := d.handOnPart(n); err != nil {
				return 0, err
			}
			size = 0
		}
	}
	_, err = d.token()
	d.open = d.open[:len(d.open)-1]
	return nodeBytes + size, err
}

func (d *treeDecoder) decodeChild(parent *node) (size int, err error) {
	var key string
	if parent.isObject() {
		token, err := d.token()
		if err != nil {
			return 0, err
		}
		key = token.String()
		if len(key) > maxLineBytes/16 {
			key = strings.Clone(key[:maxLineBytes/16])
		}
		if parent.partlyRead {
			if err := d.onLateField(key); err != nil {
				return 0, err
			}
		}
	}
	if parent.children == nil {
		parent.children = make([]node, 0, 4)
	}
	parent.children = append(parent.children, node{key: key})
	size, err = d.decode(&parent.children[len(parent.children)-1])
	return size + len(key), err
}

func (d *treeDecoder) handOnPart(n *node) error {
	if err := d.onPart(d.open); err != nil {
		return err
	}
	for _, container := range d.open {
		container.partlyRead = true
	}
	kept := 0
	n.children = slices.DeleteFunc(n.children, func(child node) bool {
		if n.isArray() || kept == maxKeptFields || !child.isSmall() {
			return true
		}
		kept++
		return false
	})
	for i := range n.children {
		n.children[i].done = true
	}
	return nil
}

// isSmall reports whether a node is a short scalar, or a short array of those.
func (n *node) isSmall() bool {
	return len(n.key)+len(n.text) < 200 && !n.isObject() && len(n.children) < 50 &&
		!slices.ContainsFunc(n.children, func(item node) bool { return item.children != nil || !item.isSmall() })
}

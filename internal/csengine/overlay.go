package csengine

import (
	"bytes"
	"errors"
	"io"
	"reflect"
	"slices"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"
)

// The user's overlay of the configuration may hold other settings, so we change one key in it.
// A comment marks that as ours, and says whether it had a value before.
const (
	addedMark    = `# added by "irdb join"; "irdb leave" removes it`
	replacedMark = `# was true before "irdb join"; "irdb leave" restores it`
)

var enablePath = []string{"api", "server", "enable"}

var errOverlayShape = errors.New("cannot be edited safely; set api.server.enable to false in it yourself")

// parseOverlay returns a document whose one child is a mapping.
func parseOverlay(text []byte) (*yaml.Node, error) {
	// The parser takes UTF-16 too, on which the encoder can panic.
	if !utf8.Valid(text) {
		return nil, errOverlayShape
	}
	var document, second yaml.Node
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	switch err := decoder.Decode(&document); {
	case errors.Is(err, io.EOF):
		// The parser drops the comments of a file that has nothing else.
		return &yaml.Node{Kind: yaml.DocumentNode, HeadComment: strings.TrimSpace(string(text)), Content: []*yaml.Node{{Kind: yaml.MappingNode}}}, nil
	case err != nil:
		return nil, err
	case !errors.Is(decoder.Decode(&second), io.EOF) || !asMapping(document.Content[0]):
		return nil, errOverlayShape
	}
	return &document, nil
}

// asMapping reports whether keys can be added to a node, with no effect elsewhere. It makes a mapping of an empty one.
func asMapping(node *yaml.Node) bool {
	if node.Kind == yaml.ScalarNode && node.Tag == "!!null" {
		node.Kind, node.Tag, node.Value = yaml.MappingNode, "", ""
	}
	node.Style &^= yaml.FlowStyle // which has no room for our comment
	return node.Kind == yaml.MappingNode && node.Anchor == "" && indexOf(node, "<<") < 0
}

// indexOf returns the place of a key's value in a mapping, or -1.
func indexOf(mapping *yaml.Node, key string) int {
	for i := 1; mapping.Kind == yaml.MappingNode && i < len(mapping.Content); i += 2 {
		if mapping.Content[i-1].Value == key {
			return i
		}
	}
	return -1
}

// encodeOverlay returns nil if there is neither a setting nor a comment.
func encodeOverlay(document *yaml.Node) ([]byte, error) {
	if len(document.Content[0].Content) == 0 {
		if comments := strings.TrimSpace(document.HeadComment + "\n" + document.FootComment); comments != "" {
			return []byte(comments + "\n"), nil
		}
		return nil, nil
	}
	spellOutNulls(document, false)
	var text bytes.Buffer
	encoder := yaml.NewEncoder(&text)
	encoder.SetIndent(2)
	if err := errors.Join(encoder.Encode(document), encoder.Close()); err != nil {
		return nil, err
	}
	// The encoder changes the meaning of some odd documents.
	var meant, written map[string]any
	if document.Decode(&meant) == nil && (yaml.Unmarshal(text.Bytes(), &written) != nil || !reflect.DeepEqual(meant, written)) {
		return nil, errOverlayShape
	}
	return text.Bytes(), nil
}

// spellOutNulls keeps the encoder from turning an empty value between braces into an empty text.
func spellOutNulls(node *yaml.Node, inFlow bool) {
	if inFlow && node.Kind == yaml.ScalarNode && node.Tag == "!!null" && node.Value == "" {
		node.Value = "null"
	}
	for _, child := range node.Content {
		spellOutNulls(child, inFlow || node.Style&yaml.FlowStyle != 0)
	}
}

// disableLocalAPI is for an engine whose local API is on.
func disableLocalAPI(text []byte) ([]byte, error) {
	document, err := parseOverlay(text)
	if err != nil {
		return nil, err
	}
	node := document.Content[0]
	for _, key := range enablePath {
		if !asMapping(node) {
			return nil, errOverlayShape
		}
		if indexOf(node, key) < 0 {
			node.Content = append(node.Content, &yaml.Node{Kind: yaml.ScalarNode, Value: key}, &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!null"})
		}
		node = node.Content[indexOf(node, key)]
	}
	if node.Kind != yaml.ScalarNode || node.Anchor != "" {
		return nil, errOverlayShape
	}
	mark := replacedMark
	if node.Tag == "!!null" {
		mark = addedMark
	}
	*node = yaml.Node{Kind: yaml.ScalarNode, Tag: "!!bool", Value: "false", LineComment: mark}
	return encodeOverlay(document)
}

// restoreLocalAPI leaves a file alone unless it has our mark.
func restoreLocalAPI(text []byte) ([]byte, error) {
	if !bytes.Contains(text, []byte(addedMark)) && !bytes.Contains(text, []byte(replacedMark)) {
		return text, nil
	}
	document, err := parseOverlay(text)
	if err != nil {
		return nil, err
	}
	restore(document.Content[0], enablePath)
	return encodeOverlay(document)
}

// restore undoes our change at a path below a node, and reports whether the node should go.
func restore(node *yaml.Node, path []string) (drop bool) {
	if len(path) == 0 {
		if node.LineComment == replacedMark {
			node.Value, node.LineComment = "true", ""
		}
		return node.LineComment == addedMark
	}
	i := indexOf(node, path[0])
	if i < 0 || !restore(node.Content[i], path[1:]) {
		return false
	}
	node.Content = slices.Delete(node.Content, i-1, i+1)
	return len(node.Content) == 0
}

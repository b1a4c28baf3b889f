package e2e

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

// manualPages returns the paths of the README and of every page under docs/.
func manualPages() []string {
	pages := []string{"../README.md"}
	must(0, filepath.WalkDir("../docs", func(path string, _ fs.DirEntry, err error) error {
		if filepath.Ext(path) == ".md" {
			pages = append(pages, path)
		}
		return err
	}))
	return pages
}

// readPage returns the text of a page, given its path below docs/.
func readPage(name string) string { return string(must(os.ReadFile("../docs/" + name))) }

var (
	// codeBlock captures the language and the content of a fenced block.
	codeBlock  = regexp.MustCompile("(?s)```(\\w*)\n(.*?)```")
	inlineCode = regexp.MustCompile("`[^`\n]*`")
	linkTarget = regexp.MustCompile(`\]\(([^)\s]+)\)`)
	headingRow = regexp.MustCompile(`(?m)^#+ (.+)$`)
	// notInAnchor matches what GitHub drops from a heading to make its anchor.
	notInAnchor = regexp.MustCompile(`[^\pL\pN _-]`)
)

// pageSnippet returns the first block of code on a page that contains a text.
func pageSnippet(t testing.TB, name, containing string) string {
	t.Helper()
	for _, block := range codeBlock.FindAllStringSubmatch(readPage(name), -1) {
		if strings.Contains(block[2], containing) {
			return block[2]
		}
	}
	t.Fatalf("docs/%s has no block of code with %q", name, containing)
	return ""
}

func prose(path string) string {
	return codeBlock.ReplaceAllString(string(must(os.ReadFile(path))), "")
}

func anchorsOf(path string) map[string]bool {
	anchors := map[string]bool{}
	for _, heading := range headingRow.FindAllStringSubmatch(prose(path), -1) {
		plain := strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(heading[1]), ""), " ", "-")
		anchor := plain
		for repeat := 1; anchors[anchor]; repeat++ {
			anchor = plain + "-" + strconv.Itoa(repeat)
		}
		anchors[anchor] = true
	}
	return anchors
}

// pageLink leads to a file of the repository. Its anchor may be empty.
type pageLink struct{ path, anchor string }

func linksOf(page string) (links []pageLink) {
	for _, match := range linkTarget.FindAllStringSubmatch(inlineCode.ReplaceAllString(prose(page), ""), -1) {
		switch file, anchor, _ := strings.Cut(match[1], "#"); {
		case file == "":
			links = append(links, pageLink{page, anchor})
		case !strings.Contains(file, "://"):
			links = append(links, pageLink{filepath.Join(filepath.Dir(page), file), anchor})
		}
	}
	return links
}

func TestDocsLinksLeadSomewhere(t *testing.T) {
	for _, page := range manualPages() {
		for _, link := range linksOf(page) {
			if _, err := os.Stat(link.path); err != nil {
				t.Errorf("%s links to %s, which does not exist", page, link.path)
			} else if link.anchor != "" && !anchorsOf(link.path)[link.anchor] {
				t.Errorf("%s links to %s#%s, but there is no such heading", page, link.path, link.anchor)
			}
		}
	}
}

func TestDocsIndexListsEveryPage(t *testing.T) {
	const index = "../docs/README.md"
	listed := map[string]bool{"../README.md": true, index: true}
	for _, link := range linksOf(index) {
		listed[link.path] = true
	}
	for _, page := range manualPages() {
		if !listed[page] {
			t.Errorf("%s does not link to %s", index, page)
		}
	}
}

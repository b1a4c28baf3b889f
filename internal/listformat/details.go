package listformat

import (
	"fmt"
	"net/netip"
	"regexp"
	"slices"
	"strings"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/score"
)

// Details says why a line is listed. It is written as an [api.BlocklistEntry].
type Details struct {
	Reason api.ReasonKind
	// Categories holds slugs, which need no escaping.
	Categories []string
	// Score is 0 for none.
	Score score.Cents
	// Until is a Unix second, or [score.Never].
	Until int64
}

// appendCategories separates them with spaces, which no spreadsheet takes for the end of a cell.
func (d *Details) appendCategories(buf []byte) []byte {
	for i, slug := range d.Categories {
		if i > 0 {
			buf = append(buf, ' ')
		}
		buf = append(buf, slug...)
	}
	return buf
}

// Explanations holds the details of a list that was read from a server or a file.
// They have been checked, so they are safe in every format. The zero value is empty.
type Explanations struct {
	lines ipnet.Set
	facts []lineFacts
	// Few of the causes differ, so each is kept once.
	causes     []cause
	causeIndex map[string]int
}

type cause struct {
	reason     api.ReasonKind
	categories []string
}

type lineFacts struct {
	cause int
	score score.Cents
	until int64
}

// unknownReason stands for a line that the server has not explained.
const unknownReason api.ReasonKind = "unknown"

// These are far beyond any real value, and within what every format can hold.
const (
	longestCause = 1 << 20
	highestScore = 1e12
	latestEnd    = 253402300799 // the last second of the year 9999
)

var slugShape = regexp.MustCompile(`^[a-z][a-z0-9_]*$`)

// Lines returns a copy of the lines.
func (e Explanations) Lines() ipnet.Set { return slices.Clone(e.lines) }

// Of returns the details of the line that holds the whole of a prefix. Without one, the reason is "unknown".
func (e Explanations) Of(prefix netip.Prefix) Details {
	i, found := slices.BinarySearchFunc(e.lines, prefix, netip.Prefix.Compare)
	if !found {
		i--
	}
	if i < 0 || !ipnet.Covers(e.lines[i], prefix) {
		return Details{Reason: unknownReason, Until: score.Never}
	}
	facts := e.facts[i]
	why := e.causes[facts.cause]
	return Details{Reason: why.reason, Categories: why.categories, Score: facts.score, Until: facts.until}
}

// addEntry takes the next entry of a list, or says what is wrong with it.
func (e *Explanations) addEntry(entry api.BlocklistEntry) error {
	line, err := ipnet.ParseHostOrPrefix(entry.IPOrCIDR)
	if err != nil {
		return fmt.Errorf("the line %.60q is no address", entry.IPOrCIDR)
	}
	points, until := 0.0, int64(score.Never)
	if entry.Score != nil {
		points = *entry.Score
	}
	if entry.ExpiresAt != nil {
		until = entry.ExpiresAt.Unix()
	}
	return e.add(line, cause{entry.Reason, entry.Categories}, points, until)
}

func (e *Explanations) add(line netip.Prefix, why cause, points float64, until int64) error {
	if last := len(e.lines) - 1; last >= 0 && (e.lines[last].Compare(line) > 0 || e.lines[last].Overlaps(line)) {
		return fmt.Errorf("%s is out of order, or overlaps the line before it", line)
	}
	if possible := points >= 0 && points <= highestScore; !possible {
		return fmt.Errorf("%s has the impossible score %v", line, points)
	}
	if until < 0 || until > latestEnd && until != score.Never {
		return fmt.Errorf("%s has an impossible end", line)
	}
	index, err := e.indexOf(why)
	if err != nil {
		return fmt.Errorf("%s: %w", line, err)
	}
	e.lines, e.facts = append(e.lines, line), append(e.facts, lineFacts{index, score.Round(points), until})
	return nil
}

func (e *Explanations) indexOf(why cause) (int, error) {
	words := append([]string{string(why.reason)}, why.categories...)
	key := strings.Join(words, " ")
	if index, known := e.causeIndex[key]; known {
		return index, nil
	}
	if len(key) > longestCause || slices.ContainsFunc(words, func(word string) bool { return !slugShape.MatchString(word) }) {
		return 0, fmt.Errorf("the reason and categories %.60q are not all slugs", key)
	}
	if e.causeIndex == nil {
		e.causeIndex = map[string]int{}
	}
	e.causeIndex[key] = len(e.causes)
	e.causes = append(e.causes, cause{why.reason, slices.Clone(why.categories)})
	return len(e.causes) - 1, nil
}

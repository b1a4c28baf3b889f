package lists

import (
	"iter"
	"net/netip"
	"runtime"
	"slices"
	"sort"

	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/listformat"
	"github.com/irdb-project/irdb/internal/ordered"
	"github.com/irdb-project/irdb/internal/pace"
	"github.com/irdb-project/irdb/internal/score"
)

// chunkLines is the size at which chunks are cut. One may grow to twice that.
const chunkLines = 4096

// chunk is the text of the lines from one key up to the next chunk's. It is immutable.
type chunk struct {
	first ordered.Key
	// sections has nil for a section without lines.
	sections []*segment
	// until is when time alone changes the text.
	until int64
}

// renderer keeps one variant of a list as chunks, and redoes only those that a change touches.
type renderer struct {
	Variant
	// chunks is in order. The first starts at the first key of the family.
	chunks []chunk
	// shown is the snapshot that the chunks show. It is detached unless the format is detailed.
	shown *Snapshot
}

// keyRange returns the keys of the variant's family.
func (v Variant) keyRange() (first, last ordered.Key) {
	first, last = ipnet.KeyRange(ipnet.Everywhere)
	switch v.Family {
	case 4:
		_, last = ipnet.KeyRange(netip.PrefixFrom(netip.IPv4Unspecified(), 0))
	case 6:
		first = ipnet.MapKey(netip.IPv6Unspecified(), 0)
	}
	return first, last
}

// update reports whether the file may have changed.
func (r *renderer) update(list *Snapshot, load *pace.Load) (changed bool) {
	if r.shown == nil {
		first, _ := r.keyRange()
		r.chunks = []chunk{{first: first}}
	}
	stale := r.staleChunks(list)
	changed = slices.Contains(stale, true) || list.Cut() != r.shown.Cut()
	if changed {
		r.chunks = r.rewrite(list, stale, load)
	}
	r.shown = list
	if !r.Format.Detailed {
		r.shown = list.Detached()
	}
	return changed
}

// rewrite returns the chunks with each run of stale ones written anew.
func (r *renderer) rewrite(list *Snapshot, stale []bool, load *pace.Load) []chunk {
	_, last := r.keyRange()
	writer := chunkWriter{format: r.Format, explainer: explainer{list: list.List}, work: load.Start()}
	for start, end := 0, 0; start < len(r.chunks); start = end {
		end = start + 1
		if !stale[start] {
			writer.chunks = append(writer.chunks, r.chunks[start])
			continue
		}
		for end < len(r.chunks) && stale[end] {
			end++
		}
		upTo := last
		if end < len(r.chunks) {
			upTo = r.chunks[end].first.Previous()
		}
		lines := list.between(r.chunks[start].first, upTo)
		if r.Aggregate {
			lines = ipnet.Aggregate(lines)
		}
		writer.write(r.chunks[start].first, lines)
	}
	return writer.chunks
}

// staleChunks says of each chunk whether it must be written anew.
func (r *renderer) staleChunks(list *Snapshot) []bool {
	all := slices.Repeat([]bool{true}, len(r.chunks))
	if r.shown == nil {
		return all
	}
	stale := make([]bool, len(r.chunks))
	for line, change := range ordered.Changed(r.shown.lines, list.lines) {
		if change != ordered.Modified {
			r.mark(stale, line, line)
		}
	}
	if r.Format.Detailed {
		regions, few := list.ChangedSince(&r.shown.List, minRegionLimit)
		if !few {
			return all
		}
		for _, region := range regions {
			first, last := ipnet.KeyRange(region)
			r.mark(stale, first, last)
		}
		for i := range r.chunks {
			stale[i] = stale[i] || r.chunks[i].until <= list.Now
		}
	}
	// A joined line can reach across any number of chunks.
	if r.Aggregate && slices.Contains(stale, true) {
		return all
	}
	return stale
}

// mark sets stale for the chunks that hold any key from first to last, inclusive.
func (r *renderer) mark(stale []bool, first, last ordered.Key) {
	if lowest, highest := r.keyRange(); last.Less(lowest) || highest.Less(first) {
		return
	}
	after := sort.Search(len(r.chunks), func(i int) bool { return first.Less(r.chunks[i].first) })
	for i := max(after-1, 0); i < len(r.chunks) && !last.Less(r.chunks[i].first); i++ {
		stale[i] = true
	}
}

// chunkWriter makes the chunks of one update.
type chunkWriter struct {
	format    *listformat.Format
	explainer explainer
	work      *pace.Work
	chunks    []chunk

	// These are reused from chunk to chunk.
	lines []netip.Prefix
	texts [][]byte
}

// write adds the chunks for the lines from the key first on.
func (w *chunkWriter) write(first ordered.Key, lines iter.Seq[netip.Prefix]) {
	w.lines = w.lines[:0]
	for line := range lines {
		w.lines = append(w.lines, line)
		if len(w.lines) == 2*chunkLines {
			w.addChunk(first, w.lines[:chunkLines])
			w.lines = append(w.lines[:0], w.lines[chunkLines:]...)
			first = ipnet.PrefixKey(w.lines[0])
		}
	}
	// An empty range joins the chunk before it.
	if len(w.lines) > 0 || len(w.chunks) == 0 {
		w.addChunk(first, w.lines)
	}
}

func (w *chunkWriter) addChunk(first ordered.Key, lines []netip.Prefix) {
	format, counts := w.format, make([]int, w.format.Sections)
	if w.texts == nil {
		w.texts = make([][]byte, format.Sections)
	}
	w.explainer.until = score.Never
	for _, line := range lines {
		var details *listformat.Details
		if format.Detailed {
			w.work.Step()
			details = w.explainer.explain(line)
		}
		i := format.SectionOf(line)
		if counts[i] > 0 {
			w.texts[i] = append(w.texts[i], format.Separator...)
		}
		w.texts[i] = format.AppendLine(w.texts[i], line, details)
		counts[i]++
	}
	made := chunk{first: first, sections: make([]*segment, format.Sections), until: w.explainer.until}
	for i, count := range counts {
		if count > 0 {
			made.sections[i] = newSegment(w.texts[i], count, format.Bulky)
		}
		w.texts[i] = w.texts[i][:0]
	}
	w.chunks = append(w.chunks, made)
	runtime.Gosched() // lookups come first
}

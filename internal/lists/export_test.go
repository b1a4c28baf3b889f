package lists

import (
	"slices"
	"time"

	"github.com/irdb-project/irdb/internal/pace"
)

// StartWithoutUpkeep starts a list that nothing keeps in step in the background.
func (k *Keeper) StartWithoutUpkeep(policy int64) *Snapshot {
	k.lists[policy] = &keptList{tracker: newTracker(), policy: policy}
	return k.Current(policy)
}

// DropIdleFiles does now what the background does every second.
func (k *Keeper) DropIdleFiles(policy int64) { k.use(policy).files.dropIdle(k.source.Now()) }

// RenderAfresh writes a list without any chunk of an earlier one.
func RenderAfresh(list *Snapshot, variant Variant) *File {
	r := renderer{Variant: variant}
	r.update(list, new(pace.Load))
	return r.assemble(list, time.Unix(list.Now, 0), new(pace.Load))
}

// NewLines counts the lines of a file that are in no segment of an earlier one.
func (f *File) NewLines(earlier *File) (count int) {
	for _, part := range f.segments {
		if !slices.Contains(earlier.segments, part) {
			count += part.lines
		}
	}
	return count
}

// ChunkLines is the least size at which a chunk is cut.
const ChunkLines = chunkLines

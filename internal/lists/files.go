package lists

import (
	"maps"
	"sync"
	"time"

	"github.com/irdb-project/irdb/internal/listformat"
)

// Variant is one way of writing a list.
type Variant struct {
	Format *listformat.Format
	// Family is 4 or 6 for that family alone, and else 0.
	Family int
	// Aggregate joins neighbours into the fewest prefixes.
	Aggregate bool
}

// files holds the variants of one list that have been pulled lately.
type files struct {
	mu       sync.Mutex
	variants map[Variant]*keptFile
}

type keptFile struct {
	// pulled is guarded by the lock of files.
	pulled time.Time

	// mu is held during a build, so that concurrent pulls share one.
	mu       sync.Mutex
	renderer renderer
	file     *File
	// serial is that of the snapshot which file shows.
	serial int64
}

func (f *files) use(variant Variant, now time.Time) *keptFile {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.variants == nil {
		f.variants = map[Variant]*keptFile{}
	}
	if f.variants[variant] == nil {
		f.variants[variant] = &keptFile{renderer: renderer{Variant: variant}}
	}
	f.variants[variant].pulled = now
	return f.variants[variant]
}

func (f *files) dropIdle(now time.Time) {
	f.mu.Lock()
	defer f.mu.Unlock()
	maps.DeleteFunc(f.variants, func(_ Variant, kept *keptFile) bool { return now.Sub(kept.pulled) > fileIdle })
}

// File returns a list as a file. It includes every write that was in the view when the call began.
func (k *Keeper) File(policy int64, variant Variant) *File {
	list := k.use(policy)
	asked := k.update(list)
	if asked == nil {
		return nil
	}
	kept := list.files.use(variant, k.source.Now())
	kept.mu.Lock()
	defer kept.mu.Unlock()
	if kept.file != nil && kept.serial >= asked.serial {
		return kept.file
	}
	// The newest snapshot serves the calls that are waiting behind this one too.
	newest := list.current.Load()
	if kept.renderer.update(newest, k.load) {
		file := kept.renderer.assemble(newest, k.source.Now(), k.load)
		// With the same content, the time in a trailer stays as well.
		if kept.file == nil || file.ETag != kept.file.ETag || file.Cut != kept.file.Cut {
			kept.file = file
		}
	}
	kept.serial = newest.serial
	return kept.file
}

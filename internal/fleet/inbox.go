package fleet

import (
	"sync"
	"time"

	"github.com/irdb-project/irdb/internal/entity"
)

// inbox holds the check-ins that are not yet in the database.
type inbox struct {
	// saving lets one goroutine at a time move them there.
	saving sync.Mutex

	mu         sync.Mutex
	byConsumer map[int64][]entity.Sync
	// openSince is from when this process has been able to take check-ins and store them.
	openSince time.Time
}

func (i *inbox) add(consumer int64, latest entity.Sync) {
	i.mu.Lock()
	defer i.mu.Unlock()
	if i.byConsumer == nil {
		i.byConsumer = map[int64][]entity.Sync{}
	}
	i.byConsumer[consumer] = withSync(i.byConsumer[consumer], latest)
}

func (i *inbox) take() (taken map[int64][]entity.Sync) {
	i.mu.Lock()
	defer i.mu.Unlock()
	taken, i.byConsumer = i.byConsumer, nil
	return taken
}

func (i *inbox) restart(now time.Time) {
	i.mu.Lock()
	defer i.mu.Unlock()
	i.openSince = now
}

func (i *inbox) openFor(now time.Time) time.Duration {
	i.mu.Lock()
	defer i.mu.Unlock()
	return now.Sub(i.openSince)
}

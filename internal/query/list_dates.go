package query

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/irdb-project/irdb/internal/lists"
	"github.com/irdb-project/irdb/internal/store"
)

// A client that sends If-Modified-Since identifies its copy by a date alone. So a date
// may stand for only one content of a consumer's list, in all processes and for
// ever, though a list can change many times in a second and clocks can step back.
//
// Time is cut into slots of two seconds. A process claims a slot in the database,
// and then gives the slot's even second to at most one content of each list. Any
// other content goes out with the odd second before the slot, which never earns a
// 304, and gets a date of its own at a later pull.
const slotSeconds = 2

// claimTimeout bounds a pull's wait for the database.
const claimTimeout = time.Second

// pullKey names a list by its consumer, since a consumer may move to another policy.
type pullKey struct {
	consumer int64
	variant  lists.Variant
}

// datedContent is the content that a list had when it last got a date.
type datedContent struct {
	// etag is empty once the list has been seen with other content.
	etag string
	slot int64
	// earlier holds some of the other dates that this content has had.
	earlier []int64
}

const maxEarlierDates = 16

// slotClaim is one attempt to claim a slot.
type slotClaim struct {
	slot     int64
	deadline time.Time
	// won is set before done is closed.
	won  bool
	done chan struct{}
}

// listDates hands out the dates for Last-Modified. It is safe for concurrent use.
type listDates struct {
	store *store.Store

	mu     sync.Mutex
	dated  map[pullKey]datedContent
	newest *slotClaim
}

func newListDates(db *store.Store) *listDates {
	return &listDates{store: db, dated: map[pullKey]datedContent{}}
}

// dateOf returns a date for a list's content that is not after now, and whether
// that date stands for this content alone.
func (d *listDates) dateOf(key pullKey, etag string, now, clientDate time.Time) (date time.Time, unique bool) {
	slot := now.Unix() - now.Unix()%slotSeconds
	if known, found := d.lookUp(key, etag, slot, clientDate.Unix()); found {
		return time.Unix(known, 0), true
	}
	if claim := d.claim(slot); claim.await() && d.assign(key, etag, claim) {
		return time.Unix(slot, 0), true
	}
	return time.Unix(slot-1, 0), false
}

// lookUp returns a date that the content has already, unless that is after the present slot.
func (d *listDates) lookUp(key pullKey, etag string, slot, clientDate int64) (date int64, found bool) {
	d.mu.Lock()
	defer d.mu.Unlock()
	last, exists := d.dated[key]
	if exists && last.etag != etag {
		// If the old content comes back, it needs a later date: some clients compare dates themselves.
		d.dated[key] = datedContent{slot: last.slot}
	}
	switch {
	case last.etag != etag || last.slot > slot:
		return 0, false
	case slices.Contains(last.earlier, clientDate):
		return clientDate, true
	}
	// A client's later date may have come with other content, from another process.
	// It may ignore an answer with an earlier date, so then the content needs a new one.
	return last.slot, clientDate <= last.slot || clientDate > slot
}

// assign gives a claimed slot to the content, unless another content of the list has had it.
func (d *listDates) assign(key pullKey, etag string, claim *slotClaim) bool {
	d.mu.Lock()
	defer d.mu.Unlock()
	// Only the last date of a list is remembered, so an older claim cannot be checked.
	if claim != d.newest {
		return false
	}
	last := d.dated[key]
	if last.slot == claim.slot {
		return last.etag == etag
	}
	next := datedContent{etag: etag, slot: claim.slot}
	if last.etag == etag && last.slot < claim.slot {
		next.earlier = append(last.earlier[:min(len(last.earlier), maxEarlierDates-1)], last.slot)
	}
	d.dated[key] = next
	return true
}

// claim starts to claim a slot, or joins the attempt that another pull has started.
func (d *listDates) claim(slot int64) *slotClaim {
	d.mu.Lock()
	defer d.mu.Unlock()
	// A pull that read the clock just before the slot changed must not displace the newer claim.
	if d.newest != nil && d.newest.slot == slot+slotSeconds {
		return nil
	}
	if d.newest == nil || d.newest.slot != slot {
		d.newest = &slotClaim{slot: slot, deadline: time.Now().Add(claimTimeout), done: make(chan struct{})}
		go d.newest.run(d.store)
	}
	return d.newest
}

func (c *slotClaim) run(db *store.Store) {
	defer close(c.done)
	ctx, cancel := context.WithDeadline(context.Background(), c.deadline)
	defer cancel()
	var free bool
	err := db.Write(ctx, func(tx *store.Tx) (err error) {
		free, err = tx.ClaimListDate(c.slot)
		return err
	})
	// A failure costs the clients only a download that they did not need.
	c.won = free && err == nil
}

// await reports whether the claim was won in time. A nil claim was not.
func (c *slotClaim) await() bool {
	if c == nil {
		return false
	}
	select {
	case <-c.done:
	case <-time.After(time.Until(c.deadline)):
	}
	select {
	case <-c.done:
		return c.won
	default:
		return false
	}
}

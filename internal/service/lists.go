package service

import (
	"iter"
	"maps"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/listformat"
	"github.com/irdb-project/irdb/internal/score"
)

type listKey struct {
	policy    int64
	format    *listformat.Format
	family    int
	aggregate bool
}

// cachedList is locked while it is built, so that concurrent pulls share one build.
type cachedList struct {
	sync.Mutex
	file    *listformat.File
	version engine.Version
	// The file is right from the second builtAt up to, not including, until.
	builtAt, until int64
}

type listCache struct {
	sync.Mutex
	lists map[listKey]*cachedList
}

func (c *listCache) slot(catalog *engine.Catalog, key listKey) *cachedList {
	c.Lock()
	defer c.Unlock()
	if c.lists == nil {
		c.lists = map[listKey]*cachedList{}
	}
	if c.lists[key] == nil {
		maps.DeleteFunc(c.lists, func(key listKey, _ *cachedList) bool { return catalog.Policies.ByID(key.policy) == nil })
		c.lists[key] = &cachedList{}
	}
	return c.lists[key]
}

// List is a written list, as one consumer gets it.
type List struct {
	*listformat.File
	// Modified is not in the future.
	Modified time.Time
	// ModifiedIsUnique says that the consumer never gets other content with this date.
	ModifiedIsUnique bool
}

// Blocklist returns the list of a consumer's policy. It includes every write
// that this process had acknowledged when the call began.
func (s *Service) Blocklist(caller Caller, options api.BlocklistOptions) (List, error) {
	format := listformat.Lookup(options.Format)
	if format == nil {
		var names []string
		for _, known := range listformat.Formats {
			names = append(names, known.Name)
		}
		return List{}, Invalid("format", "must be one of "+strings.Join(names, ", "))
	}
	view := s.engine.View()
	policy := policyOf(view, caller)
	key := listKey{policy: policy.ID, format: format, aggregate: options.Aggregate}
	if assign(&key.family, options.Family); options.Family != nil && key.family != 4 && key.family != 6 {
		return List{}, Invalid("family", "must be 4 or 6")
	}
	file, err := s.list(view, policy, key)
	if err != nil {
		return List{}, err
	}
	key.policy = 0
	modified, unique := s.dates.dateOf(pullKey{caller.Token.ConsumerID, key}, file.ETag, s.engine.Now())
	return List{File: file, Modified: modified, ModifiedIsUnique: unique}, nil
}

func (s *Service) list(view *engine.View, policy *engine.Policy, key listKey) (*listformat.File, error) {
	asked := s.engine.Now().Unix()
	cached := s.lists.slot(view.Catalog, key)
	cached.Lock()
	defer cached.Unlock()
	// A file built while this call waited for the lock is as good as its own.
	now := s.engine.Now()
	if cached.file != nil && cached.version.Includes(view.Version(policy)) && cached.builtAt <= now.Unix() && asked < cached.until {
		return cached.file, nil
	}
	// The newest view serves the calls that are waiting behind this one too.
	if newest := s.engine.View(); newest.Catalog.Policies.ByID(policy.ID) != nil {
		view, policy = newest, newest.Catalog.Policies.ByID(policy.ID)
	}
	list := view.List(policy, now.Unix())
	source, until := listformat.Source{Policy: policy.Name, Family: key.family, Lines: list.Lines()}, list.Until
	explain := explainer{view: view, policy: policy, now: now.Unix(), until: engine.Never}
	if policy.MaxEntries != nil {
		capped := s.engine.Tracked(policy.ID)
		if capped == nil {
			return nil, ErrNotFound
		}
		explain.view, explain.policy, explain.now = capped.View, capped.Policy, capped.Now
		source.Lines, source.Cut, until = capped.Lines, capped.Cut, capped.SteadyUntil
	}
	source.Lines, source.Explain = key.shape(engine.Paced(s.engine, source.Lines)), explain.line
	file, err := listformat.Render(key.format, source, now, cached.file)
	if err != nil {
		return nil, err
	}
	cached.file, cached.version = file, explain.view.Version(explain.policy)
	cached.builtAt, cached.until = explain.now, min(until(), explain.until)
	return file, nil
}

// shape narrows a list to a family, and joins neighbours, as asked.
func (k listKey) shape(all iter.Seq[netip.Prefix]) iter.Seq[netip.Prefix] {
	lines := all
	if k.family != 0 {
		lines = func(yield func(netip.Prefix) bool) {
			for line := range all {
				if line.Addr().Is4() == (k.family == 4) && !yield(line) {
					return
				}
			}
		}
	}
	if k.aggregate {
		return ipnet.Aggregate(lines)
	}
	return lines
}

// explainer describes the lines of one list, and notes when a description first changes.
type explainer struct {
	view   *engine.View
	policy *engine.Policy
	now    int64
	until  int64
	causes []engine.Cause
	entry  api.BlocklistEntry
}

func (e *explainer) line(line netip.Prefix) *api.BlocklistEntry {
	e.causes = e.view.Causes(e.policy, line, e.now, e.causes)
	end := engine.End(e.causes)
	if len(e.causes) == 0 {
		// The line joins several. It has all their reasons, and lasts until the first of them ends.
		end = engine.Never
		for _, part := range e.view.List(e.policy, e.now).Around(line) {
			own := e.view.Causes(e.policy, part, e.now, nil)
			e.causes, end = append(e.causes, own...), min(end, engine.End(own))
		}
	}
	e.entry = api.BlocklistEntry{IPOrCIDR: ipnet.Format(line), Reason: e.causes[0].Kind, Categories: []string{}, ExpiresAt: secondOrNil(end)}
	var highest score.Cents
	for i := range e.causes {
		cause := &e.causes[i]
		e.until = min(e.until, cause.SteadyUntil(e.now))
		if cause.Kind == api.ReasonScored {
			if !slices.Contains(e.entry.Categories, cause.Category.Slug) {
				e.entry.Categories = append(e.entry.Categories, cause.Category.Slug)
			}
			highest = max(highest, score.Round(cause.Score))
		}
	}
	if highest > 0 {
		e.entry.Score = new(highest.Float())
	}
	return &e.entry
}

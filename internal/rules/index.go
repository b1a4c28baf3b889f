package rules

// Index holds the rows of a table in order of id. All it returns is read-only.
type Index[T any] struct {
	rows   []T
	byID   map[int64]*T
	byName map[string]*T
}

func newIndex[T any](rows []T, keys func(*T) (id int64, name string)) Index[T] {
	index := Index[T]{rows: rows, byID: make(map[int64]*T, len(rows)), byName: make(map[string]*T, len(rows))}
	for i := range rows {
		id, name := keys(&rows[i])
		index.byID[id], index.byName[name] = &rows[i], &rows[i]
	}
	return index
}

// All returns every row.
func (x *Index[T]) All() []T { return x.rows }

// ByID returns a row, or nil.
func (x *Index[T]) ByID(id int64) *T { return x.byID[id] }

// ByName returns the row with a unique name, or nil.
func (x *Index[T]) ByName(name string) *T { return x.byName[name] }

// Taken reports whether a row other than the one with this id has the name.
func (x *Index[T]) Taken(name string, id int64) bool {
	return x.byName[name] != nil && x.byName[name] != x.byID[id]
}

package console

import (
	"strconv"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/words"
)

type table struct {
	// Columns are the headings. A ">" prefix marks a numeric column, and "" the column of buttons.
	Columns []string
	// Groups, if any, is a row of headings above those.
	Groups []columnGroup
	Rows   [][]cell
	Select *selector
	Empty  string
	Pager  *pager
	// Even makes all columns equally wide, so that several tables line up.
	Even bool
}

type columnGroup struct {
	Label   string
	Columns int
}

type pager struct{ Summary, Previous, Next string }

// paging reads the page number from the URL.
func (v *visit) paging() api.Paging {
	pageNumber, _ := strconv.Atoi(v.r.URL.Query().Get("page"))
	return api.Paging{Page: new(max(pageNumber, 1))}
}

// pagedTable builds a row for each item, and a pager if there are other pages.
func pagedTable[T any](v *visit, list api.Page[T], columns []string, empty string, row func(T) []cell) *table {
	t := &table{Columns: columns, Empty: empty}
	for _, item := range list.Items {
		t.Rows = append(t.Rows, row(item))
	}
	if list.Total <= len(list.Items) {
		return t
	}
	pageLink := func(pageNumber int) string {
		query := v.r.URL.Query()
		query.Set("page", strconv.Itoa(pageNumber))
		return "?" + query.Encode()
	}
	last := (list.Total + list.PageSize - 1) / list.PageSize
	t.Pager = &pager{Summary: "Page " + words.Int(list.Page) + " of " + words.Int(last) + ", " + words.Int(list.Total) + " in all"}
	if list.Page > 1 {
		t.Pager.Previous = pageLink(min(list.Page-1, last))
	}
	if list.Page < last {
		t.Pager.Next = pageLink(list.Page + 1)
	}
	return t
}

// plainTable builds a row for each item, without a pager.
func plainTable[T any](items []T, columns []string, empty string, row func(T) []cell) *table {
	return pagedTable(nil, api.Page[T]{Items: items}, columns, empty, row)
}

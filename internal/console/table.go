package console

import (
	"strconv"

	"github.com/irdb-project/irdb/api"
)

type table struct {
	// Columns that start with ">" hold numbers. An empty one holds actions.
	Columns []string
	Rows    [][]cell
	Empty   string
	Pager   *pager
	// Even gives the columns one width, so that several tables line up.
	Even bool
}

type pager struct{ Summary, Previous, Next string }

// paging returns the page that the URL asks for.
func (v *visit) paging() api.Paging {
	number, _ := strconv.Atoi(v.r.URL.Query().Get("page"))
	return api.Paging{Page: new(max(number, 1))}
}

// tableOf makes a row of each item, and a pager if there are more.
func tableOf[T any](v *visit, page api.Page[T], columns []string, empty string, row func(T) []cell) *table {
	t := &table{Columns: columns, Empty: empty}
	for _, item := range page.Items {
		t.Rows = append(t.Rows, row(item))
	}
	if page.Total <= len(page.Items) {
		return t
	}
	pageLink := func(number int) string {
		query := v.r.URL.Query()
		query.Set("page", strconv.Itoa(number))
		return "?" + query.Encode()
	}
	last := (page.Total + page.PageSize - 1) / page.PageSize
	t.Pager = &pager{Summary: "Page " + number(page.Page) + " of " + number(last) + ", " + number(page.Total) + " in all"}
	if page.Page > 1 {
		t.Pager.Previous = pageLink(min(page.Page-1, last))
	}
	if page.Page < last {
		t.Pager.Next = pageLink(page.Page + 1)
	}
	return t
}

// listOf is tableOf for a list without pages.
func listOf[T any](items []T, columns []string, empty string, row func(T) []cell) *table {
	return tableOf(nil, api.Page[T]{Items: items}, columns, empty, row)
}

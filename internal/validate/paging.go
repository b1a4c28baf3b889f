package validate

import "github.com/irdb-project/irdb/api"

// maxPage keeps offsets far from overflow.
const maxPage = 10_000_000

// Page checks paging, and returns an empty page and the window of rows that belong on it.
func Page[T any](p *Problems, paging api.Paging) (api.Page[T], Window) {
	page := api.Page[T]{Items: []T{}, Page: 1, PageSize: api.DefaultPageSize}
	Assign(&page.Page, paging.Page)
	Assign(&page.PageSize, paging.PageSize)
	p.Between("page", float64(page.Page), 1, maxPage)
	p.Between("page_size", float64(page.PageSize), 1, api.MaxPageSize)
	return page, Window{Offset: (page.Page - 1) * page.PageSize, Limit: page.PageSize}
}

// PageOf returns one page of a list that is all in memory.
func PageOf[T any](all []T, paging api.Paging) (api.Page[T], error) {
	var p Problems
	page, window := Page[T](&p, paging)
	if err := p.Err(); err != nil {
		return page, err
	}
	page.Total = len(all)
	page.Items = append(page.Items, Cut(all, window)...)
	return page, nil
}

// Cut returns the items of a list that are in a window.
func Cut[T any](all []T, window Window) []T {
	return all[min(window.Offset, len(all)):min(window.Offset+window.Limit, len(all))]
}

// Window is a page as a range of rows.
type Window struct{ Offset, Limit int }

package httpapi

import (
	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/flatjson"
)

// cutPlainReport reads a report with only an address and a category from the start of text.
func cutPlainReport(text string, report *api.Report) (rest string, plain bool) {
	*report = api.Report{}
	return flatjson.Cut(text, func(name string) *string {
		switch name {
		case "ip":
			return &report.IP
		case "category":
			return &report.Category
		}
		return nil
	})
}

// eachPlainReport passes on the reports of a batch, until one is not plain. It
// reports whether they all were, and the batch is whole and within its limit.
func eachPlainReport(text string, each func(*api.Report)) bool {
	var report api.Report
	text, plain := cutMarks(text, "{", `"reports"`, ":", "[")
	for count := 0; plain && count < api.MaxBatchReports; count++ {
		if text, plain = cutPlainReport(text, &report); !plain {
			break
		}
		each(&report)
		if rest, closed := cutMarks(text, "]", "}"); closed {
			return rest == ""
		}
		text, plain = flatjson.CutMark(text, ",")
	}
	return false
}

func cutMarks(text string, marks ...string) (rest string, found bool) {
	for _, mark := range marks {
		if text, found = flatjson.CutMark(text, mark); !found {
			break
		}
	}
	return text, found
}

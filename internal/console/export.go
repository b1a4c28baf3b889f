package console

import (
	"io"
	"net/http"
)

const exportPath = "/app/ips.csv"

// serveExport passes the API's file on as it comes. It has no time limit, since the file may be large.
func serveExport(v *visit) {
	in := &input{values: v.r.URL.Query()}
	filter := parseAddressFilter(in)
	if err := in.err(); err != nil {
		v.fail(err)
		return
	}
	file, err := v.irdb.ExportAddresses(v.r.Context(), filter)
	if err != nil {
		v.fail(err)
		return
	}
	defer func() { _ = file.Close() }()
	v.w.Header().Set("Content-Type", "text/csv; charset=utf-8")
	v.w.Header().Set("Content-Disposition", `attachment; filename="irdb-addresses.csv"`)
	if _, err := io.Copy(v.w, file); err != nil {
		// The browser must not take half a file for the whole.
		panic(http.ErrAbortHandler)
	}
}

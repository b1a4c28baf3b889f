package express

import (
	"net/http"
	"slices"
	"strconv"
	"strings"
)

// maxKept bounds the buffers that a connection keeps between answers.
const maxKept = 16 << 10

// response gathers an answer, to go out in one write. It sets the length and the date itself.
type response struct {
	header http.Header
	// status is 0 until the head has been written.
	status int
	typed  bool
	// head lacks the lines that finish adds.
	head, body, date []byte
}

func (w *response) reset() {
	if w.header == nil || cap(w.head) > maxKept {
		w.header, w.head, w.body = http.Header{}, nil, nil
	}
	clear(w.header)
	w.status, w.head, w.body = 0, w.head[:0], w.body[:0]
}

func (w *response) Header() http.Header { return w.header }

func (w *response) WriteHeader(status int) {
	if w.status != 0 {
		return
	}
	w.status = status
	w.head = strconv.AppendInt(append(w.head, "HTTP/1.1 "...), int64(status), 10)
	w.head = append(append(append(w.head, ' '), http.StatusText(status)...), "\r\n"...)
	_, w.typed = w.header["Content-Type"]
	names := make([]string, 0, 8)
	for name := range w.header {
		if _, illegal := nameBytes.cut(name); illegal == "" && name != "Content-Length" && name != "Date" {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	for _, name := range names {
		for _, value := range w.header[name] {
			w.head = appendHeader(w.head, name, value)
		}
	}
}

var lineBreaks = strings.NewReplacer("\r", " ", "\n", " ")

func appendHeader(head []byte, name, value string) []byte {
	return append(append(append(append(head, name...), ": "...), lineBreaks.Replace(value)...), "\r\n"...)
}

func (w *response) mayHaveBody() bool {
	return w.status != http.StatusNoContent && w.status != http.StatusNotModified
}

func (w *response) Write(p []byte) (int, error) {
	w.WriteHeader(http.StatusOK)
	if !w.mayHaveBody() {
		return 0, http.ErrBodyNotAllowed
	}
	w.body = append(w.body, p...)
	return len(p), nil
}

// finish returns the whole answer, which is good until reset.
func (w *response) finish(last bool) []byte {
	w.WriteHeader(http.StatusOK)
	if !w.typed && len(w.body) > 0 {
		w.head = appendHeader(w.head, "Content-Type", http.DetectContentType(w.body))
	}
	if last {
		w.head = appendHeader(w.head, "Connection", "close")
	}
	w.head = append(append(w.head, "Date: "...), w.date...)
	if w.mayHaveBody() {
		w.head = strconv.AppendInt(append(w.head, "\r\nContent-Length: "...), int64(len(w.body)), 10)
	}
	w.head = append(append(w.head, "\r\n\r\n"...), w.body...)
	return w.head
}

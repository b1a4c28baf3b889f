package server

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"runtime/debug"

	"github.com/irdb-project/irdb/client"
)

// InProcess returns a client that calls a handler without a network.
func InProcess(handler http.Handler, token string) *client.Client {
	return client.New("http://irdb", token, client.WithHTTPClient(&http.Client{Transport: direct{handler}}))
}

type direct struct{ handler http.Handler }

// RoundTrip returns when the handler does. If that flushes first, the rest of the body is streamed.
func (d direct) RoundTrip(r *http.Request) (*http.Response, error) {
	served := r.WithContext(r.Context())
	if served.Body == nil {
		served.Body = http.NoBody
	}
	w := &directWriter{ResponseRecorder: httptest.NewRecorder(), answers: make(chan directAnswer, 1)}
	go func() {
		defer func() { w.finish(served.Body.Close(), recover()) }()
		d.handler.ServeHTTP(w, served)
	}()
	answer := <-w.answers
	if answer.panicked != nil {
		panic(answer.panicked)
	}
	return answer.response, answer.err
}

type directAnswer struct {
	response *http.Response
	err      error
	// panicked is what the handler panicked with, which is the caller's to recover.
	panicked error
}

type directWriter struct {
	*httptest.ResponseRecorder
	answers chan directAnswer
	// stream is nil until the handler flushes.
	stream *io.PipeWriter
}

func (w *directWriter) Write(data []byte) (int, error) {
	if w.stream != nil {
		return w.stream.Write(data)
	}
	return w.ResponseRecorder.Write(data)
}

func (w *directWriter) WriteString(text string) (int, error) { return w.Write([]byte(text)) }

func (w *directWriter) Flush() {
	if w.stream != nil {
		return
	}
	response := w.Result()
	rest, stream := io.Pipe()
	w.stream = stream
	response.Body = struct {
		io.Reader
		io.Closer
	}{io.MultiReader(bytes.NewReader(w.Body.Bytes()), rest), rest}
	w.answers <- directAnswer{response: response}
}

func (w *directWriter) finish(err error, panicked any) {
	var bug error
	if panicked != nil {
		bug = fmt.Errorf("%v\n%s", panicked, debug.Stack())
	}
	if w.stream != nil {
		w.stream.CloseWithError(errors.Join(err, bug))
		return
	}
	w.answers <- directAnswer{w.Result(), err, bug}
}

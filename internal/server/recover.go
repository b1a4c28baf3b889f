package server

import (
	"fmt"
	"log/slog"
	"net/http"
	"runtime/debug"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/httpkit"
)

// Recovering answers a request whose handler panics with a 500, and calls onPanic.
func Recovering(next http.Handler, logger *slog.Logger, onPanic func()) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		answer := &watchedWriter{ResponseWriter: w}
		defer func() {
			value := recover()
			if value == nil {
				return
			}
			if value != http.ErrAbortHandler { //nolint:errorlint // as net/http compares it
				onPanic()
				// Not the path, which may hold a token.
				logger.Error("panic in a request", "method", r.Method, "route", r.Pattern, "panic", fmt.Sprint(value), "stack", string(debug.Stack()))
			}
			if answer.begun || value == http.ErrAbortHandler { //nolint:errorlint // likewise
				// This breaks the connection, so that part of a list never passes for all of it.
				panic(http.ErrAbortHandler)
			}
			clear(w.Header())
			httpkit.Refuse(w, &api.Error{Code: api.CodeInternal})
		}()
		next.ServeHTTP(answer, r)
	})
}

type watchedWriter struct {
	http.ResponseWriter
	begun bool
}

func (w *watchedWriter) WriteHeader(status int) {
	w.begun = true
	w.ResponseWriter.WriteHeader(status)
}

func (w *watchedWriter) Write(body []byte) (int, error) {
	w.begun = true
	return w.ResponseWriter.Write(body)
}

// Unwrap serves [http.ResponseController].
func (w *watchedWriter) Unwrap() http.ResponseWriter { return w.ResponseWriter }

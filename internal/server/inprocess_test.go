package server_test

import (
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/server"
	"github.com/irdb-project/irdb/internal/servertest"
)

func TestInProcessStreamsWhatIsFlushed(t *testing.T) {
	returned := make(chan struct{})
	irdb := server.InProcess(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		_, _ = io.WriteString(w, "before ")
		w.(http.Flusher).Flush()
		<-returned
		_, _ = io.WriteString(w, "after")
		panic("a bug")
	}), "")
	file := servertest.Must(irdb.ExportAddresses(t.Context(), api.AddressFilter{}))
	close(returned)
	if content, err := io.ReadAll(file); string(content) != "before after" || err == nil || !strings.Contains(err.Error(), "a bug") {
		t.Errorf("got %q, %v", content, err)
	}
}

func TestInProcessPassesAPanicToTheCaller(t *testing.T) {
	defer func() {
		if err, _ := recover().(error); err == nil || !strings.Contains(err.Error(), "a bug") {
			t.Errorf("recovered %v", err)
		}
	}()
	_, _ = server.InProcess(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { panic("a bug") }), "").Me(t.Context())
}

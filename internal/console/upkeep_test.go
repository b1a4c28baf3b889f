package console_test

import (
	"strings"
	"testing"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/servertest"
)

func TestAddressPageKeepsARemovedBlock(t *testing.T) {
	s, v := startSignedIn(t)
	block := servertest.Must(s.Admin.ManualBlocks().Create(t.Context(), api.OverrideInput{IP: new("192.0.2.1"), Reason: new("scanning")}))
	servertest.Must(0, s.Admin.ManualBlocks().Delete(t.Context(), block.ID))
	v.expectPage(v.get("/app/ips/192.0.2.1"), 200, "manual block removed 192.0.2.1", "manual block 192.0.2.1 scanning")
}

func TestTickIsListedWithoutAButton(t *testing.T) {
	_, v := startSignedIn(t)
	page := v.get("/app/settings")
	if body := page.Body.String(); strings.Contains(body, "trigger/tick") || !strings.Contains(body, "trigger/cleanup-audit") {
		t.Error("want a button for every job but tick")
	}
	v.expectPage(page, 200, "tick never run")
}

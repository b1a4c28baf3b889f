package firewall

import (
	"testing"
	"testing/synctest"
	"time"
)

func TestBudgetBoundsTheShareOfACostlyTask(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var budget Budget
		budget.Spend(time.Hour, 2)
		if !budget.Due() {
			t.Error("one slow run puts off the next")
		}
		runs := 0
		for range 100 {
			if budget.Due() {
				runs++
				budget.Spend(200*time.Millisecond, 2)
			}
			time.Sleep(time.Second)
		}
		if runs != 10 {
			t.Errorf("%d runs of 200 ms in 100 s, want 10", runs)
		}
	})
}

package admin

import (
	"context"
	"errors"
	"testing"

	"github.com/irdb-project/irdb/api"
)

func TestOneBacktestRunsAtATime(t *testing.T) {
	var s Service
	running, finish, err := s.backtests.start(t.Context(), 1)
	if err != nil {
		t.Fatal(err)
	}
	if _, _, err := s.backtests.start(t.Context(), 2); !errors.Is(err, errBacktestRunning) {
		t.Errorf("a second gives %v", err)
	}
	if refusal, _ := errors.AsType[*api.Error](s.CancelBacktest(t.Context(), 2)); refusal == nil || running.Err() != nil {
		t.Error("cancelling another policy's backtest is not refused")
	}
	context.AfterFunc(running, finish)
	if err := s.CancelBacktest(t.Context(), 1); err != nil || !errors.Is(context.Cause(running), errBacktestCancelled) {
		t.Errorf("cancelling gives %v, and the cause %v", err, context.Cause(running))
	}
	if _, _, err := s.backtests.start(t.Context(), 2); err != nil {
		t.Errorf("the next gives %v", err)
	}
}

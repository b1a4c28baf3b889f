package engine_test

import (
	"context"
	"errors"
	"log/slog"
	"net/netip"
	"sync"
	"testing"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/servertest"
	"github.com/irdb-project/irdb/internal/store"
)

func must[V any](value V, err error) V { return servertest.Must(value, err) }

func TestStartUsesTheCheckpointUnlessItIsDamaged(t *testing.T) {
	for damage, want := range map[string]string{
		"SELECT 1": "192.0.2.1 192.0.2.2",
		"UPDATE checkpoint_parts SET data = zeroblob(9) WHERE part = 2": "192.0.2.2",
		"DELETE FROM checkpoint_parts WHERE part = 2":                   "192.0.2.2",
		"UPDATE checkpoints SET parts = NULL":                           "192.0.2.2",
	} {
		s := servertest.Start(t, nil)
		s.Report("192.0.2.1", "spam")
		must(s.Engine.Checkpoint(t.Context(), true))
		// Now the log and the checkpoint differ, which shows which one was read.
		s.Tamper("UPDATE log SET weight = 0")
		s.Report("192.0.2.2", "spam")
		s.Tamper(damage)
		if s.Restart(); s.List() != want {
			t.Errorf("after %q: list %s, want %s", damage, s.List(), want)
		}
	}
}

func TestCheckpointOfManyPartsRestoresTheList(t *testing.T) {
	s := servertest.Start(t, nil)
	must(s.Admin.Categories().Update(t.Context(), 2, api.CategoryInput{DecayFunction: new(api.DecayLinear)}))
	for range 2 {
		must(0, s.Engine.Append(15_000, func(b *engine.Batch) {
			for i := range 15_000 {
				addr := netip.AddrFrom16([16]byte{0: 0x20, 1: byte(i), 7: byte(i >> 8), 15: byte(i * 7)})
				b.Log(event.Entry{Kind: event.Report, Addr: addr, SubjectID: 2, ReporterID: 1, Weight: 0.5 + float64(i%3)/4})
			}
		}))
		s.Advance(time.Hour)
	}
	before := must(s.Consumer.Blocklist(t.Context(), api.BlocklistOptions{Format: "json"}, ""))
	must(s.Engine.Checkpoint(t.Context(), false))
	s.Tamper("UPDATE log SET weight = 0")
	if s.Restart(); !must(s.Consumer.Blocklist(t.Context(), api.BlocklistOptions{Format: "json"}, before.ETag)).NotModified {
		t.Fatal("the list changed")
	}
}

func TestOversizedBacklogIsRefused(t *testing.T) {
	s := servertest.Start(t, nil)
	if err := s.Engine.Append(200_001, func(*engine.Batch) {}); !errors.Is(err, engine.ErrBusy) {
		t.Fatal(err)
	}
	s.Report("192.0.2.1", "spam")
}

func TestProcessBehindPrunedHistoryReloads(t *testing.T) {
	s := servertest.Start(t, servertest.Settings{"SCORE_REPORT_HARD_CUTOFF_DAYS": "1", "JOB_REPORT_RETENTION_DAYS": "1"})
	behind := s.Replica()
	defer behind.Stop()
	resume := behind.Engine.Pause()
	must(s.Admin.ManualBlocks().Create(t.Context(), api.OverrideInput{IP: new("192.0.2.1")}))
	must(s.Admin.SetThreat(t.Context(), "192.0.2.1", -7))
	s.Report("192.0.2.1", "spam")
	s.Advance(48 * time.Hour)
	s.Report("192.0.2.2", "spam")
	run := must(s.Admin.TriggerJob(t.Context(), "cleanup-reports", api.JobInput{}))
	resume()
	behind.Engine.Refresh(t.Context())
	if got := must(behind.Admin.Address(t.Context(), "192.0.2.1")); run.ItemsProcessed == 0 || behind.List() != "192.0.2.1 192.0.2.2" || got.Threat.Score != -7 {
		t.Fatalf("%+v, list %s, %+v", run, behind.List(), got)
	}
}

func TestScoreFromTheFutureNeverGrows(t *testing.T) {
	s := servertest.Start(t, nil)
	s.Report("192.0.2.1", "spam")
	must(s.Reporter.Incident(t.Context(), api.Incident{IP: "192.0.2.1", Severity: api.SeverityWarning, Rule: "R", AutoBlocked: true}))
	s.Advance(-30 * 24 * time.Hour)
	if got := must(s.Consumer.Lookup(t.Context(), "192.0.2.1")); got.Scores["spam"] != 1 || got.Threat.Score != 6 || len(got.Reasons) != 2 {
		t.Fatalf("%+v", got)
	}
}

func TestStartBesideACheckpointCountsEachReportOnce(t *testing.T) {
	s := servertest.Start(t, nil)
	notices := s.Engine.View().Seq
	writing, stop := context.WithCancel(t.Context())
	var writer sync.WaitGroup
	defer writer.Wait()
	defer stop()
	writer.Go(func() {
		for writing.Err() == nil {
			s.FileReports(1, 1, servertest.IPv4)
			must(s.Engine.Checkpoint(t.Context(), true))
		}
	})
	db := must(store.Open(t.Context(), store.Options{DataDir: s.Settings["DATA_DIR"], TrustClock: true}))
	defer func() { must(0, db.Close()) }()
	for range 300 {
		other := must(engine.Open(t.Context(), db, engine.Options{Cutoff: s.Config().HardCutoff, Now: s.Now, Logger: slog.New(slog.DiscardHandler)}))
		other.Refresh(t.Context())
		view := other.View()
		other.Close()
		if view.ReportsIn(servertest.Spam) != view.Seq-notices {
			t.Fatalf("the log has %d reports, and the state %d", view.Seq-notices, view.ReportsIn(servertest.Spam))
		}
	}
}

func TestCheckpointWritesOnlyWhatChanged(t *testing.T) {
	s := servertest.Start(t, nil)
	other := s.Replica()
	defer other.Stop()
	s.FileReports(2000, 1, servertest.IPv4)
	requireWritten := func(by *servertest.Server, want int) {
		t.Helper()
		by.Engine.Refresh(t.Context())
		if got := must(by.Engine.Checkpoint(t.Context(), true)); got != want {
			t.Fatalf("wrote %d cells, want %d", got, want)
		}
	}
	requireWritten(s, 2000)
	requireWritten(other, 0)
	s.FileReports(10, 1, servertest.IPv6)
	requireWritten(other, 10)
	must(s.Admin.Forgive(t.Context(), servertest.IPv4(7).String(), api.ForgiveInput{}))
	requireWritten(s, 2)
	list := s.List()
	// Now only the checkpoint can give that list.
	s.Tamper("UPDATE log SET weight = 0, kind = 1, subject_id = 1 WHERE kind < 100")
	if s.Restart(); s.List() != list {
		t.Fatal("the list changed")
	}
	s.FileReports(200, 1, servertest.IPv6)
	requireWritten(s, 2201)
}

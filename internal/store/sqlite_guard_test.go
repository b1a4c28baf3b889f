package store

import (
	"bytes"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/irdb-project/irdb/internal/event"
)

func require[V any](value V, err error) V {
	if err != nil {
		panic(err)
	}
	return value
}

func appendReports(t *testing.T, s *Store, count int) {
	for range count {
		require(0, s.Write(t.Context(), func(tx *Tx) error {
			return tx.Append([]event.Entry{{Seq: tx.Head().Seq + 1, Kind: event.Report, ReceivedAt: time.Now()}})
		}))
	}
}

// openUnwatched returns a store whose files are checked only when the test does so.
func openUnwatched(t *testing.T, dir string) *Store {
	s := require(Open(t.Context(), Options{DataDir: dir}))
	s.health.stop()
	return s
}

func TestStopRightAfterAMoveLosesNothing(t *testing.T) {
	dir := t.TempDir()
	s := openUnwatched(t, dir)
	appendReports(t, s, 20)
	require(0, os.Rename(s.path, s.path+".aside"))
	require(0, s.Close())
	if copies := require(filepath.Glob(s.path + ".rescued-*")); len(copies) != 1 {
		t.Errorf("the stop saved %v", copies)
	}
	if _, err := Open(t.Context(), Options{DataDir: dir}); err == nil || !strings.Contains(err.Error(), "-wal file") {
		t.Fatalf("a start without the file gives %v", err)
	}
	require(0, os.Rename(s.path+".aside", s.path))
	s = openUnwatched(t, dir)
	defer func() { require(0, s.Close()) }()
	if head := require(s.Head(t.Context())); head.Seq != 20 {
		t.Fatalf("%d of 20 writes are there", head.Seq)
	}
}

func TestFileThatShrinksAndGrowsRaisesNoAlarm(t *testing.T) {
	dir := t.TempDir()
	server := openUnwatched(t, dir)
	store := func(size int) error {
		return server.Write(t.Context(), func(tx *Tx) error { return tx.SetBlob("x", make([]byte, size)) })
	}
	require(0, store(14<<20))
	require(0, store(0))
	command := openUnwatched(t, dir)
	defer func() { _, _ = command.Close(), server.Close() }()
	require(0, server.Shrink(t.Context()))
	small, written := require(os.Stat(server.path)).Size(), make(chan error, 1)
	go func() { written <- store(6 << 20) }()
	for require(os.Stat(server.path)).Size() == small && len(written) == 0 {
		time.Sleep(50 * time.Microsecond)
	}
	if alarm, err := command.checkFiles(t.Context()), <-written; alarm != nil || err != nil {
		t.Fatalf("the other process finds %v, and the write gives %v", alarm, err)
	}
}

func TestRescueWaitsForAReader(t *testing.T) {
	s := openUnwatched(t, t.TempDir())
	defer func() { require(0, s.Close()) }()
	require(s.files.held.ExecContext(t.Context(), "PRAGMA busy_timeout = 0"))
	var log bytes.Buffer
	logger := slog.New(slog.NewTextHandler(&log, nil))
	require(0, s.Read(t.Context(), func(*Tx) error {
		appendReports(t, s, 5)
		require(0, os.Remove(s.path+"-wal"))
		s.files.rescue(t.Context(), logger)
		return nil
	}))
	if strings.Contains(log.String(), "all data") {
		t.Fatalf("while a reader holds the WAL: %s", &log)
	}
	if s.files.rescue(t.Context(), logger); !strings.Contains(log.String(), "all data") {
		t.Fatalf("after the reader: %s", &log)
	}
}

func TestSalvageKeepsTheRowsAroundADamagedPage(t *testing.T) {
	const rows, pageSize = 2000, 4096
	dir := t.TempDir()
	s := openUnwatched(t, dir)
	require(0, s.Write(t.Context(), func(tx *Tx) error {
		for i := range rows {
			require(0, AuditLog.Insert(tx, &AuditEntry{OccurredAt: time.Now(), Details: fmt.Sprintf("row %d.", i)}))
		}
		require(0, tx.SetBlob("feed/1", []byte("kept")))
		return tx.SetBlob(foldedBlob, []byte(strings.Repeat("x", 5*pageSize)+"folded."+strings.Repeat("x", 5*pageSize)))
	}))
	require(0, s.Close())
	file := require(os.ReadFile(s.path))
	for _, mark := range []string{"row 300.", "folded."} {
		start := bytes.Index(file, []byte(mark)) / pageSize * pageSize
		clear(file[start : start+pageSize])
	}
	require(0, os.WriteFile(s.path, file, 0o600))
	s = openUnwatched(t, dir)
	defer func() { require(0, s.Close()) }()
	backup := filepath.Join(t.TempDir(), "backup")
	losses := require(s.Salvage(t.Context(), backup, SalvagePlan{FoldedState: []byte("new")}))
	salvaged := require(connectSQLite(backup))
	defer func() { require(0, salvaged.Close()) }()
	var kept int
	var blobs string
	require(0, salvaged.QueryRowContext(t.Context(), "SELECT COUNT(*), (SELECT group_concat(data ORDER BY name) FROM blobs) FROM audit_log").Scan(&kept, &blobs))
	if len(losses) != 1 || kept == rows || kept < rows-200 || blobs != "kept,new" {
		t.Fatalf("kept %d rows and the blobs %q, and left out %v", kept, blobs, losses)
	}
}

func TestSalvageGoesOnWithoutDamagedSamples(t *testing.T) {
	const pageSize = 4096
	dir := t.TempDir()
	s := openUnwatched(t, dir)
	appendReports(t, s, 3)
	require(0, s.Write(t.Context(), func(tx *Tx) error {
		return tx.AddSample(Sample{Hour: time.Now(), ListSizes: map[int64]int{1: 987654321}}, time.Time{})
	}))
	require(0, s.Close())
	file := require(os.ReadFile(s.path))
	start := bytes.Index(file, []byte("987654321")) / pageSize * pageSize
	clear(file[start : start+pageSize])
	require(0, os.WriteFile(s.path, file, 0o600))
	s = openUnwatched(t, dir)
	defer func() { require(0, s.Close()) }()
	backup := filepath.Join(t.TempDir(), "backup")
	losses, err := s.Salvage(t.Context(), backup, SalvagePlan{})
	if err != nil || len(losses) != 1 || !strings.Contains(losses[0], "dashboard") {
		t.Fatalf("the salvage left out %v, and gave %v", losses, err)
	}
	salvaged := require(openFile(t.Context(), backup))
	defer func() { require(0, salvaged.Close()) }()
	if head := require(salvaged.Head(t.Context())); head.Seq != 3 {
		t.Fatalf("%d of 3 entries are there", head.Seq)
	}
}

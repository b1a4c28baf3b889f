// Package queue keeps reports on disk until the server has them.
//
// Each token has a directory, with a file for each report. A file is written whole
// before its first try and deleted after the answer, and its name holds the
// idempotency key. So a crash at any point neither loses a report nor doubles it.
package queue

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
)

// MaxReports bounds the reports of one token. Beyond it the oldest go, which have faded most.
const MaxReports = 10_000

const (
	topDir     = "queue"
	senderFile = "sender"
	// A report is renamed from fresh to deferred if the server is there and has not taken it.
	freshSuffix, deferredSuffix = ".json", ".later"
	temporarySuffix             = ".tmp"
)

// Queue is the queue of one state directory, as a client of one server sees it.
// Any number of processes may use it at once.
type Queue struct {
	StateDir string
	// URL names the server, and Client calls it. Client's own token is not used.
	URL    string
	Client *client.Client
	// Token is a reporter's. It may be empty in a process that only delivers.
	Token  string
	Logger *slog.Logger
}

// sender says where the reports of a directory go. With it, an agent that has only a consumer token can deliver them.
type sender struct {
	URL   string `json:"url"`
	Token string `json:"token"`
}

// saved is the content of a report's file.
type saved struct {
	api.Report
	QueuedAt time.Time `json:"queued_at"`
}

// save returns the name of the report's file, which is locked until the caller closes it.
func (q *Queue) save(state stateDir, key string, report saved) (name string, held *os.File, err error) {
	hash := sha256.Sum256([]byte(q.Token))
	dir := path.Join(topDir, fmt.Sprintf("%x", hash[:8]))
	for _, name := range []string{topDir, dir} {
		if err := state.makeDir(name); err != nil {
			return "", nil, err
		}
	}
	if known, _ := readJSON[sender](state, path.Join(dir, senderFile)); known != (sender{q.URL, q.Token}) {
		file, err := writeJSON(state, path.Join(dir, senderFile), sender{q.URL, q.Token})
		if err != nil {
			return "", nil, err
		}
		_ = file.Close() // it is on disk already
	}
	if err := q.makeRoom(state, dir); err != nil {
		return "", nil, err
	}
	name = path.Join(dir, fmt.Sprintf("%020d-%s%s", report.QueuedAt.UnixNano(), key, freshSuffix))
	held, err = writeJSON(state, name, report)
	return name, held, err
}

func parseName(name string) (queuedAt time.Time, key string) {
	digits, key, _ := strings.Cut(strings.TrimSuffix(path.Base(name), path.Ext(name)), "-")
	nanoseconds, _ := strconv.ParseInt(digits, 10, 64)
	return time.Unix(0, nanoseconds), key
}

func (q *Queue) makeRoom(state stateDir, dir string) error {
	names, err := state.reportsIn(dir)
	for _, name := range names[:max(0, len(names)+1-MaxReports)] {
		if state.Remove(name) == nil {
			q.Logger.Warn("the queue is full; dropped its oldest report", "limit", MaxReports)
		}
	}
	return err
}

// ownDirs returns those whose reports are for this server, each with its token. The
// server's address may have changed, so our own token counts under any.
func (q *Queue) ownDirs(state stateDir) (map[string]string, error) {
	entries, err := fs.ReadDir(state.FS(), topDir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	tokens := map[string]string{}
	for _, entry := range slices.DeleteFunc(entries, func(entry fs.DirEntry) bool { return !entry.IsDir() }) {
		dir := path.Join(topDir, entry.Name())
		if from, err := readJSON[sender](state, path.Join(dir, senderFile)); err == nil && (from.URL == q.URL || from.Token == q.Token) {
			tokens[dir] = from.Token
		}
	}
	return tokens, err
}

// eachDir calls visit with each of ownDirs and its reports, until that fails.
func (q *Queue) eachDir(visit func(state stateDir, dir, token string, reports []string) error) error {
	state, err := openStateDir(q.StateDir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	defer func() { _ = state.Close() }()
	tokens, err := q.ownDirs(state)
	if err != nil {
		return err
	}
	for dir, token := range tokens {
		reports, err := state.reportsIn(dir)
		if err == nil {
			err = visit(state, dir, token, reports)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Len counts the reports that wait for this server.
func (q *Queue) Len() (count int, err error) {
	err = q.eachDir(func(_ stateDir, _, _ string, reports []string) error {
		count += len(reports)
		return nil
	})
	return count, err
}

// Clear deletes the reports of our own token, and the saved tokens that no report needs.
func (q *Queue) Clear() error {
	return q.eachDir(func(state stateDir, dir, token string, reports []string) error {
		if token != q.Token && len(reports) > 0 {
			return nil
		}
		return state.RemoveAll(dir)
	})
}

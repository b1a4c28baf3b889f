package main

import (
	"bytes"
	"context"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"time"
)

// startTimeout leaves a server the time to replay its whole log.
func (l *lab) startTimeout() time.Duration {
	return 2*time.Minute + time.Duration(l.addresses)*30*time.Microsecond
}

// command runs in the lab's folder and inherits only PATH, so that the caller's
// settings cannot point it at real data or tune it.
func (l *lab) command(ctx context.Context, env []string, name string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.Dir, cmd.Env = l.dir, append([]string{"PATH=" + os.Getenv("PATH")}, env...)
	return cmd
}

// daemonPath also looks in the folder that Debian leaves out of a user's PATH.
func daemonPath(name string) string {
	if path, err := exec.LookPath(name); err == nil {
		return path
	}
	return "/usr/sbin/" + name
}

// output runs cmd to its end. A failure quotes its standard error.
func output(cmd *exec.Cmd) (string, error) {
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	stdout, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w\n%s", filepath.Base(cmd.Path), err, tail(append(stdout, stderr.Bytes()...)))
	}
	return string(bytes.TrimSpace(stdout)), nil
}

func tail(log []byte) []byte { return log[max(0, len(log)-2000):] }

// A process is a child that runs until it is stopped, or the lab closes.
type process struct {
	cmd     *exec.Cmd
	logPath string
	ended   chan struct{}
	// exit may be read once ended is closed.
	exit error
}

// start returns once ready succeeds.
func (l *lab) start(ctx context.Context, cmd *exec.Cmd, ready func(context.Context) error) (*process, error) {
	logFile, err := os.CreateTemp(l.dir, "*.log")
	if err != nil {
		return nil, err
	}
	defer func() { _ = logFile.Close() }()
	cmd.Stdout, cmd.Stderr = logFile, logFile
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	p := &process{cmd: cmd, logPath: logFile.Name(), ended: make(chan struct{})}
	l.processes = append(l.processes, p)
	go func() {
		p.exit = cmd.Wait()
		close(p.ended)
	}()

	ctx, cancel := context.WithTimeout(ctx, l.startTimeout())
	defer cancel()
	for {
		err := ready(ctx)
		if err == nil {
			return p, nil
		}
		select {
		case <-p.ended:
			return nil, p.failure("ended before it was ready", err)
		case <-ctx.Done():
			return nil, p.failure("is not ready", err)
		case <-time.After(5 * time.Millisecond):
		}
	}
}

func (p *process) failure(what string, cause error) error {
	log, _ := os.ReadFile(p.logPath)
	return fmt.Errorf("%s %s: %w\n%s", filepath.Base(p.cmd.Path), what, cause, tail(log))
}

func (p *process) hasLogged(text string) (bool, error) {
	log, err := os.ReadFile(p.logPath)
	return bytes.Contains(log, []byte(text)), err
}

// memory returns a figure of /proc/PID/status, in megabytes.
func (p *process) memory(name string) (float64, error) {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.cmd.Process.Pid))
	if err != nil {
		return 0, err
	}
	_, figure, _ := strings.Cut(string(status), name+":")
	var kibibytes float64
	if _, err := fmt.Sscan(figure, &kibibytes); err != nil {
		return 0, fmt.Errorf("reading %s: %w", name, err)
	}
	return kibibytes * 1024 / 1e6, nil
}

// cpuSeconds returns the time that all its threads have run, in the kernel or not.
func (p *process) cpuSeconds() (float64, error) {
	const ticksPerSecond, userField = 100, 11
	stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", p.cmd.Process.Pid))
	if err != nil {
		return 0, err
	}
	// The program's name ends with the last bracket, and may hold spaces.
	fields := strings.Fields(string(stat[bytes.LastIndexByte(stat, ')')+1:]))
	var user, system float64
	_, err = fmt.Sscan(strings.Join(fields[userField:], " "), &user, &system)
	return (user + system) / ticksPerSecond, err
}

// stop asks for a clean end, and waits for it.
func (p *process) stop() error {
	if err := p.cmd.Process.Signal(syscall.SIGTERM); err != nil {
		return p.failure("cannot be stopped", err)
	}
	<-p.ended
	if p.exit != nil {
		return p.failure("did not stop cleanly", p.exit)
	}
	return nil
}

// kill does nothing to a process that has ended.
func (p *process) kill() {
	_ = p.cmd.Process.Kill()
	<-p.ended
}

// freeAddress returns a loopback address on which nothing listened a moment ago.
func freeAddress(ctx context.Context) (string, error) {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	return listener.Addr().String(), listener.Close()
}

func accepts(address string) func(context.Context) error {
	return func(ctx context.Context) error {
		conn, err := new(net.Dialer).DialContext(ctx, "tcp", address)
		if err != nil {
			return err
		}
		return conn.Close()
	}
}

// pinnedCommand is command, on the given core while the lab is pinned.
func (l *lab) pinnedCommand(ctx context.Context, core string, env []string, name string, args ...string) *exec.Cmd {
	if !l.pinned {
		return l.command(ctx, env, name, args...)
	}
	return l.command(ctx, env, "taskset", append([]string{"-c", core, name}, args...)...)
}

package firewall

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"

	"github.com/irdb-project/irdb/internal/servertest"
)

// insideNamespace is set for a test binary that has a firewall of its own.
const insideNamespace = "IRDB_TEST_INSIDE_NAMESPACE"

// TestMain runs the tests again in new user and network namespaces. There, as in an
// unprivileged container, root has the firewall but cannot enlarge socket buffers at will.
func TestMain(m *testing.M) {
	// A fuzzer's workers need files that are not passed on, and no firewall.
	if os.Getenv(insideNamespace) != "" || strings.Contains(strings.Join(os.Args, " "), "-test.fuzz") {
		os.Exit(m.Run())
	}
	cmd := exec.CommandContext(context.Background(), os.Args[0], os.Args[1:]...)
	cmd.Stdout, cmd.Stderr, cmd.Env = os.Stdout, os.Stderr, append(os.Environ(), insideNamespace+"=1")
	cmd.SysProcAttr = &syscall.SysProcAttr{
		Cloneflags:  syscall.CLONE_NEWUSER | syscall.CLONE_NEWNET,
		UidMappings: []syscall.SysProcIDMap{{HostID: os.Geteuid(), Size: 1}},
		GidMappings: []syscall.SysProcIDMap{{HostID: os.Getegid(), Size: 1}},
	}
	err := cmd.Run()
	if _, ran := errors.AsType[*exec.ExitError](err); ran || err == nil {
		os.Exit(cmd.ProcessState.ExitCode())
	}
	fmt.Println("without namespaces:", err)
	os.Exit(m.Run())
}

// emptyKernel must start each test that touches the firewall.
func emptyKernel(t *testing.T) {
	t.Helper()
	if os.Getenv(insideNamespace) == "" {
		servertest.Lacks(t, "the right to make user and network namespaces")
	}
	servertest.Program(t, "nft")
	servertest.Program(t, "ipset")
	if output, err := tryShell("nft flush ruleset"); err != nil {
		servertest.Lacks(t, "nftables in a user namespace: "+output)
	}
	shell(t, "ipset destroy")
}

func tryShell(script string) (string, error) {
	cmd := exec.CommandContext(context.Background(), "sh", "-ec", script)
	cmd.Env = append(os.Environ(), "PATH="+os.Getenv("PATH")+":/usr/sbin:/sbin")
	output, err := cmd.CombinedOutput()
	return string(output), err
}

// fataler is a test, or one case of a property test.
type fataler interface {
	Helper()
	Fatalf(format string, args ...any)
}

func shell(t fataler, script string) string {
	t.Helper()
	output, err := tryShell(script)
	if err != nil {
		t.Fatalf("%s: %v\n%s", script, err, output)
	}
	return output
}

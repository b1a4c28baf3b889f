package servertest

import (
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"testing"
)

// Lacks skips a test for want of something, or fails it under IRDB_TEST_ALL=1.
func Lacks(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("IRDB_TEST_ALL") == "1" {
		t.Fatalf("this test needs %s", what)
	}
	t.Skipf("this test needs %s", what)
}

// Program returns the path of a program that a test needs. It also looks where
// Debian keeps the servers that are not on a user's PATH.
func Program(t testing.TB, name string) string {
	t.Helper()
	if testing.Short() {
		t.Skipf("-short leaves out the tests that run %s", name)
	}
	postgres, _ := filepath.Glob("/usr/lib/postgresql/*/bin/" + name)
	for _, candidate := range append(postgres, name, "/usr/sbin/"+name) {
		if path, err := exec.LookPath(candidate); err == nil {
			return path
		}
	}
	Lacks(t, "the program "+name)
	return ""
}

// Root returns the top of the checkout.
func Root() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..")
}

// Sample returns the path of a third-party input, which is no part of the
// project, or skips the test.
func Sample(t testing.TB, name string) string {
	t.Helper()
	path := filepath.Join(Root(), "..", "shared", "samples", name)
	if _, err := os.Stat(path); err != nil {
		t.Skipf("the sample %s is not beside this checkout", name)
	}
	return path
}

// NodePackages returns the directory in which the tests' npm packages are installed.
func NodePackages(t testing.TB) string {
	t.Helper()
	dir := filepath.Join(Root(), "e2e", "testdata", "node")
	if _, err := os.Stat(filepath.Join(dir, "node_modules")); err != nil {
		Lacks(t, "npm packages: run npm ci in e2e/testdata/node")
	}
	return dir
}

// FreePort returns a loopback port for a program that cannot pick its own.
func FreePort(t testing.TB) string {
	t.Helper()
	listener := Must(new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0"))
	defer func() { _ = listener.Close() }()
	return strconv.Itoa(listener.Addr().(*net.TCPAddr).Port)
}

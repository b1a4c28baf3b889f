package agent

import (
	"errors"
	"fmt"
	"net/http"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/firewall"
)

var (
	errRefused = errors.New("connection refused")
	errRevoked = &client.Error{Status: http.StatusUnauthorized}
)

func TestFirstChangeIsAtOnceAndLaterOnesArePaced(t *testing.T) {
	simulate(t, func(_ *testing.T, w *world) {
		w.options.TargetIsFile, w.options.Pace = true, 30*time.Second
		w.run()
		w.after(2*time.Second, "192.0.2.1")
		for i := 2; i < 20; i++ {
			w.publish(fmt.Sprint("192.0.2.", i))
			w.after(time.Second, "192.0.2.2")
		}
		w.after(13*time.Second, "192.0.2.19")
		w.requireHistory("192.0.2.1", "192.0.2.2", "192.0.2.19")

		// A change that is undone while it waits costs nothing.
		w.publish("192.0.2.20")
		w.after(2*time.Second, "192.0.2.19")
		w.publish("192.0.2.19")
		w.after(time.Minute, "192.0.2.19")
		w.requireHistory()

		// What the host needs does not wait.
		w.publish("192.0.2.21")
		w.after(time.Second, "192.0.2.21")
		w.set(func() { w.gateway = netip.MustParseAddr("192.0.2.21") })
		w.after(2*time.Second, "")
	})
}

func TestRepairsArePaced(t *testing.T) {
	simulate(t, func(_ *testing.T, w *world) {
		w.options.TargetIsFile, w.options.Pace = true, 30*time.Second
		w.run()
		for range 20 {
			w.set(func() { w.altered = true })
			w.after(2*time.Second, "192.0.2.1")
		}
		w.requireHistory("192.0.2.1", "192.0.2.1", "192.0.2.1")
	})
}

func TestListExpiresOnlyWithoutTheServer(t *testing.T) {
	for _, failure := range []error{errRefused, errSilent, errRevoked} {
		simulate(t, func(_ *testing.T, w *world) {
			w.run()
			w.after(2*time.Hour, "192.0.2.1")
			w.fail(failure)
			w.after(59*time.Minute, "192.0.2.1")
			w.after(2*time.Minute, "")
			w.publish("192.0.2.1 192.0.2.2")
			w.fail(nil)
			w.after(10*time.Second, "192.0.2.1 192.0.2.2")
			w.requireLogged("older than --max-stale", 1)
		})
	}
}

func TestListMayLastForEver(t *testing.T) {
	simulate(t, func(_ *testing.T, w *world) {
		w.options.MaxStale = 0
		w.run()()
		w.fail(errRefused)
		w.reboot()
		time.Sleep(1000 * 24 * time.Hour)
		w.run()
		w.after(time.Minute, "192.0.2.1")
	})
}

func TestRestartsDoNotRenewAList(t *testing.T) {
	for name, prepare := range map[string]func(w *world){
		"saved":           func(w *world) { w.run()() },
		"found in target": func(w *world) { w.held, w.exists = linesOf("192.0.2.1"), true },
		"clock far behind": func(w *world) {
			w.run()()
			w.clockOff = -20 * 365 * 24 * time.Hour
		},
	} {
		t.Run(name, func(t *testing.T) {
			simulate(t, func(_ *testing.T, w *world) {
				prepare(w)
				w.fail(errRefused)
				for _, want := range []string{"192.0.2.1", "192.0.2.1", ""} {
					stop := w.run()
					w.after(25*time.Minute, want)
					stop()
				}
			})
		})
	}
}

func TestClockAheadAtBootOnlyDelaysTheSavedList(t *testing.T) {
	simulate(t, func(_ *testing.T, w *world) {
		w.run()()
		w.fail(errRefused)
		w.reboot()
		w.clockOff = 365 * 24 * time.Hour
		stop := w.run()
		w.after(5*time.Minute, "")
		stop()
		w.run()
		w.set(func() { w.clockOff = 0 })
		w.after(2*time.Second, "192.0.2.1")
	})
}

func TestClockJumpLeavesARunningAgentAlone(t *testing.T) {
	simulate(t, func(_ *testing.T, w *world) {
		w.run()
		w.fail(errRefused)
		w.set(func() { w.clockOff = 365 * 24 * time.Hour })
		w.after(30*time.Minute, "192.0.2.1")
	})
}

func TestOldSavedListOpensNoGapBeforeASlowServer(t *testing.T) {
	simulate(t, func(_ *testing.T, w *world) {
		w.run()()
		w.requireHistory("", "192.0.2.1")
		time.Sleep(48 * time.Hour)
		w.fail(errSilent)
		w.run()
		w.after(8*time.Second, "192.0.2.1")
		w.fail(nil)
		w.after(time.Minute, "192.0.2.1")
		w.requireHistory("192.0.2.1")
	})
}

func TestSavedListWinsOverAnOldRuleset(t *testing.T) {
	simulate(t, func(_ *testing.T, w *world) {
		w.run()()
		w.held = linesOf("198.51.100.1")
		w.fail(errSilent)
		w.run()
		w.after(3*time.Second, "192.0.2.1")
	})
}

func TestListFoundInTheTargetIsNotSavedAsOurs(t *testing.T) {
	simulate(t, func(_ *testing.T, w *world) {
		w.held, w.exists = linesOf("198.51.100.1"), true
		w.fail(errRefused)
		stop := w.run()
		w.after(5*time.Minute, "198.51.100.1")
		stop()
		w.reboot()
		w.run()
		w.after(time.Minute, "")
	})
}

func TestOfflineSparesWhatTheLastRunSpared(t *testing.T) {
	simulate(t, func(t *testing.T, w *world) {
		w.publish("192.0.2.0/31")
		w.gateway = netip.MustParseAddr("192.0.2.1")
		w.run()()
		w.reboot()
		w.gateway = netip.Addr{}
		if err := w.newAgent().Offline(t.Context()); err != nil {
			t.Fatal(err)
		}
		w.after(0, "192.0.2.0")
		w.run()
		w.after(time.Second, "192.0.2.0/31")
	})
}

func TestFileWithoutTheServer(t *testing.T) {
	simulate(t, func(t *testing.T, w *world) {
		w.options.TargetIsFile = true
		once := func(failure error, history ...string) {
			t.Helper()
			w.fail(failure)
			if err := w.newAgent().Once(t.Context()); !errors.Is(err, failure) {
				t.Errorf("got %v, want %v", err, failure)
			}
			w.requireHistory(history...)
		}
		once(errRefused) // makes no empty file
		once(nil, "192.0.2.1")
		once(errRefused) // needs no reload
		w.reboot()
		once(errRefused, "192.0.2.1")
		w.reboot()
		w.publish("192.0.2.2")
		once(nil, "192.0.2.2") // needs one reload, not two
	})
}

func TestWhatEndsARunFromTheStart(t *testing.T) {
	simulate(t, func(t *testing.T, w *world) {
		w.run()()
		w.fail(errRevoked)
		for _, want := range []string{"192.0.2.1", ""} {
			if err := w.newAgent().Run(t.Context()); client.StatusOf(err) != http.StatusUnauthorized {
				t.Errorf("a revoked token gives %v", err)
			}
			w.after(2*time.Hour, want)
		}
		w.fail(nil)
		w.refusal = errors.New("not permitted")
		for _, w.options.TargetIsFile = range []bool{false, true} {
			if err := w.newAgent().Run(t.Context()); !errors.Is(err, w.refusal) {
				t.Errorf("a target that refuses gives %v", err)
			}
		}
	})
}

func TestTargetThatFailsIsTriedAgain(t *testing.T) {
	simulate(t, func(_ *testing.T, w *world) {
		w.options.TargetIsFile, w.refusal = true, firewall.ErrNotRunning
		w.run()
		w.publish("192.0.2.2")
		w.after(5*time.Minute, "")
		w.set(func() { w.refusal = nil })
		w.after(longestApplyRetry, "192.0.2.2")
		w.requireLogged("cannot apply the list", 1)
	})
}

func TestBadChangeIsNeverApplied(t *testing.T) {
	simulate(t, func(_ *testing.T, w *world) {
		w.run()
		w.set(func() { w.garble = "192.0.2.0/24" })
		w.publish("192.0.2.1 198.51.100.1")
		w.after(5*time.Second, "192.0.2.1 198.51.100.1")
		w.requireHistory("", "192.0.2.1", "192.0.2.1 198.51.100.1")

		w.set(func() { w.garble = "};flush" })
		w.publish("198.51.100.2")
		w.after(time.Minute, "192.0.2.1 198.51.100.1")
		w.requireLogged("which is no address", 1)
	})
}

func TestOneWarningForEachSparedAddress(t *testing.T) {
	simulate(t, func(_ *testing.T, w *world) {
		w.gateway, w.options.NeverBlock = netip.MustParseAddr("fe80::1"), linesOf("10.0.0.0/8")
		w.run()
		for i := range 5 {
			w.publish(fmt.Sprint("10.0.0.7 169.254.169.254 203.0.113.0/31 fe80::1 2001:db8::", i+1))
			w.after(time.Minute, fmt.Sprint("203.0.113.0 2001:db8::", i+1))
		}
		for _, addr := range strings.Fields("10.0.0.7 169.254.169.254 203.0.113.1 fe80::1") {
			w.requireLogged("address="+addr+" ", 1)
		}
		w.requireLogged("level=WARN", 4)
	})
}

func TestEachChangeOfCauseIsLoggedWithoutAFlood(t *testing.T) {
	simulate(t, func(_ *testing.T, w *world) {
		w.run()
		failFor := func(wait time.Duration, err error) {
			w.fail(err)
			time.Sleep(wait)
		}
		for port := range 10 {
			failFor(6*time.Second, fmt.Errorf("read tcp [2001:db8::%x]:%d->203.0.113.1:80: connection reset", port+9, 40000+port))
		}
		for _, err := range []error{errRefused, errRevoked, errRefused, &client.Error{Status: 520}, &client.Error{Status: 521}} {
			failFor(20*time.Second, err)
		}
		for text, want := range map[string]int{"connection reset": 1, "connection refused": 2, "401 Unauthorized": 1, `"520`: 1, `"521`: 1} {
			w.requireLogged(text, want)
		}
		for i := range 40 {
			failFor(6*time.Second, []error{errRefused, errRevoked}[i%2])
		}
		w.requireLogged("connection refused", mostLinesPerCause)
		failFor(6*time.Second, nil)
		w.requireLogged("following the list again", 1)
	})
}

func TestFailureThatComesAndGoesIsNoFlood(t *testing.T) {
	simulate(t, func(_ *testing.T, w *world) {
		w.run()
		for i := range 100 {
			w.fail([]error{errRefused, nil}[i%2])
			time.Sleep(5 * time.Second)
		}
		w.requireLogged("connection refused", mostLinesPerCause)
		w.requireLogged("following the list again", mostLinesPerCause)
		w.fail(errRefused)
		time.Sleep(reminderInterval)
		w.requireLogged("connection refused", mostLinesPerCause+1)
	})
}

func TestServerAddressesStayFew(t *testing.T) {
	server := newServerAddresses("irdb.example.com")
	for i := range 200 {
		server.dialing(fmt.Sprintf("192.0.2.%d:443", i))
	}
	if spared := hostsOf(server.all()); len(spared) != mostTried || !hasLine(spared, linesOf("192.0.2.199")[0]) {
		t.Errorf("after many tries: %v", spared)
	}
	server.reachedAt("192.0.2.199:443")
	if spared := textOf(hostsOf(server.all())); spared != "192.0.2.199" {
		t.Errorf("after an answer: %v", spared)
	}
}

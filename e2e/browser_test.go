package e2e

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/irdb-project/irdb/internal/servertest"
)

// browser is a headless Chromium. Its test fails on any error in its console,
// which is where violations of the content security policy go too.
type browser struct {
	t    *testing.T
	ctx  context.Context
	base string
	// quiet is for a test that stops the server, at which the browser logs failed requests.
	quiet atomic.Bool
}

func newBrowser(t *testing.T, base string) *browser {
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(servertest.Program(t, "chromium")), chromedp.WSURLReadTimeout(2*time.Minute),
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		// Nothing but this machine resolves.
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox)
	}
	limited, stopWaiting := context.WithTimeout(context.Background(), 10*time.Minute)
	allocator, stopBrowser := chromedp.NewExecAllocator(limited, options...)
	ctx, closeTab := chromedp.NewContext(allocator)
	b := &browser{t: t, ctx: ctx, base: base}
	b.do(chromedp.EmulateViewport(1366, 860))
	var listener sync.WaitGroup
	messages := chromedp.Console(ctx)
	listener.Go(func() {
		for message, err := range messages {
			if err != nil {
				continue // the tab has closed
			}
			// The browser logs the status of a page that was refused on purpose.
			refusal := strings.Contains(message.Text, "responded with a status of") && !strings.Contains(message.URL, "/static/")
			if (message.Type == "error" || message.Type == chromedp.ConsoleException) && !refusal && !b.quiet.Load() {
				t.Errorf("the browser's console: %s (%s)", message.Text, message.URL)
			}
		}
	})
	t.Cleanup(func() {
		closeTab()
		stopBrowser()
		stopWaiting()
		listener.Wait()
	})
	return b
}

func (b *browser) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	if err := chromedp.Do(b.ctx, steps...); err != nil {
		b.t.Fatal(err)
	}
}

func evaluate[T any](b *browser, script string, args ...any) T {
	b.t.Helper()
	for i, arg := range args {
		args[i] = string(must(json.Marshal(arg)))
	}
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](fmt.Sprintf(script, args...), chromedp.EvalAwaitPromise))
	if err != nil {
		b.t.Fatalf("%.200s %.200v: %v", script, args, err)
	}
	return value
}

// load does something that leads to a page, and returns that page's status.
func (b *browser) load(step chromedp.Action[chromedp.Void]) int64 {
	b.t.Helper()
	response, err := chromedp.RunResponse(b.ctx, step)
	if err != nil {
		b.t.Fatal(err)
	}
	return response.Status
}

func (b *browser) open(path string) int64 {
	b.t.Helper()
	return b.load(chromedp.Navigate(b.base + path))
}

// control marks the visible button or link that has a label, preferring one in
// an open dialog, and returns a step that clicks it as a mouse would.
func (b *browser) control(label string) chromedp.Action[chromedp.Void] {
	b.t.Helper()
	if !evaluate[bool](b, `{
		document.querySelector("[data-target]")?.removeAttribute("data-target");
		const scope = [...document.querySelectorAll("dialog[open]")].pop() ?? document;
		const found = [...scope.querySelectorAll("a, button, summary")].find(e => e.checkVisibility() && e.textContent.trim() === %s);
		found?.setAttribute("data-target", ""); !!found }`, label) {
		b.t.Fatalf("there is no %q on this page:\n%s", label, b.text())
	}
	return chromedp.Click(chromedp.CSS("[data-target]"))
}

func (b *browser) click(label string) { b.t.Helper(); b.do(b.control(label)) }

func (b *browser) follow(label string) int64 { b.t.Helper(); return b.load(b.control(label)) }

// fill sets a form's fields, given as pairs of name and value. A select takes an option's text.
func (b *browser) fill(form string, pairs ...string) {
	b.t.Helper()
	for i := 0; i < len(pairs); i += 2 {
		evaluate[bool](b, `{
			const field = document.getElementById(%s).elements.namedItem(%s), value = %s;
			if (field.type === "checkbox") field.checked = !!value;
			else field.value = field.options ? [...field.options].find(o => o.text === value).value : value;
			["input", "change"].every(kind => field.dispatchEvent(new Event(kind, {bubbles: true}))) }`, form, pairs[i], pairs[i+1])
	}
}

func (b *browser) text() string { return evaluate[string](b, "document.body.innerText") }

func (b *browser) sees(texts ...string) {
	b.t.Helper()
	page := b.text()
	for _, text := range texts {
		if absent, negated := strings.CutPrefix(text, "!"); strings.Contains(page, absent) == negated {
			b.t.Fatalf("expected %q on this page:\n%s", text, page)
		}
	}
}

func (b *browser) awaits(text string) {
	b.t.Helper()
	eventually(b.t, text, func() bool { return strings.Contains(b.text(), text) })
}

// signIn uses the password that a server printed.
func (b *browser) signIn(s *server) {
	b.t.Helper()
	b.open("/login")
	if strings.Contains(b.text(), "Use local sign-in") {
		b.click("Use local sign-in")
	}
	b.fill("login", "username", "admin", "password", strings.Fields(s.awaitLine("password: "))[1])
	b.follow("Sign in")
}

// create fills in the dialog of a list's page.
func (b *browser) create(path, button string, pairs ...string) int64 {
	b.t.Helper()
	b.open(path)
	b.click(button)
	b.fill("new", pairs...)
	return b.follow("Create")
}

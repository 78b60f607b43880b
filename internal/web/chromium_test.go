// This file drives a real Chromium for the tests, with the mouse and the keyboard.

package web

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/require"
)

type browser struct {
	t   testing.TB
	ctx context.Context
}

func findChromium(t testing.TB) string {
	for _, name := range []string{os.Getenv("CHROMIUM"), "chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	const missing = "no Chromium was found; put chromium on PATH, or its path in CHROMIUM"
	if os.Getenv("CI") != "" {
		t.Fatal(missing)
	}
	t.Skip(missing)
	return ""
}

// Starting Chromium takes longer than most tests, so its processes serve one test after another.
var (
	idle     []context.Context
	shutDown []context.CancelFunc
)

func TestMain(m *testing.M) {
	m.Run()
	for _, cancel := range shutDown {
		cancel()
	}
}

func startChromium(t testing.TB) context.Context {
	options := append(slices.Clone(chromedp.DefaultExecAllocatorOptions[:]),
		chromedp.ExecPath(findChromium(t)), chromedp.DisableGPU, chromedp.Flag("no-sandbox", os.Geteuid() == 0),
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))
	allocator, release := chromedp.NewExecAllocator(context.Background(), options...)
	ctx, cancel := chromedp.NewContext(allocator)
	shutDown = append(shutDown, cancel, release)
	require.NoError(t, chromedp.Do(ctx)) // starts it
	return ctx
}

// browse opens the page in a browser that no one else is using. An error in the page's scripts fails the test.
func browse(t testing.TB, url string) *browser {
	if len(idle) == 0 {
		idle = append(idle, startChromium(t))
	}
	process := idle[0]
	idle = idle[1:]
	// Closing a tab always works, whereas a page may ask before it is left.
	tab, closeTab := chromedp.NewContext(process)
	ctx, cancel := context.WithTimeout(tab, 3*patience)
	t.Cleanup(func() {
		closeTab()
		cancel()
		if !t.Failed() {
			idle = append(idle, process)
		}
	})
	b := &browser{t, ctx}
	b.do(chromedp.EmulateViewport(1440, 900), chromedp.Navigate(url))
	evaluate[any](b, `window.faults = [];
		addEventListener("error", e => faults.push(e.message));
		addEventListener("unhandledrejection", e => faults.push(String(e.reason)))`)
	t.Cleanup(func() { require.Empty(t, evaluate[[]string](b, "window.faults ?? []")) })
	b.until(`$("#file").textContent && $("#clock").textContent`)
	return b
}

func (b *browser) do(actions ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	require.NoError(b.t, chromedp.Do(b.ctx, actions...))
}

// evaluate runs a script, in which $ and $$ select elements, and number reads one's text.
func evaluate[T any](b *browser, script string) T {
	b.t.Helper()
	const prelude = `const $ = s => document.querySelector(s), $$ = s => [...document.querySelectorAll(s)],
		number = s => parseFloat($(s)?.textContent);`
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[T]("{"+prelude+script+"}", chromedp.EvalAwaitPromise))
	require.NoError(b.t, err, script)
	return value
}

func (b *browser) until(format string, args ...any) {
	b.t.Helper()
	condition := fmt.Sprintf(format, args...)
	for deadline := time.Now().Add(patience); !evaluate[bool](b, "Boolean("+condition+")"); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			b.t.Fatalf("never true: %s\n%s", condition, evaluate[string](b, `$("#text")?.value + document.body.innerText`))
		}
	}
}

func (b *browser) untilText(part string) {
	b.t.Helper()
	b.until(`$("#text").value.includes(%q)`, part)
}

// middle waits for an element, and returns its middle in the window.
func (b *browser) middle(selector string) (x, y float64) {
	b.t.Helper()
	b.until(`$(%q)?.getBoundingClientRect().width`, selector)
	at := evaluate[[2]float64](b, fmt.Sprintf(`const e = $(%q); e instanceof HTMLElement && e.scrollIntoView({block: "nearest"});
		const r = e.getBoundingClientRect(); [r.x + r.width / 2, r.y + r.height / 2]`, selector))
	return at[0], at[1]
}

func (b *browser) click(selector string) {
	b.t.Helper()
	b.do(chromedp.MouseClickXY(b.middle(selector)))
}

// drag moves the mouse from one element to a point so far below the middle of another.
func (b *browser) drag(from, to string, below float64) {
	b.t.Helper()
	x, y := b.middle(from)
	toX, toY := b.middle(to)
	b.do(chromedp.DragAndDropXY(x, y, toX, toY+below, 3))
}

// fill replaces what a field of the form holds.
func (b *browser) fill(field, text string) {
	b.t.Helper()
	b.click(fmt.Sprintf("#form [name=%s]", field))
	evaluate[any](b, `document.activeElement.select()`)
	b.do(chromedp.KeyEvent(text + kb.Enter))
}

func palette(word string) string { return fmt.Sprintf("#palette [data-word=%s]", word) }

// drawn selects a part of a statement's picture.
func drawn(id, part string) string { return fmt.Sprintf("#canvas [data-id='%s'] %s", id, part) }

// This file tests the page in Chromium, as a user would use it.

package web

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// flatOut clicks the right end of the speed's slider.
func (b *browser) flatOut() {
	x, y := b.middle("#speed")
	b.do(chromedp.MouseClickXY(x+73, y))
	b.until(`$("#speed-name").textContent == "flat out"`)
}

func TestBrowserBuildsAModelByPointing(t *testing.T) {
	s := serve(t, "")
	b := browse(t, s.url)
	b.click(palette("source"))
	b.until(`$("#form h2")?.textContent == "source"`)
	b.drag(palette("facility"), "#canvas", 250)
	b.until(`$("#form h2")?.textContent == "facility"`)
	b.drag(drawn("source1", ".port"), drawn("facility1", ".title"), 0)
	b.drag(palette("terminate"), drawn("source1/use", ".outline"), 32)
	b.untilText("terminate")
	b.click("#save")
	b.until(`$("#file").textContent == "m.pacss"`)
	assert.Equal(t, strings.Fields("source source1, rate=1 { use facility1, exponential(500ms) terminate } facility facility1"), strings.Fields(s.onDisk()))

	// M/M/1 at half load. After 100,000 s its utilization has a standard deviation of 0.0022.
	s.run(object{"op": "break", "text": "at 100000s"})
	b.flatOut()
	b.click("#play")
	b.until(`$("#note").textContent.includes("breakpoint")`)
	assert.InDelta(t, 50, evaluate[float64](b, `number("[data-gauge=facility1] .utilization")`), 1)
	b.click(drawn("facility1", ".title"))
	b.until(`number("[data-metric='facility1.utilization']")`)
	assert.InDelta(t, 50, evaluate[float64](b, `number("[data-metric='facility1.utilization']")`), 1)

	b.click(palette("source"))
	b.until(`$("#form h2").textContent == "source"`)
	b.middle(drawn("source2", ""))
	b.drag(drawn("source1/terminate", ".outline"), drawn("source2", ".band"), 32)
	b.click(drawn("source2/terminate", ".outline"))
	b.do(chromedp.KeyEvent(kb.Delete))
	b.until(`!$("#text").value.includes("terminate")`)
	b.click("#undo")
	b.middle(drawn("source2/terminate", ""))
	b.click("#redo")
	b.until(`!$("#text").value.includes("terminate")`)
}

func TestBrowsersShareARunningModel(t *testing.T) {
	s := serve(t, steady)
	first, second := browse(t, s.url), browse(t, s.url)
	s.run(object{"op": "speed", "speed": 30})
	first.click("#play")
	second.until(`$("#play").textContent == "Pause" && $("#clients").textContent == "2 watching" && $("#responses polyline")`)
	const waiting = `number("[data-gauge=cpu] .waiting")`
	assert.Zero(t, evaluate[float64](first, waiting))

	first.click(drawn("job1/use", ".outline"))
	first.fill("work", "5s")
	for _, b := range []*browser{first, second} {
		b.untilText("use cpu, 5s   # all of it")
		b.until(waiting + ` >= 10 && $$("#tokens .token").length >= 10 && number("#lines .legend b") >= 5`)
	}
	second.click("#play")
	first.until(`$("#play").textContent == "Play"`)

	second.click("[data-param=work] [type=range]")
	first.until(`/param work = (49|50|51)\dms/.test($("#text").value)`)

	// The first has begun to type in the form when the second changes the text.
	first.click("#form [name=servers]")
	first.do(chromedp.KeyEvent("1"))
	second.click("#text")
	second.do(chromedp.KeyEvent("use"))
	first.until(`$("#problems .error") && $("#copy span.error")?.textContent == "use" && $("#canvas .error")`)
	first.do(chromedp.KeyEvent(kb.Enter))
	first.until(`$("#form").textContent.includes("changed meanwhile") && $("#form [name=servers]").value == "1"`)
	assert.NotContains(t, s.model().Text, "servers=1")
	first.do(chromedp.KeyEvent(kb.Enter))
	second.untilText("servers=1")

	// The second's typing is overtaken, which a script can arrange and a test's fingers can't.
	evaluate[any](second, `const other = new XMLHttpRequest();
		other.open("POST", "api/edit", false);
		other.setRequestHeader("Content-Type", "application/json");
		other.send(JSON.stringify({version: `+fmt.Sprint(s.model().Version)+`, op: "text", text: "# theirs"}));
		document.execCommand("insertText", false, " # mine")`)
	second.until(`!$("#conflict").hidden && $("#text").value.includes("# mine") && !$("#empty").hidden`)
	assert.Equal(t, "# theirs", s.model().Text)
	second.click("#keep-mine")
	first.untilText("# mine")
}

func TestBrowserAddsANetworkToTheRunningGateways(t *testing.T) {
	s := serve(t, example(t, "gateway"))
	first, second := browse(t, s.url), browse(t, s.url)
	s.run(object{"op": "speed", "speed": 0.01})
	first.click("#play")
	s.await(func(state stateMessage) bool { return state.Time > 0 })

	first.click(drawn("internet", ".band"))
	first.click(palette("task"))
	first.until(`$("#form h2").textContent == "task"`)
	first.fill("name", "net5")
	first.middle(drawn("internet/net5", ".title"))
	first.fill("time", "exponential(1 / rate)")
	first.untilText("task net5, exponential(1 / rate)")
	for _, to := range []string{"net5", "packet"} {
		first.drag(drawn("internet/net5", ".port"), drawn("internet/"+to, ".title"), 0)
		first.untilText("arc net5, " + to)
		first.until(`$("#form [name=to]")?.value == %q`, to)
	}
	first.click(drawn("internet/net5", ".title"))
	first.click("#inject")
	second.untilText("arc net5, packet")
	second.until(`$(%q) && $$("#tokens .token").length > 0`, "#canvas .firing[data-id='internet/net5']")
	require.True(t, s.state().Running)

	// Five networks of 150 packets a second, for 100 s: a Poisson count with a standard deviation of 274.
	const packets = "internet.packet.activations"
	s.runTo("10s")
	start := s.metrics("internet/packet")[packets]
	s.runTo("110s")
	assert.InDelta(t, 75_000, s.metrics("internet/packet")[packets]-start, 5*274)
	second.until(`Math.abs(number("[data-gauge='internet.one.a'] .utilization") - 75) < 3`)
}

func TestBrowserIsRefusedWithoutTheTokenOrFromAnotherOrigin(t *testing.T) {
	s := serve(t, `model "<script>alert(1)</script>"`+"\nsource s, class=\"<img src=x>\" { delay 1 }\n")
	b := browse(t, s.url)
	b.until(`$("#title").textContent == "<script>alert(1)</script>" && $("#canvas").textContent.includes("<img src=x>")`)
	assert.True(t, evaluate[bool](b, `!$("img") && $$("script").length == 1 &&
		performance.getEntriesByType("resource").every(r => r.name.startsWith(location.href))`))
	assert.Equal(t, http.StatusForbidden, evaluate[int](b, `fetch("/api/model").then(r => r.status)`))

	// This page knows the token, and posts a form, whose answer the browser shows.
	other := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		_, _ = fmt.Fprintf(w, `<!doctype html><form method="post" action="%sapi/run"><button>Go</button></form>`, s.url)
	}))
	defer other.Close()
	b.do(chromedp.Navigate(other.URL))
	assert.Equal(t, "refused", evaluate[string](b, fmt.Sprintf(`fetch("%sapi/model").then(r => r.text(), () => "refused")`, s.url)))
	_, err := chromedp.RunResponse(b.ctx, chromedp.Click("button"))
	require.NoError(t, err)
	b.until(`document.body?.innerText.includes("pages of other origins may not")`)
}

// overlaps lists the shapes that touch without one being inside the other.
const overlaps = `import("./diagram.js").then(({scene}) => scene.piece.shapes.flatMap((a, i, all) => all.slice(i + 1).filter(b =>
	a.x < b.x + b.w && b.x < a.x + a.w && a.y < b.y + b.h && b.y < a.y + a.h &&
	!(b.statement.id.startsWith(a.statement.id + "/") && a.x <= b.x && a.y <= b.y && b.x + b.w <= a.x + a.w && b.y + b.h <= a.y + a.h)
).map(b => a.statement.id + " and " + b.statement.id)))`

func TestBrowserLaysOutModels(t *testing.T) {
	s := serve(t, "")
	b := browse(t, s.url)
	show := func(text string) {
		s.edit(object{"op": "text", "text": text})
		b.until(`$("#text").value == %q`, text)
		assert.Empty(t, evaluate[[]string](b, overlaps))
	}
	for _, name := range []string{"timesharing", "webtier", "gateway"} {
		show(example(t, name))
	}
	show("submodel m { facility f }\ninstance i, m\ngraph g { task t { task u, 1; arc start, u; arc u, u; arc u, end } }")
	for id, inner := range map[string]string{"m": "m/f", "g/t": "g/t/u"} {
		b.click(drawn(id, ".fold"))
		b.until(`!$(%q)`, drawn(inner, ""))
		b.click(drawn(id, ".fold"))
		b.middle(drawn(inner, ""))
	}

	show(largeModel())
	assert.Equal(t, 500, evaluate[int](b, `$$(".shape.block, .shape.branch").length`))
	b.click("#play")
	b.until(`$$("#tokens .token").length > 0`)
	b.click(drawn("s12/delay", ".outline"))
	b.fill("time", "77ms")
	b.untilText("delay 77ms")
	width := fmt.Sprintf(`$(%q).getBoundingClientRect().width`, drawn("s12", ""))
	before := evaluate[float64](b, width)
	b.click("#zoom-in")
	assert.InEpsilon(t, 1.4*before, evaluate[float64](b, width), 0.02)
}

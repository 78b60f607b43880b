package diagram_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/internal/diagram"
	"pacss/internal/language"
	"pacss/internal/model"
	"pacss/internal/result"
)

func compile(t *testing.T, text string) model.Network {
	t.Helper()
	net, err := language.Compile(model.Input{Path: "m.pacss", Text: &text})
	require.NoError(t, err)
	return net
}

// arrowsIn lists the arrows that leave the shapes of a frame, as "from -label-> to".
func arrowsIn(d *result.Diagram, frame string) []string {
	name := func(shape int) string { return strings.Split(d.Shapes[shape].Label, "\n")[0] }
	var arrows []string
	for _, a := range d.Arrows {
		if d.Groups[d.Shapes[a.From].Group-1].Label == frame {
			arrows = append(arrows, fmt.Sprintf("%s -%s-> %s", name(a.From), a.Label, name(a.To)))
		}
	}
	return arrows
}

func TestAFlowchartFollowsTheBlocks(t *testing.T) {
	d := diagram.Of(compile(t, `
facility f
source s {
    top: use f, 1, patience=2 else { drop }
    while now < 5 {
        if now > 3 { break }
        delay 1
    }
    fork { delay 2 }
    choose {
        chance 0.1 { goto top }
        otherwise { }
    }
    within 9 { join }
}`))
	const use = "top: use f, 1, patience=2"
	assert.ElementsMatch(t, []string{
		"start --> " + use, use + " -else-> drop", use + " --> while now < 5",
		"while now < 5 --> if now > 3", "if now > 3 -yes-> break", "if now > 3 -no-> delay 1", "delay 1 --> while now < 5",
		"while now < 5 -done-> fork", "break --> fork", "fork -new-> delay 2", "delay 2 --> end", "fork --> choose",
		"choose -0.1-> goto top", "goto top --> " + use, "choose -otherwise-> within 9",
		"within 9 --> join", "join --> end within", "end within --> end", "within 9 -else-> end",
	}, arrowsIn(d, "source s"))
}

func TestTheOverviewShowsWhoUsesWhat(t *testing.T) {
	d := diagram.Of(compile(t, `
submodel server, store=0 {
    facility cpu
    flow handle { use cpu, 1; use store, 1 }
    flow unused { delay 1 }
}
facility db
instance web[3], server, store=db
queue high; queue low
activator unit { dequeue high, low; serve; resume }
svc read { call web[randint(0, 2)].handle }
process p, interval=1, svcs=2 { mix read=1 }
generation g {
    command c { execute p, on=high; enqueue low }
    start c=1
    after c, c=0.4, end=0.6
}`))
	assert.ElementsMatch(t, []string{
		"g --> g[c]", "g[c] -execute-> p", "g[c] -enqueue-> low", "p -runs on-> high", "p --> read",
		"high -dequeue-> unit", "low -dequeue-> unit", "read -call-> web[*].handle",
		"web[*].handle -use-> web[*].cpu", "web[*].handle -use-> db",
	}, arrowsIn(d, "overview"))
	assert.ElementsMatch(t, []string{"start -1-> c", "c -0.4-> c", "c -0.6-> end"}, arrowsIn(d, "generation g"))
	assert.Contains(t, diagram.SVG(d), "facility × 3")
	assert.NotContains(t, diagram.SVG(d), "unused")
	assert.Len(t, diagram.Panels(d), len(d.Groups))
}

func TestGraphsAndNetsAreDrawnWithTheirArcs(t *testing.T) {
	d := diagram.Of(compile(t, `
graph g {
    task first, 1s, tokens=1
    task inner { task a, 1ms; arc start, a; arc a, end }
    arc first, inner
    arc inner, first
}
net n {
    place p, tokens=2
    transition t, 1s
    arc p, t, weight=2
}`))
	assert.ElementsMatch(t, []string{"first --> start"}, arrowsIn(d, "graph g"))
	assert.ElementsMatch(t, []string{"start --> a", "a --> end", "end --> first"}, arrowsIn(d, "task inner"))
	assert.ElementsMatch(t, []string{"p -weight=2-> t"}, arrowsIn(d, "net n"))
}

func TestALargeModelIsCutAndSaysSo(t *testing.T) {
	var text strings.Builder
	for i := range 10 {
		fmt.Fprintf(&text, "source s%d {\n%s}\n", i, strings.Repeat("delay 1\n", 200))
	}
	net := compile(t, text.String())
	cut, whole := diagram.Of(net), diagram.Whole(net)
	assert.Len(t, cut.Shapes, result.MaxShapes)
	assert.Contains(t, cut.Note, "too large")
	assert.Len(t, diagram.Panels(cut), len(cut.Groups))
	assert.Len(t, whole.Shapes, 10+10*202)
	assert.Empty(t, whole.Note)
}

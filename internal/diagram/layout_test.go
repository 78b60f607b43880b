package diagram

import (
	"encoding/xml"
	"io"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/internal/result"
)

func randomDiagram(r *rand.Rand, shapes, arrows, groups int) *result.Diagram {
	d := &result.Diagram{}
	for g := range groups {
		d.Groups = append(d.Groups, result.Group{Label: "frame", Parent: r.IntN(g + 1)})
	}
	for range shapes {
		d.Shapes = append(d.Shapes, result.Shape{Label: strings.Repeat("x", 1+r.IntN(20)) + []string{"", "\nmore"}[r.IntN(2)],
			Kind: []string{"block", "branch", "place"}[r.IntN(3)], Group: r.IntN(groups + 1)})
	}
	for range arrows {
		d.Arrows = append(d.Arrows, result.Arrow{From: r.IntN(shapes), To: r.IntN(shapes), Label: strings.Repeat("y", r.IntN(6))})
	}
	return d
}

// holds reports whether a point lies in a box that is grown by slack on every side.
func holds(b Box, p Point, slack float64) bool {
	return p.X >= b.X-slack && p.X <= b.X+b.Width+slack && p.Y >= b.Y-slack && p.Y <= b.Y+b.Height+slack
}

func overlap(a, b Box) bool {
	return a.X < b.X+b.Width && b.X < a.X+a.Width && a.Y < b.Y+b.Height && b.Y < a.Y+a.Height
}

func TestLayoutKeepsShapesApartAndInTheirFrames(t *testing.T) {
	for seed := range uint64(200) {
		r := rand.New(rand.NewPCG(seed, 1))
		d := randomDiagram(r, 1+r.IntN(25), r.IntN(35), r.IntN(4))
		l := lay(d)
		frames := append([]Box{{Width: l.Width, Height: l.Height}}, l.Groups...)
		for i, b := range l.Shapes {
			for _, frame := range []Box{frames[0], frames[d.Shapes[i].Group]} {
				require.True(t, holds(frame, Point{b.X, b.Y}, 0) && holds(frame, Point{b.X + b.Width, b.Y + b.Height}, 0), "seed %d", seed)
			}
			for _, other := range l.Shapes[:i] {
				require.False(t, overlap(b, other), "seed %d", seed)
			}
		}
		for i, route := range l.Arrows {
			from, to := d.Arrows[i].From, d.Arrows[i].To
			if d.Shapes[from].Group == d.Shapes[to].Group {
				require.True(t, holds(l.Shapes[from], route.Points[0], 0.01), "seed %d", seed)
				require.True(t, holds(l.Shapes[to], route.Points[len(route.Points)-1], 0.01), "seed %d", seed)
			}
			for _, b := range l.Shapes {
				for _, p := range append(route.Points, route.Label) {
					require.False(t, holds(b, p, -2), "seed %d: an arrow goes through a shape", seed)
				}
			}
		}
	}
}

func TestAChainIsDrawnStraightDown(t *testing.T) {
	l := lay(&result.Diagram{
		Shapes: []result.Shape{{Label: "a"}, {Label: "a long one"}, {Label: "c"}},
		Arrows: []result.Arrow{{From: 0, To: 1}, {From: 1, To: 2, Label: "then"}},
	})
	for i, b := range l.Shapes[1:] {
		assert.InDelta(t, l.Shapes[i].X+l.Shapes[i].Width/2, b.X+b.Width/2, 0.1)
		assert.Greater(t, b.Y, l.Shapes[i].Y+l.Shapes[i].Height)
	}
}

func TestArrowsThatNeedNotCrossDoNot(t *testing.T) {
	// In the order written, a-y crosses b-x.
	l := lay(&result.Diagram{
		Shapes: []result.Shape{{Label: "a"}, {Label: "b"}, {Label: "x"}, {Label: "y"}},
		Arrows: []result.Arrow{{From: 0, To: 2}, {From: 0, To: 3}, {From: 1, To: 2}},
	})
	assert.Equal(t, l.Shapes[0].X < l.Shapes[1].X, l.Shapes[3].X < l.Shapes[2].X)
}

func TestLabelsStayText(t *testing.T) {
	const hostile = `</text><script>"\N&lt;` + "\x00"
	d := &result.Diagram{Groups: []result.Group{{Label: hostile}}, Shapes: []result.Shape{{Label: hostile, Kind: hostile, Group: 1}},
		Arrows: []result.Arrow{{Label: hostile}}}

	var texts []string
	for decoder := xml.NewDecoder(strings.NewReader(SVG(d))); ; {
		token, err := decoder.Token()
		if err == io.EOF {
			break
		}
		require.NoError(t, err)
		if text, ok := token.(xml.CharData); ok && strings.TrimSpace(string(text)) != "" {
			texts = append(texts, string(text))
		}
	}
	shown := `</text><script>"\N&lt;` + "\uFFFD"
	assert.Equal(t, []string{shown, shown, shown}, texts)
	assert.Equal(t, 4, strings.Count(DOT(d, hostile), `"</text><script>\"\\N&amp;lt;`+"\uFFFD\""))
}

func BenchmarkLayTheLargestDiagram(b *testing.B) {
	d := randomDiagram(rand.New(rand.NewPCG(1, 1)), result.MaxShapes, result.MaxArrows, 0)
	for b.Loop() {
		lay(d)
	}
}

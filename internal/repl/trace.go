// This file prints steps: those of the step command, and those that are traced.

package repl

import (
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/mattn/go-runewidth"

	"pacss/internal/model"
	"pacss/internal/table"
	"pacss/internal/tracing"
	"pacss/kernel"
	"pacss/lang"
)

// tracer is what is traced, and what has been seen.
type tracer struct {
	all      bool
	muted    bool     // even the model's own trace blocks
	origins  []string // sources and generations
	followed []string // transactions and activators
	narrator *tracing.Narrator
	printed  bool // the latest step

	timeWidth, whoWidth, blockWidth int
}

// observe turns the observer on if anything may be printed, since a run is several times faster without it.
func (p *prompt) observe(everything bool) {
	t := &p.tracer
	t.printed = false
	if !everything && !t.all && len(t.origins)+len(t.followed) == 0 && (t.muted || !tracing.HasTraceBlocks(p.session.Network())) {
		t.narrator = nil // it would miss steps, and misjudge how long things took
		p.session.Observe(nil)
		return
	}
	if t.narrator == nil {
		t.narrator = tracing.NewNarrator(p.session.Network())
	}
	p.session.Observe(func(step *model.Step) {
		origin, _, _ := strings.Cut(step.Who.Name, "[")
		line := p.tell(t.narrator, step)
		t.printed = everything || t.all || step.Traced && !t.muted || slices.Contains(t.origins, origin)
		if t.printed {
			p.printf("%s", line)
		}
	})
}

func (p *prompt) tell(narrator *tracing.Narrator, step *model.Step) string {
	line := narrator.Tell(step)
	// The columns widen as needed, and stay wide so that later lines align.
	t, time := &p.tracer, p.clock(step.Time)
	t.timeWidth = max(t.timeWidth, len(time), 13)
	t.whoWidth = max(t.whoWidth, runewidth.StringWidth(line.Who), 12)
	t.blockWidth = max(t.blockWidth, runewidth.StringWidth(line.Block), 26)
	who, block := runewidth.FillRight(line.Who, t.whoWidth), runewidth.FillRight(line.Block, t.blockWidth)
	return strings.TrimRight(fmt.Sprintf("%*s  %s  %s  %s  %s", t.timeWidth, time, who, block, line.Place, line.Note), " ")
}

// tellPlace says where the run stands.
func (p *prompt) tellPlace() {
	step := p.session.Current()
	switch {
	case step != nil:
		p.printf("%s", p.tell(tracing.NewNarrator(p.session.Network()), step))
	case p.session.Begun():
		p.printf("the run is at %s", p.clock(p.session.Now()))
	default:
		p.printf("the run is at its start")
	}
}

// clock writes a time in full, since the order of close events is what a user looks for.
func (p *prompt) clock(t kernel.Time) string {
	return strconv.FormatFloat(p.session.Seconds(t), 'f', -1, 64) + " s"
}

func placeOf(span lang.Span) string {
	return fmt.Sprintf("%s:%d", filepath.Base(span.Source.Name), span.Line())
}

func (p *prompt) trace(c call) error {
	t, who := &p.tracer, strings.TrimPrefix(c.text, "#")
	switch {
	case who == "":
		t.all = true
	case table.Is(p.kindOf(who), table.Origin|table.Fires):
		t.origins = append(t.origins, who)
	default:
		if err := p.session.Follow(who, true); err != nil {
			return err
		}
		t.followed = append(t.followed, who)
		if id, ok := count(who, 0); ok {
			if _, err := p.transaction(id); err != nil {
				p.printf("#%d is not in the model now; it will be traced if it arrives", id)
			}
		}
	}
	t.muted = false
	return nil
}

func (p *prompt) untrace(c call) error {
	t, who := &p.tracer, strings.TrimPrefix(c.text, "#")
	isWho := func(name string) bool { return name == who }
	switch {
	case who == "":
		for _, followed := range t.followed {
			_ = p.session.Follow(followed, false) // it may have ended
		}
		*t = tracer{muted: true}
	case slices.Contains(t.origins, who):
		t.origins = slices.DeleteFunc(t.origins, isWho)
	default:
		t.followed = slices.DeleteFunc(t.followed, isWho)
		return p.session.Follow(who, false)
	}
	return nil
}

// kindOf returns the word that declares a thing, or "".
func (p *prompt) kindOf(name string) string {
	for _, thing := range p.session.Run().Things() {
		if thing.Name == name {
			return thing.Kind
		}
	}
	return ""
}

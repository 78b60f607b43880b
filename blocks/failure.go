// This file holds the errors of a run, and the warnings about how it ended.

package blocks

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"pacss/internal/expr"
	"pacss/internal/model"
	"pacss/internal/resource"
	"pacss/lang"
)

// failAt ends the run. It doesn't return.
func (r *run) failAt(at lang.Span, format string, args ...any) {
	panic(r.diagnose(at, fmt.Sprintf(format, args...)))
}

// fail ends the run at the current transaction's block.
func (r *run) fail(format string, args ...any) { r.failAt(r.where(), format, args...) }

func (r *run) diagnose(at lang.Span, message string) lang.Diagnostic {
	if at.Source == nil {
		at = lang.Span{Source: r.net.parsed[0].Source}
	} else if at.Source.Name == scriptTextName {
		at = r.where()
	}
	message, backtrace := r.withBacktrace(message)
	if now := r.clock.Now(); now > 0 {
		message += fmt.Sprintf(" (at time %s s)", expr.Format(r.seconds(now)))
	}
	return lang.Diagnostic{Span: at, Message: message + backtrace}
}

func (r *run) where() lang.Span {
	if r.current != nil && r.current.pc != nil {
		return r.current.pc.span()
	}
	if len(r.ops) > 0 {
		return r.ops[0].span()
	}
	return lang.Span{Source: r.net.parsed[0].Source}
}

// span returns the op's statement without its bodies.
func (o *op) span() lang.Span {
	if o == nil || o.node == nil {
		return lang.Span{}
	}
	stmt := o.node.Statement
	at := stmt.Word.Span
	if n := len(stmt.Args); n > 0 && stmt.Args[n-1].Span.Source == at.Source {
		at.End = stmt.Args[n-1].Span.End
	}
	return at
}

// describe names a transaction in a message.
func (r *run) describe(t *txn) string {
	if w := t.asWorker(); w != nil {
		return "activator " + w.unit.name()
	}
	return fmt.Sprintf("transaction %d of %s", t.id, t.tag.origin)
}

func (r *run) failLeak(t *txn) {
	names := t.heldNames()
	r.failAt(t.pc.span(), "%s ends while it holds %s; give it back first with release or deallocate, or take it by with",
		r.describe(t), listed(names, "and"))
}

func (t *txn) heldNames() (names []string) {
	if t.more != nil {
		for _, h := range t.more.holdings {
			if !slices.Contains(names, h.thing.name) {
				names = append(names, h.thing.name)
			}
		}
	}
	return names
}

func (r *run) failStill() {
	r.fail("the clock has stood still for more than %d steps; some loop takes no time, so give it a delay above 0, or wait with await", maxStill)
}

func (r *run) failCrowded(at *op, limit string) {
	where, hint := at.span(), "start fewer at once"
	if where.Source == nil {
		where = r.where()
	}
	longest := r.live / 4
	for _, line := range r.Lines() {
		if line.Kind != "source" && line.Length > longest {
			longest, where = line.Length, line.Span
			hint = fmt.Sprintf("the line at %s has grown to %d and still grows, so lower its load, or give it a limit", line.Name, line.Length)
		}
	}
	r.failAt(where, "the live transactions take more memory than %s; %s", limit, hint)
}

func (r *run) Lines() (lines []model.Line) {
	var sources []model.Line
	for _, th := range r.declared {
		line := model.Line{Name: th.name, Kind: th.kind.Word, Span: th.span}
		switch state := th.state.(type) {
		case *facility:
			line.Length, line.Bounded = max(0, state.Len()-state.Servers(), state.Line.Len()), state.Line.Rules().Limit != resource.NoLimit
		case *storage:
			line.Length = state.Line.Len()
		case *peripheral:
			line.Length = int(state.Waiting.Value())
		case *queue:
			line.Length, line.Bounded = state.Len(), state.Rules().Limit != resource.NoLimit
		case *semaphore:
			line.Length, line.Bounded = state.Line.Len(), state.Line.Rules().Limit != resource.NoLimit
		case *interrupt:
			line.Length = state.due
		case *source:
			line.Length, line.Bounded = state.active, state.closed != nil
			sources = append(sources, line)
			continue
		case interface{ waiting() int }:
			line.Length = state.waiting()
		default:
			continue
		}
		lines = append(lines, line)
	}
	return append(lines, sources...)
}

func (r *run) Review() (warnings []string, err error) {
	switch {
	case r.failure != nil:
		return r.warnings, r.failure
	case r.anyHeld:
		if err := r.findCircle(); err != nil {
			return r.warnings, err
		}
	}
	if r.clock.Len() > 0 {
		return r.warnings, nil
	}
	if r.clock.Taken() == 0 && r.lastID == 0 && (r.tokens == nil || !r.tokens.Fired) {
		return append(slices.Clone(r.warnings), "nothing happened: the model has no source, generation or token that starts any work"), nil
	}
	var stranded []*txn
	waiting := map[*op]int{}
	var places []*op
	for _, t := range r.byAge() {
		switch {
		case t.waitsForResource():
			stranded = append(stranded, t)
		case t.asWorker() == nil && !t.waitsForChildren():
			if waiting[t.pc]++; waiting[t.pc] == 1 {
				places = append(places, t.pc)
			}
		}
	}
	if len(stranded) > 0 {
		return r.warnings, r.deadlock("no event is left, and ", stranded, "give it a way to get what it waits for, or a patience")
	}
	warnings = append(slices.Clone(r.warnings), r.deadMarkings()...)
	for _, o := range places[:min(len(places), mostNamed)] {
		warnings = append(warnings, fmt.Sprintf("%s: nothing is left to do, with %s still waiting at %q",
			o.span(), counted(waiting[o], "transaction"), strings.Join(strings.Fields(o.span().Text()), " ")))
	}
	return warnings, nil
}

// byAge returns everyone, the units first and then the oldest transactions.
func (r *run) byAge() []*txn {
	return slices.SortedStableFunc(r.everyone(), func(a, b *txn) int { return cmp.Compare(a.id, b.id) })
}

// waitsForResource reports whether t is in the line of a facility, storage or peripheral, or in halted service.
func (t *txn) waitsForResource() bool {
	if t.Event.Pending() || !t.InLine() && t.State != resource.Serving {
		return false
	}
	kind := t.at.kind.Word
	return kind == "facility" || kind == "storage" || kind == "peripheral"
}

func (t *txn) waitsForChildren() bool {
	x := t.more
	return x != nil && !t.Event.Pending() && (x.joining.active || x.youngest != nil && x.youngest.more.role == awaited)
}

// This file holds the builder, which checks a network's trees and compiles them for one run. It changes nothing
// in the run until commit, so an edit with an error leaves a running model as it was.

package blocks

import (
	"fmt"
	"strings"

	"pacss/internal/memory"
	"pacss/internal/model"
	"pacss/lang"
)

type builder struct {
	run      *run
	net      *network
	problems lang.Diagnostics
	muted    int // while positive, errors are counted in missed and not reported
	missed   int

	checking  bool // this is the network's own check, which records what it finds there
	outlining bool // nodes get their operands
	phantom   bool // what is being compiled is unused, and only checked
	startOver bool
	endless   bool // something goes on arriving for good

	top         *scope
	things      []*thing // all that the network declares
	newThings   []*thing
	configures  []func()
	starts      []func()
	ops         []*op
	flows       flowTable
	stations    stationTables
	used        map[lang.Span]bool  // declared names that something refers to
	classes     map[string]bool     // the constant ones; "" stands for any
	perpetual   []*symbol           // the graphs and nets whose tokens can circle for good
	refinements map[*symbol]*symbol // for a graph that refines a task, the graph that the task is in
	requires    []*site
	interacts   []lang.Span
	hasUsers    bool

	pendingAccounts map[*account]bool // those whose metrics commit will register

	statements, work int
}

func newBuilder(r *run, n *network) *builder {
	return &builder{run: r, net: n, used: map[lang.Span]bool{}, classes: map[string]bool{},
		pendingAccounts: map[*account]bool{}, stations: stationTables{}}
}

// giveUp is the panic that ends a build which has met a limit or too many errors.
type giveUp struct{}

// attempt runs part of a build, and records what ends it early.
func (b *builder) attempt(part func()) {
	defer func() {
		switch cause := recover().(type) {
		case nil, giveUp:
		case lang.Diagnostic:
			b.problems = append(b.problems, cause)
		default:
			panic(cause)
		}
		b.muted = 0
	}()
	part()
}

func (b *builder) build() (outline []*model.Node) {
	b.attempt(func() {
		library := newScope(nil, "")
		b.top = newScope(library, "")
		b.in(b.top).declareAll(b.net.declarations)
		b.in(library).declareAll(b.net.libraryDeclarations)
		outline = append(b.in(library).compileDeclarations(), b.in(b.top).compileDeclarations()...)
	})
	return outline
}

// in returns the env of the declarations of a scope.
func (b *builder) in(sc *scope) *env { return &env{builder: b, scope: sc} }

// configure queues a change to the run. All of them are made before the first start.
func (b *builder) configure(change func()) { b.configures = append(b.configures, change) }

// start queues the scheduling of first events, which happens in the order of the declarations.
func (b *builder) start(begin func()) { b.starts = append(b.starts, begin) }

// commit makes what has been compiled so far part of the run. It may be called again for later additions.
func (b *builder) commit() {
	r := b.run
	for _, o := range b.ops {
		o.written = o.links
	}
	thread(b.ops, r.observer != nil)
	r.ops = append(r.ops, b.ops...)
	for _, th := range b.newThings {
		r.things[th.name] = th
		r.register(th)
	}
	steps := b.configures
	if !b.checking {
		steps = append(steps, b.starts...)
	}
	b.ops, b.newThings, b.configures, b.starts = nil, nil, nil, nil
	for _, step := range steps {
		step()
	}
}

// aside compiles something only for its errors.
func (b *builder) aside(compile func()) {
	saved := *b
	b.flows, b.pendingAccounts = flowTable{}, map[*account]bool{}
	b.phantom = true
	compile()
	saved.problems, saved.startOver, saved.statements, saved.work = b.problems, b.startOver, b.statements, b.work
	*b = saved
}

// quietly reports whether compile meets no error, and shows none.
func (b *builder) quietly(compile func()) bool {
	missed := b.missed
	b.muted++
	compile()
	b.muted--
	clean := b.missed == missed
	b.missed = missed
	return clean
}

// Errorf reports an error in the model.
func (b *builder) Errorf(at lang.Span, format string, args ...any) {
	if b.muted > 0 {
		b.missed++
		return
	}
	// The members of an array repeat each other's errors.
	if n := len(b.problems); n > 0 && b.problems[n-1].Span == at && !b.problems[n-1].Warning {
		return
	}
	b.problems.Errorf(at, format, args...)
	if len(b.problems) > maxProblems && len(b.problems.Sorted()) > maxProblems || len(b.problems) > 10*maxProblems {
		panic(giveUp{})
	}
}

// Fail ends the run with an error.
func (b *builder) Fail(at lang.Span, format string, args ...any) { b.run.failAt(at, format, args...) }

// refuse ends the build at a limit.
func (b *builder) refuse(at lang.Span, format string, args ...any) {
	b.problems.Errorf(at, format, args...)
	panic(giveUp{})
}

// spend counts the work of compiling.
func (b *builder) spend(at lang.Span, work int) {
	if b.work += work; b.work > maxCompileWork {
		b.refuse(at, "the model is too large once its params, flows and arrays are expanded (more than %d references); use smaller arrays or fewer layers of params", maxCompileWork)
	}
}

// checkMemory looks at the heap as a count of statements or things passes each thousand.
func (b *builder) checkMemory(at lang.Span, count int) {
	if count%1000 == 0 && memory.Exhausted() {
		b.refuse(at, "the model is too large for this process's cap on memory; use smaller arrays, or raise the cap")
	}
}

// listed joins words as "a, b or c".
func listed(words []string, conjunction string) string {
	if len(words) < 2 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:len(words)-1], ", ") + " " + conjunction + " " + words[len(words)-1]
}

func article(word string) string {
	if strings.ContainsAny(word[:1], "aeio") {
		return "an " + word
	}
	return "a " + word
}

func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

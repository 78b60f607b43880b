// This file holds the builder, which compiles a network's trees for one run, and changes nothing there until commit.

package compile

import (
	"pacss/internal/engine"
	"pacss/internal/memory"
	"pacss/internal/model"
	"pacss/internal/owned"
	"pacss/lang"
)

// Builder is one build of a network.
type Builder struct {
	Run   *engine.Run
	Net   *Network
	Owned *owned.Store // what the statements' packages keep for this build

	checking  bool // this is the network's own check, which records what it finds there
	outlining bool // nodes get their operands
	unused    bool // what is being compiled is only checked
	replaced  bool // an edit has given the run another builder

	diagnosis
	changes
	findings

	top      *Scope
	entities []*engine.Entity // all that the network declares
	flows    flowTable
}

// diagnosis is the errors of a build, and how near it is to its limits.
type diagnosis struct {
	problems         lang.Diagnostics
	muted            int // while positive, errors are counted in missed and not reported
	missed           int
	startOver        bool
	statements, work int
}

// changes is what commit will do to the run.
type changes struct {
	ops                []*engine.Op
	newEntities        []*engine.Entity
	configures, starts []func()
}

// findings is what the check's review needs.
type findings struct {
	endless    bool                 // something goes on arriving for good
	used       map[lang.Span]bool   // declared names that something refers to
	classes    map[string]bool      // the constant ones, and AnyClass
	derived    map[string]lang.Span // the metrics that the model declares
	recents    []model.OverTime     // the metrics that recent reads
	afterCheck []func()
}

func newBuilder(r *engine.Run, n *Network) *Builder {
	found := findings{used: map[lang.Span]bool{}, classes: map[string]bool{}, derived: map[string]lang.Span{}}
	return &Builder{Run: r, Net: n, Owned: new(owned.Store), findings: found}
}

func (b *Builder) build() (outline []*model.Node) {
	b.attempt(func() {
		library := newScope(nil, "")
		b.top = newScope(library, "")
		b.in(b.top).declareAll(b.Net.declarations)
		b.in(library).declareAll(b.Net.libraryDeclarations)
		outline = append(b.in(library).compileDeclarations(), b.in(b.top).compileDeclarations()...)
	})
	return outline
}

// Checking reports whether this is the network's own check, which alone may write to the network.
func (b *Builder) Checking() bool { return b.checking }

// Unused reports whether the statements are of a flow or submodel that nothing uses, so that arguments are unknown.
func (b *Builder) Unused() bool { return b.unused }

// Top returns the scope of the model's own declarations.
func (b *Builder) Top() *Scope { return b.top }

// Configure queues a change to the run. All of them are made before the first Start.
func (c *changes) Configure(change func()) { c.configures = append(c.configures, change) }

// Start queues the scheduling of first events, which happens in the order of the declarations, and not in a check.
func (c *changes) Start(begin func()) { c.starts = append(c.starts, begin) }

// commit makes what has been compiled so far part of the run. It may be called again for later additions.
func (b *Builder) commit() {
	queued := b.changes
	b.changes = changes{}
	b.Run.Install(queued.ops, queued.newEntities)
	if !b.checking {
		queued.configures = append(queued.configures, queued.starts...)
	}
	for _, change := range queued.configures {
		change()
	}
}

// AnyClass stands for classes that are only known in the run.
const AnyClass = ""

// NoteClass records a class that results may name.
func (f *findings) NoteClass(name string) { f.classes[name] = true }

// NoteEndless records that something goes on arriving for good.
func (f *findings) NoteEndless() { f.endless = true }

// AfterCheck queues a last step of the check, for when it has found no error and the scratch run is configured.
func (f *findings) AfterCheck(step func()) { f.afterCheck = append(f.afterCheck, step) }

// giveUp is the panic that ends a build which has met a limit or too many errors.
type giveUp struct{}

// attempt runs part of a build, and records what ends it early.
func (d *diagnosis) attempt(part func()) {
	defer func() {
		switch cause := recover().(type) {
		case nil, giveUp:
		case lang.Diagnostic:
			d.problems = append(d.problems, cause)
		default:
			panic(cause)
		}
		d.muted = 0
	}()
	part()
}

// Quietly reports whether compile meets no error, and shows none.
func (d *diagnosis) Quietly(compile func()) bool {
	missed := d.missed
	d.muted++
	compile()
	d.muted--
	clean := d.missed == missed
	d.missed = missed
	return clean
}

// Errorf reports an error in the model, unless the last was at the same place: an array's members repeat each other's.
func (d *diagnosis) Errorf(at lang.Span, format string, args ...any) {
	switch n := len(d.problems); {
	case d.muted > 0:
		d.missed++
	case n == 0 || d.problems[n-1].Span != at || d.problems[n-1].Warning:
		d.AlsoErrorf(at, format, args...)
	}
}

// AlsoErrorf is Errorf for one of several errors that may share a place.
func (d *diagnosis) AlsoErrorf(at lang.Span, format string, args ...any) {
	d.problems.Errorf(at, format, args...)
	if len(d.problems) > maxProblems && len(d.problems.Sorted()) > maxProblems || len(d.problems) > 10*maxProblems {
		panic(giveUp{})
	}
}

func (d *diagnosis) Warnf(at lang.Span, format string, args ...any) {
	d.problems.Warnf(at, format, args...)
}

// Problems returns how many there have been so far.
func (d *diagnosis) Problems() int { return len(d.problems) }

// Refuse ends the build with an error.
func (d *diagnosis) Refuse(at lang.Span, format string, args ...any) {
	d.problems.Errorf(at, format, args...)
	panic(giveUp{})
}

// Spend counts the work of compiling.
func (d *diagnosis) Spend(at lang.Span, work int) {
	d.work += work
	if d.work > maxWork {
		d.Refuse(at, "the model is too large once its params, flows and arrays are expanded (more than %d references); use smaller arrays or fewer layers of params", maxWork)
	}
}

// checkMemory looks at the heap as a count of statements or entities passes each thousand.
func (d *diagnosis) checkMemory(at lang.Span, count int) {
	if count%1000 == 0 && memory.Exhausted() {
		d.Refuse(at, "the model is too large for this process's cap on memory; use smaller arrays, or raise the cap")
	}
}

// This file holds entities, the declared state of a run, and how compiled code becomes a part of the run.

package engine

import (
	"pacss/internal/expr"
	"pacss/internal/model"
	"pacss/internal/paths"
	"pacss/internal/resource"
	"pacss/internal/stats"
	"pacss/internal/table"
	"pacss/kernel"
	"pacss/lang"
)

// Entity is a declared facility, var, source and so on, in one run.
type Entity struct {
	State      any // its kind's own
	visits     cellTable
	seizures   cellTable // a facility's visits that hold servers across blocks
	soleVisits cellTable // those that are a transaction's whole life

	Changed   *kernel.Signal // is notified when what expressions read of it changes
	Name      string         // in full, as in web[2].cpu
	Kind      *Kind
	Span      lang.Span
	Run       *Run
	Resizable bool // some block changes its capacity
	Retired   bool // an edit has removed it from the model
	watcher   Watcher
	stop      paths.StopID // once it is on a followed path
}

// Kind is what a declaring word means to a run. Any of the functions may be nil.
type Kind struct {
	*table.Entry
	Properties    map[string]func(*Entity) float64             // what expressions may read
	Metrics       func(*Entity)                                // registers a new entity's statistics
	Visits        func(*stats.Registry, stats.Owner, *Cell)    // registers those of a cell
	Service       bool                                         // a cell's Response is a part of its origin's, and not only its Wait
	ObservedAtEnd bool                                         // a visit is observed when it ends, and not when it is granted
	Describe      func(*Entity, *model.ThingState)             // for the prompt and the browser
	Line          func(*Entity) (length int, bounded bool)     // where transactions can pile up
	Inject        func(*Entity)                                // starts work there by hand
	Retire        func(*Entity)                                // stops it, since an edit has removed it
	Trace         func(e *Entity, on bool)                     // follows it in traces
	Stalled       func(*Entity) string                         // a warning, or "", for a run with no event left
	Purpose       func(e *Entity, event kernel.Handler) string // describes an event whose Owner() it is
}

// LineOf is Kind.Line for one waiting line.
func LineOf(q *resource.Queue) (length int, bounded bool) {
	return q.Len(), q.Rules().Limit != resource.NoLimit
}

// Selector yields the entity that a reference means at the moment.
type Selector struct {
	Fixed *Entity // nil if it varies
	Among []*Entity
	Pick  func() int
}

func (s *Selector) Get() *Entity {
	if s.Fixed != nil {
		return s.Fixed
	}
	return s.Among[s.Pick()]
}

// candidates returns all that it may choose.
func (s *Selector) candidates() []*Entity {
	if s.Fixed != nil {
		return []*Entity{s.Fixed}
	}
	return s.Among
}

// directory is what has been compiled for a run.
type directory struct {
	Declared     []*Entity // by the present model
	AllResizable bool      // a script may change any capacity
	entities     map[string]*Entity
	ops          []*Op
	inService    map[*Entity][]*resource.Request // during an edit
}

// Entity returns the one that has or had a name, or nil.
func (d *directory) Entity(name string) *Entity { return d.entities[name] }

// Redeclare begins an edit, after which the model declares these entities. The others retire.
func (r *Run) Redeclare(entities []*Entity, home *lang.Source) {
	kept := map[*Entity]bool{}
	for _, e := range entities {
		kept[e] = true
	}
	for _, e := range r.Declared {
		e.Retired = !kept[e]
		if e.Retired && e.Kind.Retire != nil {
			e.Kind.Retire(e)
		}
	}
	r.Declared, r.home, r.inService, r.declaredClasses = entities, home, nil, len(r.classNames)
}

// Install makes new ops and entities a part of the run.
func (r *Run) Install(ops []*Op, entities []*Entity) {
	for _, o := range ops {
		o.asWritten = o.Links
	}
	shortenJumps(ops, r.observer != nil)
	r.ops = append(r.ops, ops...)
	r.NoteProgress() // an edit may have given a waiter new hope
	for _, e := range entities {
		r.entities[e.Name] = e
		e.register()
	}
}

// Watcher calls its event's handler, while the instant settles, after a change in what an expression reads.
type Watcher struct {
	Event   kernel.Event
	signals []*kernel.Signal
}

// Watch replaces what it watches.
func (w *Watcher) Watch(reads expr.Reads) {
	for _, signal := range w.signals {
		signal.Unwatch(&w.Event)
	}
	w.signals = reads.Signals
	for _, signal := range w.signals {
		signal.Watch(&w.Event)
	}
}

// Follow makes react run now, and again after each change in what it reads, in place of any earlier reaction.
func (e *Entity) Follow(reads expr.Reads, react func()) {
	e.watcher.Event.Handler = kernel.HandlerFunc(react)
	e.watcher.Watch(reads)
	e.Run.Clock.Post(&e.watcher.Event, kernel.Conditions)
}

func (e *Entity) StopFollowing() {
	e.watcher.Watch(expr.Reads{})
	e.Run.Clock.Cancel(&e.watcher.Event)
}

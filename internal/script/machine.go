// This file holds the Machine, which runs scripts for one replication, and the ctx that its blocks receive.

package script

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"go.starlark.net/starlark"

	"pacss/internal/random"
	"pacss/lang"
)

// Host is what a Machine needs of the program around it.
type Host struct {
	Attributes []Attribute                       // of ctx, besides store and the distributions
	Stream     func(place string) *random.Stream // called once for each place that draws
	Print      func(line string)                 // nil discards
	Store      *starlark.Dict                    // ctx.store
}

// Attribute is a field of ctx if Get is set, and else a method.
type Attribute struct {
	Name     string
	Get      func(t *Task) starlark.Value
	Call     func(t *Task, args starlark.Tuple, kwargs []starlark.Tuple) (starlark.Value, error)
	Suspends bool // Call may use Task.Suspend
}

// Machine runs the scripts of a Library for one replication. It belongs to one goroutine at a time, and must be
// closed if a block may have suspended.
type Machine struct {
	library    *Library
	host       Host
	ctx        *Record
	attributes map[string]*attribute
	recent     [64]*attribute // spares most lookups in attributes
	current    *Task
	tasks      []*Task // all that it has made
	idle       []*Task // without a coroutine
	parked     []*Task // idle, with one
	coroutines int
	kept       []starlark.Value // what outlives a call
	watch      watch
}

type attribute struct {
	Attribute
	value starlark.Value // if Get is nil
}

// NewMachine returns a Machine whose ctx.store is the host's, or else empty.
func (l *Library) NewMachine(host Host) *Machine {
	store := cmp.Or(host.Store, new(starlark.Dict))
	m := &Machine{library: l, host: host, kept: []starlark.Value{store}}
	m.watch = watch{maxSteps: maxSteps, maxMemory: maxMemory, maxSlowTime: maxSlowTime, nextLook: lookEvery, epoch: time.Now()}
	m.attributes = map[string]*attribute{"store": {Attribute{Name: "store"}, store}}
	for _, a := range slices.Concat(distributions(), host.Attributes) {
		m.attributes[a.Name] = &attribute{a, starlark.NewBuiltin(a.Name,
			func(_ *starlark.Thread, _ *starlark.Builtin, args starlark.Tuple, kwargs []starlark.Tuple) (starlark.Value, error) {
				return a.Call(m.current, args, kwargs)
			})}
	}
	m.ctx = &Record{Name: contextName, Get: m.attribute, Names: func() []string { return slices.Sorted(maps.Keys(m.attributes)) }}
	return m
}

func (m *Machine) attribute(name string) (starlark.Value, error) {
	if name == "" {
		return nil, nil
	}
	recent := &m.recent[(int(name[0])*5+len(name))%len(m.recent)]
	if *recent == nil || (*recent).Name != name {
		*recent = m.attributes[name]
	}
	switch a := *recent; {
	case a == nil:
		return nil, nil
	case a.Get != nil:
		return a.Get(m.current), nil
	default:
		return a.value, nil
	}
}

// Call calls a function that is not a block. Its error is an *Error.
func (m *Machine) Call(f *Function, args starlark.Tuple) (result starlark.Value, err error) {
	err = m.direct(nil, nil, func(thread *starlark.Thread) (err error) {
		result, err = starlark.Call(thread, f.fn, args, nil)
		return err
	})
	return result, err
}

// direct runs code that cannot suspend, on the caller's stack.
func (m *Machine) direct(site *Site, owner any, code func(*starlark.Thread) error) error {
	t := m.take(&m.idle)
	t.site, t.Owner = site, owner
	outer := m.enter(t)
	defer m.switchTo(outer) // a host's method may panic
	err := t.explain(code(&t.thread))
	t.site, t.Owner = nil, nil
	m.idle = append(m.idle, t)
	return err
}

func (m *Machine) take(pool *[]*Task) *Task {
	if last := len(*pool) - 1; last >= 0 {
		t := (*pool)[last]
		*pool = (*pool)[:last]
		return t
	}
	t := &Task{machine: m}
	t.thread.OnMaxSteps = func(*starlark.Thread) { m.look(t) }
	t.thread.Print = func(_ *starlark.Thread, line string) {
		if m.host.Print != nil {
			m.host.Print(line)
		}
	}
	m.tasks = append(m.tasks, t)
	return t
}

// enter begins a stretch of t, and returns the Task to switch back to after it.
func (m *Machine) enter(t *Task) (outer *Task) {
	outer = m.current
	m.switchTo(t)
	t.stretch = stretch{firstStep: t.thread.Steps}
	return outer
}

// switchTo hands the count of steps on, so that the watch keeps its pace however short each stretch is.
func (m *Machine) switchTo(t *Task) {
	if m.current != nil {
		m.watch.steps = m.current.thread.Steps
	}
	if m.current = t; t != nil {
		t.thread.Steps = m.watch.steps
		t.thread.SetMaxExecutionSteps(m.watch.nextLook)
	}
}

// Close unwinds the blocks that are suspended and ends every coroutine. It must not be called by a script's method.
func (m *Machine) Close() {
	for _, t := range m.tasks {
		if t.stop != nil {
			t.cancelled = true
			t.stop()
		}
	}
	m.tasks, m.idle, m.parked, m.coroutines = nil, nil, nil, 0
}

// Site is a place in a model from which a block is run. Each has random streams of its own.
type Site struct {
	machine  *Machine
	function *Function
	place    string
	suspends bool
	draws    []drawPlace
}

// Site prepares a block for being run from a place, which has a stable name. Its error, a lang.Diagnostics, names
// what the block asks of ctx that ctx lacks.
func (m *Machine) Site(f *Function, place string) (*Site, error) {
	s := &Site{machine: m, function: f, place: place, suspends: f.escapes}
	var problems lang.Diagnostics
	for _, use := range f.uses {
		if a := m.attributes[use.Name]; a != nil {
			s.suspends = s.suspends || a.Suspends
			continue
		}
		advice := lang.Suggest(use.Name, m.ctx.Names())
		if use.Name == "exp" {
			advice = "; write ctx.exponential(mean) or math.exp(x)"
		} else if advice == "" {
			advice = "; print(dir(ctx)) lists what it has"
		}
		problems.Errorf(m.library.span(use.NamePos), "ctx has no %q%s", use.Name, advice)
	}
	return s, problems.Err()
}

// Start runs the block for an owner, with ctx before args. It returns the Task if the block has suspended, and
// otherwise its result or its error. It keeps neither args nor kwargs.
func (s *Site) Start(owner any, args starlark.Tuple, kwargs []starlark.Tuple) (suspended *Task, result starlark.Value, err error) {
	m := s.machine
	if !s.suspends {
		err = m.direct(s, owner, func(*starlark.Thread) (err error) {
			result, err = m.current.call(args, kwargs)
			return err
		})
		return nil, result, err
	}
	if len(m.parked) == 0 && m.coroutines >= maxSuspended {
		return nil, nil, fmt.Errorf("more than %d Starlark blocks are waiting at once; "+
			"see whether a line grows without bound, or let the model's own blocks do the waiting", maxSuspended)
	}
	t := m.take(&m.parked)
	if t.next == nil {
		m.coroutines++
		t.makeCoroutine()
	}
	t.site, t.Owner, t.args, t.kwargs = s, owner, args, kwargs
	if result, err = t.Resume(); result == nil && err == nil {
		return t, nil, nil
	}
	return nil, result, err
}

// explain turns the error that ended a Task's code into an *Error.
func (t *Task) explain(err error) error {
	if err == nil {
		return nil
	}
	reason := t.stopped
	t.stopped = ""
	t.thread.Uncancel()
	if cause, ok := errors.AsType[*starlark.EvalError](err); ok {
		return &Error{t.machine.library, cause, reason}
	}
	return err
}

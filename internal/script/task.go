// This file holds the Task: one running block, and the coroutine on which it can suspend.
//
// A coroutine costs some microseconds to make, so it runs one block after another and is parked between them.

package script

import (
	"errors"
	"iter"

	"go.starlark.net/starlark"
)

// Task is a block that is running or suspended. It is reused once the block has ended or been cancelled.
type Task struct {
	Owner any // as given to Site.Start

	machine *Machine
	site    *Site
	thread  starlark.Thread
	stretch stretch
	stopped string // why the watch has stopped it
	withCtx starlark.Tuple

	next  func() (ended, alive bool)
	stop  func()
	yield func(ended bool) bool

	// What passes into and out of the coroutine.
	args      starlark.Tuple
	kwargs    []starlark.Tuple
	result    starlark.Value
	err       error
	cancelled bool
}

var errCancelled = errors.New("the block was cancelled")

func (t *Task) call(args starlark.Tuple, kwargs []starlark.Tuple) (starlark.Value, error) {
	t.withCtx = append(append(t.withCtx[:0], t.machine.ctx), args...)
	return starlark.Call(&t.thread, t.site.function.fn, t.withCtx, kwargs)
}

func (t *Task) makeCoroutine() {
	t.next, t.stop = iter.Pull(func(yield func(bool) bool) {
		t.yield = yield
		for more := true; more; more = yield(true) {
			t.result, t.err = t.call(t.args, t.kwargs)
		}
	})
}

// Suspend, called by a method of ctx, makes Start or Resume return, and itself returns at the next Resume.
// If it returns an error, the method must return that at once.
func (t *Task) Suspend() error {
	if t.yield == nil {
		return errors.New("this block cannot wait through a ctx that was kept by another; use its own ctx")
	}
	if !t.yield(false) || t.cancelled {
		return errCancelled
	}
	return nil
}

// ResultIgnored, called by a method of ctx, reports whether the script does nothing with what it returns.
func (t *Task) ResultIgnored() bool {
	at := t.thread.DebugFrame(1).Position()
	m := t.machine.library.modules[at.Filename()]
	return m != nil && m.outline.alone[spotOf(at)]
}

// Resume lets a suspended block go on. It returns nil and no error if the block has suspended again.
func (t *Task) Resume() (starlark.Value, error) {
	m := t.machine
	defer m.switchTo(m.enter(t)) // a host's method may panic
	ended, alive := t.next()
	if alive && !ended {
		return nil, nil
	}
	result, err := t.result, t.explain(t.err)
	t.site, t.Owner, t.args, t.kwargs, t.result, t.err, t.cancelled = nil, nil, nil, nil, nil, nil, false
	if !alive { // after a panic, or Close
		return nil, errCancelled
	}
	m.parked = append(m.parked, t)
	return result, err
}

// Cancel ends a suspended block where it stands. Starlark has no way to catch an error, so none of its code runs.
func (t *Task) Cancel() {
	t.cancelled = true
	_, _ = t.Resume()
}

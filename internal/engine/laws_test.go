// This file holds the laws that must hold of a run once an instant has settled. The random models, which need the
// whole language and so stand outside this package, reach its insides through the exported names here.

package engine

import (
	"reflect"
	"testing"

	"github.com/stretchr/testify/require"

	"pacss/internal/model"
	"pacss/internal/resource"
)

// Of returns the engine's part of a run.
func Of(r model.Run) *Run { return r.(interface{ self() *Run }).self() }

func (r *Run) self() *Run          { return r }
func (r *Run) FindDeadlock() error { return r.Deadlock() }
func (r *Run) Made() int64         { return r.lastID }
func (r *Run) Drained() bool       { return r.Clock.Len() == 0 && r.live == 0 }

func (r *Run) Metric(t *testing.T, name string) float64 {
	require.True(t, r.Stats().Has(name), name)
	value, _ := r.Stats().Value(name)
	return value
}

// census counts what the live transactions say of themselves, to be held against what the resources say.
type census struct {
	present, busy map[*Entity]float64
	roots         map[*Source]int
	live          int
}

func takeCensus(r *Run) census {
	c := census{present: map[*Entity]float64{}, busy: map[*Entity]float64{}, roots: map[*Source]int{}}
	for t := range r.everyone() {
		if t.asWorker() == nil {
			c.live++
			c.roots[t.class.source]++
		}
		if t.State != resource.Idle {
			c.present[t.At]++
		}
		if t.State == resource.Serving && t.At.Kind.Word == "facility" {
			c.busy[t.At] += float64(t.Servers)
		}
		for _, h := range t.Holdings() {
			c.busy[h.Of] += h.Amount
			c.present[h.Of]++
		}
	}
	return c
}

// stateOf looks through the wrappers in which package blocks keeps some states.
func stateOf(e *Entity) any {
	switch e.Kind.Word {
	case "source":
		return reflect.ValueOf(e.State).Elem().Field(0).Addr().Interface().(*Source)
	case "storage":
		return reflect.ValueOf(e.State).Elem().Field(0).Interface().(*resource.Storage)
	case "peripheral":
		return reflect.ValueOf(e.State).Elem().Field(0).Interface().(*resource.Peripheral)
	case "semaphore":
		return e.State.(*resource.Semaphore)
	}
	return e.State
}

func (r *Run) CheckInstant(t *testing.T) {
	c := takeCensus(r)
	require.Equal(t, r.live, c.live)
	for _, e := range r.Declared {
		check := func(ok bool, law string) {
			if !ok {
				t.Fatalf("%s at %v: %s", e.Name, r.Since(0), law)
			}
		}
		switch state := stateOf(e).(type) {
		case *Source:
			ended := r.Metric(t, e.Name+".completed") + r.Metric(t, e.Name+".dropped")
			check(r.Metric(t, e.Name+".created") == ended+float64(c.roots[state]), "created = completed + dropped + active")
			check(state.Active == c.roots[state], "active counts the live")
		case *Facility:
			busy, servers := state.Busy.Value(), float64(state.Servers())
			if state.Line.Rules().Discipline == resource.Sharing {
				c.busy[e] = min(c.busy[e], servers)
			}
			check(busy == c.busy[e] && float64(state.Len()) == c.present[e], "only the live hold servers")
			check(busy <= servers || e.Resizable && busy <= state.Available.Value(), "no more are busy than there are")
			check(state.Line.Len() == 0 || busy+float64(state.Line.First().Servers) > servers, "no server idles while the head fits")
		case *resource.Storage:
			check(state.Used.Value() == c.busy[e] && c.busy[e] <= state.Size(), "the live hold what is used, within the capacity")
			for request := range state.Line.InOrder {
				check(c.busy[e]+request.Work > state.Size(), "nobody waits who could have units")
				if !state.FirstFit {
					break
				}
			}
		case *resource.Peripheral:
			waiting, busy := state.Outlook()
			check(float64(state.Len()) == c.present[e] && busy <= state.UnitCount(), "only the live hold units")
			check(float64(waiting) == state.Waiting.Value(), "no unit idles while its line has anyone")
			check(state.ChannelsBusy.Value() <= float64(busy), "a channel needs a unit")
			check(state.ChannelsBusy.Value() <= state.ChannelCount.Value() || e.Resizable, "no more channels are busy than there are")
		case *resource.Semaphore:
			waiting, _ := state.Outlook()
			check(waiting == state.Line.Len() && float64(waiting) == c.present[e], "nobody waits while there is a signal")
		case *Queue:
			check(float64(state.Len()) == c.present[e], "only the live are queued")
			for k := state.takers.after; k != &state.takers; k = k.after {
				check(k.worker.first(state) == nil, "no unit idles while one that it accepts waits")
			}
		case *Activator:
			for _, u := range state.units {
				check(u.nextBacklog() == nil, "no raise is pending that could run")
				for _, w := range u.workers {
					for _, held := range w.held {
						check(held.pc != nil && held.more.holder == w, "it holds only the live")
					}
				}
			}
		}
	}
}

func (r *Run) CheckAccounts(t *testing.T) {
	for _, e := range r.Declared {
		if a, ok := e.State.(*Activator); ok {
			total := 0.0
			for name := range a.accounts {
				total += r.Metric(t, e.Name+".account."+name)
			}
			require.InDelta(t, r.Since(0)*float64(a.count), total, 1e-6, "the accounts of %s sum to the elapsed time", e.Name)
		}
	}
}

// This file holds signals, which have a condition tested again only when something that it reads has changed.

package kernel

import (
	"iter"
	"slices"
)

// searchedWatchers is how many watchers a signal searches one by one before it keeps a map of their places.
const searchedWatchers = 16

// A Signal stands for something that conditions read. The zero Signal is ready for use.
type Signal struct {
	watchers []*Event // in the order of Watch; nil where one has left
	count    int
	places   map[*Event]int
}

// Watched reports whether any event watches g.
func (g *Signal) Watched() bool { return g.count > 0 }

// Watchers yields the events that watch g, in the order in which they began to. The loop must not Watch or Unwatch.
func (g *Signal) Watchers() iter.Seq[*Event] {
	return func(yield func(*Event) bool) {
		for _, e := range g.watchers {
			if e != nil && !yield(e) {
				return
			}
		}
	}
}

// Watch has every Notify of g post e, until Unwatch. It does nothing if e watches g already.
func (g *Signal) Watch(e *Event) {
	if g.place(e) >= 0 {
		return
	}
	g.watchers = append(g.watchers, e)
	g.count++
	if g.places != nil {
		g.places[e] = len(g.watchers) - 1
	} else if g.count > searchedWatchers {
		g.places = make(map[*Event]int)
		g.compact()
	}
}

// Unwatch undoes Watch. It leaves e pending if it is, and does nothing if e does not watch g.
func (g *Signal) Unwatch(e *Event) {
	i := g.place(e)
	if i < 0 {
		return
	}
	g.watchers[i] = nil
	g.count--
	delete(g.places, e)
	if 2*g.count < len(g.watchers) {
		g.compact()
	}
}

func (g *Signal) place(e *Event) int {
	if g.places == nil {
		return slices.Index(g.watchers, e)
	}
	if i, ok := g.places[e]; ok {
		return i
	}
	return -1
}

func (g *Signal) compact() {
	g.watchers = slices.DeleteFunc(g.watchers, func(e *Event) bool { return e == nil })
	if g.places != nil {
		for i, e := range g.watchers {
			g.places[e] = i
		}
	}
}

// Notify posts the watchers of g to Conditions, in the order in which they began to watch.
func (s *Scheduler) Notify(g *Signal) {
	if g.count > 0 {
		s.postWatchers(g)
	}
}

func (s *Scheduler) postWatchers(g *Signal) {
	for _, e := range g.watchers {
		if e != nil {
			s.Post(e, Conditions)
		}
	}
}

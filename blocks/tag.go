// This file holds tags, which say in one pointer whose statistics a transaction counts in.

package blocks

import (
	"pacss/internal/stats"
	"pacss/lang"
)

type tagKey struct {
	class  string
	origin string  // the source, generation[command] or activator that it descends from
	source *source // set if it is that source's own transaction
	onPath bool    // its origin's response time is running while it waits
}

type tag struct {
	index int
	tagKey
	awaited, detached *tag  // those of its offspring
	sole              *cell // of its latest sole visit
	soleAt            *thing
	ends              *cell // at its source
	joins             *stats.Series
}

func (r *run) tagFor(key tagKey, at lang.Span) *tag {
	g := r.tags[key]
	if g != nil {
		return g
	}
	if r.classes[key.class] = true; len(r.classes) > maxClasses+r.declaredClasses {
		r.failAt(at, "the run has more than %d classes, each with statistics of its own; keep values such as %q in another attribute", maxClasses, key.class)
	}
	g = &tag{index: len(r.tags), tagKey: key}
	r.tags[key] = g
	return g
}

func (r *run) reclassed(g *tag, class string, at lang.Span) *tag {
	if class == g.class {
		return g
	}
	key := g.tagKey
	key.class = class
	return r.tagFor(key, at)
}

// offspringTag returns the tag of a transaction made by one with tag g, which may be waiting for it alone.
func (r *run) offspringTag(g *tag, awaited bool) *tag {
	known := &g.detached
	if awaited {
		known = &g.awaited
	}
	if *known == nil {
		*known = r.tagFor(tagKey{class: g.class, origin: g.origin, onPath: g.onPath && awaited}, lang.Span{})
	}
	return *known
}

// This file holds things, which are the declared state of a run, and the registering of their statistics.

package blocks

import (
	"strings"

	"pacss/internal/expr"
	"pacss/internal/memory"
	"pacss/internal/stats"
	"pacss/kernel"
	"pacss/lang"
)

// thing is a declared facility, var, source and so on, in one run. It outlasts edits of the model.
type thing struct {
	state      any // by its kind
	visits     cellTable
	seizures   cellTable // a facility's visits that hold servers across blocks
	soleVisits cellTable // those that are a transaction's whole life
	changed    *kernel.Signal
	name       string
	kind       *entry
	span       lang.Span
	run        *run
	resizable  bool // some block changes its capacity
	retired    bool
	watcher    watcher
}

// provide finds the thing of a symbol in the run, or makes it.
func (b *builder) provide(sym *symbol, kind *entry) {
	if len(b.things) >= maxThings {
		b.refuse(sym.span, "the model declares more than %d things; use smaller arrays", maxThings)
	}
	b.checkMemory(sym.span, len(b.things)+1)
	th := b.run.things[sym.name]
	if th != nil && th.kind != kind && !th.retired {
		b.Errorf(sym.span, "%q is %s in the running model, and can't become %s; use another name, or reset",
			sym.name, article(th.kind.Word), article(kind.Word))
	}
	if th == nil || th.kind != kind {
		th = &thing{name: sym.name, span: sym.span, kind: kind, run: b.run, changed: new(kernel.Signal)}
		sym.thing = th
		kind.create(b.siteOf(sym), th)
		b.newThings = append(b.newThings, th)
	}
	sym.thing = th
	b.things = append(b.things, th)
	b.configure(func() { th.span, th.retired = sym.span, false })
}

// watcher calls its event's handler, while the instant settles, after a change in what an expression reads.
type watcher struct {
	event   kernel.Event
	signals []*kernel.Signal
}

func (w *watcher) watch(reads expr.Reads) {
	for _, signal := range w.signals {
		signal.Unwatch(&w.event)
	}
	w.signals = reads.Signals
	for _, signal := range w.signals {
		signal.Watch(&w.event)
	}
}

// follow makes react run now, and again after each change in what it reads, in place of any earlier reaction.
func (th *thing) follow(reads expr.Reads, react func()) {
	th.watcher.event.Handler = kernel.HandlerFunc(react)
	th.watcher.watch(reads)
	th.run.clock.Post(&th.watcher.event, kernel.Conditions)
}

func (th *thing) stopFollowing() {
	th.watcher.watch(expr.Reads{})
	th.run.clock.Cancel(&th.watcher.event)
}

// owners returns the thing, then the arrays that it is a member of, innermost first: a[1].b[2], a[1].b, a.b.
func (th *thing) owners() []stats.Owner {
	owners := []stats.Owner{{Name: th.name, Kind: th.kind.Word}}
	for name := th.name; strings.Contains(name, "["); {
		name = name[:strings.LastIndexByte(name, '[')] + name[strings.LastIndexByte(name, ']')+1:]
		owners = append(owners, stats.Owner{Name: name, Kind: th.kind.Word, Group: true})
	}
	return owners
}

func (r *run) register(th *thing) {
	if th.kind.metrics != nil {
		th.kind.metrics(r, th)
	}
	if th.kind.visits != nil {
		empty := new(cell) // so that the names exist even if nobody comes
		for _, owner := range th.owners() {
			th.kind.visits(r.registry, owner, empty)
		}
	}
	r.checkStatistics(th)
}

func (r *run) checkStatistics(th *thing) {
	n := int64(len(r.registry.Statistics()) + r.cells)
	if n < maxStatistics/100 {
		return // a small model needn't ask the operating system
	}
	most, capped := int64(maxStatistics), ""
	if fit := memory.Room() / statisticBytes; fit < most {
		most, capped = fit, ", which is all that this process's cap on memory allows"
	}
	if n > most {
		r.failAt(th.span, "with %s the model has more than %d statistics%s; use smaller arrays or fewer classes", th.name, most, capped)
	}
}

// level registers a thing's level, and makes it a part of its arrays' totals.
func (r *run) level(th *thing, field string, level *stats.Level) {
	owners := th.owners()
	r.registry.Level(owners[0], field, level)
	for _, array := range owners[1:] {
		key := array.Name + "." + field
		total, known := r.totals[key]
		if !known {
			total = new(stats.Level)
			r.totals[key] = total
			r.registry.Level(array, field, total)
		}
		level.Feed(total, r.clock.Now())
		if level = total; known {
			return
		}
	}
}

func (r *run) ratio(th *thing, field string, part, whole *stats.Level) {
	for _, owner := range th.owners() {
		r.registry.Ratio(owner, field, part, whole)
	}
}

func (r *run) series(th *thing, field string, unit stats.Unit, series *stats.Series) {
	for _, owner := range th.owners() {
		r.registry.Series(owner, field, unit, series)
	}
}

func (r *run) counter(th *thing, field string, count *stats.Count) {
	for _, owner := range th.owners() {
		r.registry.Count(owner, field, count)
	}
}

// cell holds the observations of one tag's transactions at one thing. An observation is made once, and the
// registry pools the cells into the figures of a class, a thing and an array.
type cell struct {
	tag                         *tag
	response, wait              stats.Series
	refused, reneged, preempted stats.Count
	passed                      stats.Count // at a probe, whose transits are in response and visits in wait
}

type cellTable struct {
	recent [4]*cell // by tag.index; spares most lookups in all
	all    map[*tag]*cell
}

// cell returns the cell of a tag's visits.
func (th *thing) cell(g *tag) *cell {
	if c := th.recentCell(g); c != nil {
		return c
	}
	return th.findCell(&th.visits, g)
}

func (th *thing) recentCell(g *tag) *cell {
	if c := th.visits.recent[g.index&3]; c != nil && c.tag == g {
		return c
	}
	return nil
}

func (th *thing) findCell(cells *cellTable, g *tag) *cell {
	recent := &cells.recent[g.index&3]
	if *recent != nil && (*recent).tag == g {
		return *recent
	}
	c := cells.all[g]
	if c == nil {
		c = &cell{tag: g}
		if th.registerCell(c, cells == &th.seizures); cells == &th.soleVisits {
			g.source.thing.registerCell(c, false)
		}
	}
	if *recent != nil {
		if cells.all == nil {
			cells.all = map[*tag]*cell{}
		}
		cells.all[(*recent).tag] = *recent
	}
	*recent = c
	return c
}

func (th *thing) registerCell(c *cell, seizure bool) {
	registry := th.run.registry
	th.run.cells++
	th.run.checkStatistics(th)
	for _, owner := range th.owners() {
		th.kind.visits(registry, owner, c)
		// A source's own class would only repeat its figures.
		if owner.Class = c.tag.class; owner.Class != "" && (th.kind.Word != "source" || !strings.HasSuffix("."+th.name, "."+owner.Class)) {
			th.kind.visits(registry, owner, c)
		}
	}
	if !c.tag.onPath {
		return
	}
	switch kind := th.kind.Word; {
	case seizure || kind == "storage" || kind == "semaphore":
		registry.Visit(c.tag.origin, th.name, &c.wait, nil)
	case kind == "facility" || kind == "peripheral" || kind == "queue":
		registry.Visit(c.tag.origin, th.name, &c.wait, &c.response)
	}
}

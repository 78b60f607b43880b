// This file holds classes and cells, and the registering of statistics. Each observation is recorded once, for one
// class at one entity. Totals are added up when they are read.

package engine

import (
	"strings"

	"pacss/internal/memory"
	"pacss/internal/paths"
	"pacss/internal/stats"
	"pacss/internal/table"
	"pacss/kernel"
	"pacss/lang"
)

const (
	maxClasses     = 1000    // besides those that the model declares
	maxStatistics  = 380_000 // series, levels and counts, of which a facility with one class has 19
	statisticBytes = 5000    // what one takes by the time that it is reported
)

type books struct {
	registry        *stats.Registry
	totals          map[string]*stats.Level // of arrays
	accounts        Accounts                // of transactions
	classes         map[classKey]*Class
	classNames      map[string]bool
	declaredClasses int
	cells           int
	underWay        underWay
}

func newBooks(clock *kernel.Scheduler, tick float64) books {
	return books{registry: stats.NewRegistry(clock, tick), totals: map[string]*stats.Level{}, accounts: Accounts{},
		classes: map[classKey]*Class{}, classNames: map[string]bool{}}
}

func (b *books) Stats() *stats.Registry { return b.registry }

// AllowClass makes room for a class that the model declares.
func (b *books) AllowClass() { b.declaredClasses++ }

// Class says in one pointer whose statistics a transaction counts in.
type Class struct {
	index int
	classKey
	awaited, detached *Class // those of its offspring
	sole              *Cell  // of its latest sole visit
	soleAt            *Entity
	joins             *stats.Series
}

type classKey struct {
	name   string
	origin string  // the source, generation[command] or activator that it descends from
	source *Source // set if it is that source's own transaction
	onPath bool    // its origin's response time is running while it waits
}

// Class returns the class of that name from an origin. onPath says whether the origin has a response time.
func (r *Run) Class(name, origin string, onPath bool, at lang.Span) *Class {
	return r.classFor(classKey{name: name, origin: origin, onPath: onPath}, at)
}

func (r *Run) classFor(key classKey, at lang.Span) *Class {
	if r.classes[key] == nil {
		r.classNames[key.name] = true
		if len(r.classNames) > maxClasses+r.declaredClasses {
			r.FailAt(at, "the run has more than %d classes, each with statistics of its own; keep values such as %q in another attribute", maxClasses, key.name)
		}
		r.classes[key] = &Class{index: len(r.classes), classKey: key}
	}
	return r.classes[key]
}

func (t *Txn) ClassName() string { return t.class.name }

func (r *Run) SetClassName(t *Txn, name string, at lang.Span) {
	if key := t.class.classKey; name != key.name {
		key.name = name
		t.class = r.classFor(key, at)
	}
}

func (r *Run) classOfOffspring(parent *Class, isAwaited bool) *Class {
	known := &parent.detached
	if isAwaited {
		known = &parent.awaited
	}
	if *known == nil {
		*known = r.Class(parent.name, parent.origin, parent.onPath && isAwaited, lang.Span{})
	}
	return *known
}

// Cell holds the observations of one class at one entity. The entity's kind says which it uses, and for what.
type Cell struct {
	class                               *Class
	Response, Wait                      stats.Series
	Refused, Reneged, Preempted, Passed stats.Count
	Abandoned                           stats.Count // visits that were granted, and cut off before they were observed
}

type cellTable struct {
	recent [4]*Cell // by Class.index; spares most lookups in all
	all    map[*Class]*Cell
}

// Cell returns the cell of t's class.
func (e *Entity) Cell(t *Txn) *Cell {
	if c := e.visits.recent[t.class.index&3]; c != nil && c.class == t.class {
		return c
	}
	return e.cellIn(&e.visits, t.class)
}

func (e *Entity) cellIn(cells *cellTable, class *Class) *Cell {
	recent := &cells.recent[class.index&3]
	if *recent != nil && (*recent).class == class {
		return *recent
	}
	c := cells.all[class]
	if c == nil {
		c = &Cell{class: class}
		e.registerCell(c, e.Kind.Service && cells != &e.seizures)
		if cells == &e.soleVisits {
			class.source.Entity.registerCell(c, false)
		}
	}
	if *recent != nil {
		if cells.all == nil {
			cells.all = map[*Class]*Cell{}
		}
		cells.all[(*recent).class] = *recent
	}
	*recent = c
	return c
}

// registerCell pools a cell into the figures of its class, its entity and the arrays around that.
func (e *Entity) registerCell(c *Cell, withService bool) {
	registry := e.Run.registry
	e.Run.cells++
	e.checkStatistics()
	repeatsWhole := c.class.name == "" || e.Kind.Is(table.Origin) && strings.HasSuffix("."+e.Name, "."+c.class.name)
	for _, owner := range e.Owners() {
		e.Kind.Visits(registry, owner, c)
		if !repeatsWhole {
			owner.Class = c.class.name
			e.Kind.Visits(registry, owner, c)
		}
	}
	switch {
	case !c.class.onPath || !e.Kind.Is(table.Resource|table.Line):
	case withService:
		registry.Visit(c.class.origin, e.Name, &c.Wait, &c.Response)
	default:
		registry.Visit(c.class.origin, e.Name, &c.Wait, nil)
	}
}

// recordJoin books the wait as a part of the response time, since the children's own visits overlap and are not.
func (r *Run) recordJoin(t *Txn) {
	class := t.class
	if !class.onPath {
		return
	}
	if class.joins == nil {
		class.joins = new(stats.Series)
		r.registry.Visit(class.origin, paths.Children, class.joins, nil)
	}
	class.joins.AddToSum(r.Since(t.more.joining.since))
}

// Owners returns the entity, then the arrays that it is a member of, innermost first: a[1].b[2], a[1].b, a.b.
func (e *Entity) Owners() []stats.Owner {
	owners := []stats.Owner{{Name: e.Name, Kind: e.Kind.Word}}
	for name := e.Name; strings.Contains(name, "["); {
		name = name[:strings.LastIndexByte(name, '[')] + name[strings.LastIndexByte(name, ']')+1:]
		owners = append(owners, stats.Owner{Name: name, Kind: e.Kind.Word, Group: true})
	}
	return owners
}

func (e *Entity) register() {
	if e.Kind.Metrics != nil {
		e.Kind.Metrics(e)
	}
	if e.Kind.Visits != nil {
		empty := new(Cell) // so that the names exist even if nobody comes
		for _, owner := range e.Owners() {
			e.Kind.Visits(e.Run.registry, owner, empty)
		}
	}
	e.checkStatistics()
}

func (e *Entity) checkStatistics() {
	n := int64(len(e.Run.registry.Statistics()) + e.Run.cells)
	if n < maxStatistics/100 {
		return // a small model needn't ask the operating system
	}
	most, capped := int64(maxStatistics), ""
	if fit := memory.Room() / statisticBytes; fit < most {
		most, capped = fit, ", which is all that this process's cap on memory allows"
	}
	if n > most {
		e.Run.FailAt(e.Span, "with %s the model has more than %d statistics%s; use smaller arrays or fewer classes", e.Name, most, capped)
	}
}

// AddLevel registers a level of the entity, and makes it a part of its arrays' totals.
func (e *Entity) AddLevel(field string, level *stats.Level) {
	r, owners := e.Run, e.Owners()
	r.registry.Level(owners[0], field, level)
	for _, array := range owners[1:] {
		key := array.Name + "." + field
		if total := r.totals[key]; total != nil {
			level.Feed(total, r.Now())
			return
		}
		r.totals[key] = new(stats.Level)
		r.registry.Level(array, field, r.totals[key])
		level.Feed(r.totals[key], r.Now())
		level = r.totals[key]
	}
}

func (e *Entity) AddRatio(field string, part, whole *stats.Level) {
	for _, owner := range e.Owners() {
		e.Run.registry.Ratio(owner, field, part, whole)
	}
}

func (e *Entity) AddSeries(field string, unit stats.Unit, series *stats.Series) {
	for _, owner := range e.Owners() {
		e.Run.registry.Series(owner, field, unit, series)
	}
}

func (e *Entity) AddCount(field string, count *stats.Count) {
	for _, owner := range e.Owners() {
		e.Run.registry.Count(owner, field, count)
	}
}

// Change adds to a level.
func (r *Run) Change(level *stats.Level, by float64) {
	if now := r.Clock.Now(); !level.TryAdd(now, by) {
		stats.SetRarely(level, now, level.Value()+by)
	}
}

// Account counts those whose time is booked to it at the moment.
type Account struct {
	stats.Level
	registered bool
}

// Accounts holds them by name.
type Accounts map[string]*Account

func (all Accounts) open(name string) *Account {
	if all[name] == nil {
		all[name] = new(Account)
	}
	return all[name]
}

// Account returns one for transactions, and what gives it its metric once the code that books to it is installed.
func (r *Run) Account(name string) (account *Account, register func()) {
	account = r.accounts.open(name)
	return account, func() { account.register(r, []stats.Owner{{Name: "account", Kind: "run"}}, name) }
}

func (a *Account) register(r *Run, owners []stats.Owner, field string) {
	if a.registered {
		return
	}
	a.registered = true
	for _, owner := range owners {
		r.registry.Area(owner, field, &a.Level)
	}
}

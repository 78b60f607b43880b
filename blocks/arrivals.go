// This file holds the timings of sources, apart from traces.

package blocks

import (
	"slices"

	"pacss/internal/expr"
	"pacss/internal/random"
	"pacss/kernel"
	"pacss/lang"
)

func (s *site) timing(word string, src *source) timing {
	switch word {
	case "at":
		return s.timetable(src)
	case "every":
		return &regular{ticker: ticker{source: src}, interval: s.duration("every"), fromStart: s.has("start")}
	case "rate":
		return s.poisson(src)
	case "population":
		return &population{source: src, size: s.size("population", 0, 0, maxPopulation), think: s.duration("think")}
	case "when":
		return &trigger{ticker: ticker{source: src}, test: s.condition("when")}
	case "trace":
		return s.replay(src)
	}
	return &burst{ticker{source: src}}
}

// ticker is what the timings with one event share.
type ticker struct {
	*source
	event kernel.Event
}

func (k *ticker) schedule(handler kernel.Handler, at kernel.Time) {
	k.event.Handler = handler
	k.run.clock.Schedule(&k.event, max(at, k.run.clock.Now()))
}

func (k *ticker) stop() {
	k.run.clock.Cancel(&k.event)
	k.thing.stopFollowing()
}

func (*ticker) renew(timing) {}

// later is at plus so many ticks, with at no earlier than now.
func (r *run) later(at, ticks kernel.Time) kernel.Time {
	return r.world.After(max(0, at-r.clock.Now()) + min(ticks, kernel.Never-at))
}

// burst is a source without a timing.
type burst struct{ ticker }

func (b *burst) start(from kernel.Time, _ bool) { b.schedule(b, from) }

func (b *burst) Fire() {
	r := b.run
	for r.bursting = true; !b.last(); {
		r.world.NoShortCuts = true // the others of this instant are not on the event list
		b.arrive()
	}
	r.bursting = false
	r.setCareful()
	b.arrive()
}

type timetable struct {
	*source
	times  []kernel.Time
	events []kernel.Event
}

func (s *site) timetable(src *source) timing {
	in, items := s.list(s.arg("at"))
	table := &timetable{source: src}
	s.spend(s.stmt.Span, len(items))
	for _, item := range items {
		table.times = append(table.times, in.constantTime(item, "a time in at"))
	}
	slices.Sort(table.times)
	return table
}

// start schedules them all, so that arrivals at one instant come in the order of their sources.
func (tt *timetable) start(from kernel.Time, resumed bool) {
	clock := tt.run.clock
	tt.events = make([]kernel.Event, len(tt.times))
	left := tt.count - tt.made
	for i, offset := range tt.times {
		if at := from + offset; left > 0 && (at > clock.Now() || at == clock.Now() && (!resumed || tt.made == 0)) {
			tt.events[i].Handler = tt
			clock.Schedule(&tt.events[i], at)
			left--
		}
	}
}

func (tt *timetable) Fire() {
	tt.last()
	tt.arrive()
}

func (tt *timetable) stop() {
	for i := range tt.events {
		tt.run.clock.Cancel(&tt.events[i])
	}
}

func (*timetable) renew(timing) {}

// regular is a source with every=, or with a constant rate.
type regular struct {
	ticker
	interval  *duration
	fromStart bool // the first comes at start, and not one interval later
}

func (g *regular) start(from kernel.Time, _ bool) {
	if !g.fromStart || from < g.run.clock.Now() {
		from = g.run.later(from, g.interval.ticks())
	}
	g.schedule(g, from)
}

// Fire has the commonest arrival written out, as it is much of what an open model does.
func (g *regular) Fire() {
	src := g.source
	r := src.run
	if src.last() {
		src.arrive()
		return
	}
	var ticks kernel.Time
	if d := g.interval; d.exponential != nil {
		ticks = kernel.Time(float64(d.exponential.QuickExp()*d.meanTicks) + 0.5)
	} else {
		ticks = d.ticks()
	}
	next := r.world.After(ticks)
	if len(r.spare) == 0 || !src.plain || r.world.NoShortCuts || src.changed.Watched() {
		r.clock.Schedule(&g.event, next)
		src.arrive()
		return
	}
	t := src.admit(r.reuse())
	r.current = t
	r.clock.Schedule(&g.event, next)
	if u := src.first; u != nil {
		work := kernel.Time(float64(u.stream.QuickExp()*u.meanTicks) + 0.5)
		if t.pc, t.at = u.op, u.thing; !u.facility.UseLean(&t.Request, work) {
			t.Work = float64(work)
			r.use(t, u.thing, 1)
		}
	} else {
		for o := src.begin.next; o != nil; o = o.run(t) {
			t.pc = o
		}
	}
	if r.world.Deferred() != nil {
		r.carryOn()
	}
}

func (g *regular) renew(from timing) { g.interval = from.(*regular).interval }

// varying is a Poisson source whose rate changes. The time to the next arrival has no memory, so it is drawn
// again at each change. A rate that reads the clock is instead drawn at its peak, and thinned.
type varying struct {
	ticker
	varyingRate
	current float64
	began   bool
}

type varyingRate struct {
	rate         func() float64
	reads        expr.Reads
	peak         float64 // 0 without thinning
	gaps, accept *random.Stream
	at           lang.Span
}

func (s *site) poisson(src *source) timing {
	watcher, at := *s, s.arg("rate").Where()
	watcher.watching = true
	rate, gaps := watcher.number("rate", 0), s.streamFor("arrivals")
	v := &varying{ticker: ticker{source: src}, varyingRate: varyingRate{
		rate: s.amount(rate, at, "the rate"), reads: rate.Reads, gaps: gaps, accept: s.streamFor("thinning"), at: at}}
	switch {
	case rate.Random:
		s.Errorf(at, "a rate can't draw from a distribution; for other than exponential times between arrivals use every=")
	case rate.Now && !s.has("peak"):
		s.Errorf(at, "a rate that reads now needs peak=, a bound on it, as in rate=5+4*sin(now), peak=9")
	case rate.Now:
		if v.peak = s.constant("peak", 1); v.peak <= 0 {
			s.Errorf(s.arg("peak").Where(), "the peak must be above 0")
		}
	case rate.Const && rate.Num() > s.run.perSecond/1e16:
		s.warnIfCoarse(expr.Value{Law: &expr.Law{Mean: 1 / rate.Num()}}, at)
		return &regular{ticker: v.ticker, interval: &duration{exponential: gaps, meanTicks: s.run.perSecond / rate.Num()}}
	}
	return v
}

func (v *varying) start(from kernel.Time, _ bool) {
	if from > v.run.clock.Now() {
		v.schedule(kernel.HandlerFunc(v.commence), from)
		return
	}
	v.commence()
}

func (v *varying) commence() {
	v.began = true
	if v.peak > 0 {
		v.setRate(v.peak)
		return
	}
	v.thing.follow(v.reads, func() {
		if rate := v.rate(); rate != v.current {
			v.setRate(rate)
		}
	})
}

func (v *varying) setRate(rate float64) {
	r := v.run
	r.clock.Cancel(&v.event)
	if v.current = rate; rate == 0 {
		return
	}
	// An arrival beyond the clock's range never comes.
	if ticks := v.gaps.Exp() * r.perSecond / rate; ticks < float64(kernel.Never-r.clock.Now())/2 {
		v.schedule(v, r.clock.Now()+kernel.Time(ticks+0.5))
	}
}

func (v *varying) Fire() {
	if v.peak > 0 {
		rate := v.rate()
		if rate > v.peak*(1+1e-9) {
			v.run.failAt(v.at, "the rate is %s, above its peak of %s; raise peak=", expr.Format(rate), expr.Format(v.peak))
		}
		if v.accept.Float64()*v.peak >= rate {
			v.setRate(v.peak)
			return
		}
	}
	if v.last() {
		v.stop()
	} else {
		v.setRate(v.current)
	}
	v.arrive()
}

func (v *varying) renew(from timing) {
	if v.varyingRate = from.(*varying).varyingRate; v.began && v.peak == 0 && v.made < v.count {
		v.commence()
	}
}

// trigger is a source with when=.
type trigger struct {
	ticker
	test       expr.Value
	was, began bool
}

func (g *trigger) start(from kernel.Time, _ bool) {
	if from > g.run.clock.Now() {
		g.schedule(kernel.HandlerFunc(g.commence), from)
		return
	}
	g.commence()
}

func (g *trigger) commence() {
	g.began = true
	g.thing.follow(g.test.Reads, func() {
		was := g.was
		if g.was = g.test.Num() != 0; !g.was || was {
			return
		}
		if g.last() {
			g.stop()
		}
		g.run.ready(g.create(nil))
	})
}

func (g *trigger) renew(from timing) {
	if g.test = from.(*trigger).test; g.began && g.made < g.count {
		g.commence()
	}
}

// population is a closed source. Its members are all alike, so a transaction that ends needn't know whose it was.
type population struct {
	*source
	size     int
	think    *duration
	members  []*member
	spare    []*member // those who are not thinking
	thinking int
}

type member struct {
	event kernel.Event
	*population
}

func (p *population) start(from kernel.Time, _ bool) {
	p.closed = p
	for p.thinking+p.active < p.size {
		p.sendToThink(p.run.later(from, p.think.ticks()))
	}
}

// replenish makes up the number after a transaction has ended, unless it was one too many.
func (p *population) replenish() {
	if p.thinking+p.active < p.size {
		r := p.run
		outer := r.current
		r.current = nil
		p.sendToThink(r.world.After(p.think.ticks()))
		r.current = outer
	}
}

func (p *population) sendToThink(until kernel.Time) {
	var m *member
	if n := len(p.spare); n > 0 {
		m, p.spare = p.spare[n-1], p.spare[:n-1]
	} else {
		m = &member{population: p}
		m.event.Handler, p.members = m, appendToCrowd(p.members, m)
		p.run.charge(memberBytes, p.begin)
	}
	p.thinking++
	p.run.clock.Schedule(&m.event, until)
}

const memberBytes = 80

func (m *member) Fire() {
	p := m.population
	p.thinking--
	p.spare = appendToCrowd(p.spare, m)
	if p.last() {
		p.stop()
	}
	p.arrive()
}

func (p *population) stop() {
	for _, m := range p.members {
		p.run.clock.Cancel(&m.event)
	}
	p.closed = nil
}

func (p *population) renew(from timing) { p.think = from.(*population).think }

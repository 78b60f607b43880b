// This file holds the timings of sources, apart from traces.

package blocks

import (
	"slices"

	"pacss/internal/compile"
	"pacss/internal/engine"
	"pacss/internal/expr"
	"pacss/internal/random"
	"pacss/internal/readable"
	"pacss/kernel"
	"pacss/lang"
)

// timings holds what compiles each, by the option that chooses it.
var timings = map[string]func(*compile.Statement, ticker) timing{
	"":   func(_ *compile.Statement, k ticker) timing { return &burst{k} },
	"at": compileTimetable, "rate": compilePoisson, "trace": compileReplay,
	"every": func(s *compile.Statement, k ticker) timing { return &regular{k, s.Duration("every"), s.Has("start")} },
	"when":  func(s *compile.Statement, k ticker) timing { return &trigger{ticker: k, test: s.Condition("when")} },
	"population": func(s *compile.Statement, k ticker) timing {
		return &population{source: k.source, size: s.Size("population", 0, 0, compile.MaxPopulation), think: s.Duration("think")}
	},
}

// ticker is what the timings with one event share.
type ticker struct {
	*source
	event kernel.Event
	began bool // its start is not in the future
}

func (k *ticker) schedule(handler kernel.Handler, at kernel.Time) {
	k.event.Handler = handler
	k.Run.Clock.Schedule(&k.event, max(at, k.Run.Now()))
}

// beginAt calls begin at a time, or at once if that has come.
func (k *ticker) beginAt(from kernel.Time, begin func()) {
	if from > k.Run.Now() {
		k.schedule(kernel.HandlerFunc(func() { k.beginAt(from, begin) }), from)
		return
	}
	k.began = true
	begin()
}

func (k *ticker) stop() {
	k.Run.Clock.Cancel(&k.event)
	k.Entity.StopFollowing()
}

func (*ticker) renew(timing) {}

// later is at plus so many ticks, with at no earlier than now.
func (src *source) later(at, ticks kernel.Time) kernel.Time {
	return src.Run.World.After(max(0, at-src.Run.Now()) + min(ticks, kernel.Never-at))
}

// isAhead reports whether a timing that starts now has yet to make an arrival that is due at a time.
func (src *source) isAhead(at kernel.Time, resumed bool) bool {
	return at > src.Run.Now() || at == src.Run.Now() && (!resumed || src.made == 0)
}

// burst is a source without a timing.
type burst struct{ ticker }

func (b *burst) start(from kernel.Time, _ bool) { b.schedule(b, from) }

func (b *burst) Fire() {
	left := b.count - b.made
	b.made = b.count
	b.ArriveTogether(left)
}

// timetable is a source with at=.
type timetable struct {
	ticker
	times  []kernel.Time
	events []kernel.Event
}

func compileTimetable(s *compile.Statement, k ticker) timing {
	in, items := s.List(s.Arg("at"))
	tt := &timetable{ticker: k}
	s.Spend(s.Syntax.Span, len(items))
	for _, item := range items {
		tt.times = append(tt.times, in.ConstantTime(item, "a time in at"))
	}
	slices.Sort(tt.times)
	return tt
}

// start schedules them all, so that arrivals at one instant come in the order of their sources.
func (tt *timetable) start(from kernel.Time, resumed bool) {
	tt.events = make([]kernel.Event, len(tt.times))
	left := tt.count - tt.made
	for i, offset := range tt.times {
		if left > 0 && tt.isAhead(from+offset, resumed) {
			tt.events[i].Handler = tt
			tt.Run.Clock.Schedule(&tt.events[i], from+offset)
			left--
		}
	}
}

func (tt *timetable) Fire() {
	tt.made++
	tt.Arrive()
}

func (tt *timetable) stop() {
	for i := range tt.events {
		tt.Run.Clock.Cancel(&tt.events[i])
	}
}

// regular is a source with every=, or with a constant rate.
type regular struct {
	ticker
	interval  *engine.Duration
	fromStart bool // the first comes at start, and not one interval later
}

func (g *regular) start(from kernel.Time, _ bool) {
	if !g.fromStart || from < g.Run.Now() {
		from = g.later(from, g.interval.Ticks())
	}
	g.schedule(g, from)
}

func (g *regular) Fire() {
	g.made++
	if g.exhausted() {
		g.Arrive()
		return
	}
	g.ArriveAndSchedule(&g.event, g.interval)
}

func (g *regular) renew(from timing) { g.interval = from.(*regular).interval }

// varying is a Poisson source whose rate changes. The time to the next arrival has no memory, so it is drawn
// again at each change. A rate that reads the clock is instead drawn at its peak, and thinned. So is one that
// reads linear schedules, at a bound that is worked out again at each change and at each of their points.
type varying struct {
	ticker
	varyingRate
	current float64
	tiny    bool // the rate is a constant above 0, but too small for regular
}

type varyingRate struct {
	rate         func() float64
	reads        expr.Reads
	peak         float64        // 0 unless it is thinned from that
	bound        func() float64 // nil unless it is thinned from that
	gaps, accept *random.Stream
	at           lang.Span
}

func compilePoisson(s *compile.Statement, k ticker) timing {
	rate, at := s.Watching().Number("rate", 0), s.Where("rate")
	s.NoteTiming(rate)
	v := &varying{ticker: k, varyingRate: varyingRate{
		rate: s.Amount(rate, at, "the rate"), reads: rate.Reads, gaps: s.StreamFor("arrivals"), accept: s.StreamFor("thinning"), at: at}}
	switch {
	case rate.Random:
		s.Errorf(at, "a rate can't draw from a distribution; for other than exponential times between arrivals use every=")
	case rate.Now && !s.Has("peak"):
		s.Errorf(at, "a rate that reads now needs peak=, a bound on it, as in rate=5+4*sin(now), peak=9")
	case rate.Sloped && !s.Has("peak"):
		v.bound = s.UpperBound(s.Arg("rate"))
		if v.bound == nil {
			s.Errorf(at, "this function of a linear schedule can't be foreseen, so it needs peak=, a bound on it")
		}
	case rate.Now || rate.Sloped:
		v.peak = s.Constant("peak", 1)
		if v.peak <= 0 {
			s.Complain("peak", "the peak must be above 0")
		}
	case rate.Const && rate.Num() > s.Run.PerSecond()/1e16:
		s.WarnIfCoarse(expr.Value{Law: &expr.Law{Mean: 1 / rate.Num()}}, at)
		return &regular{ticker: k, interval: s.Run.NewGaps(v.gaps, rate.Num())}
	}
	v.tiny = rate.Const && rate.Num() > 0
	return v
}

func (v *varying) start(from kernel.Time, _ bool) { v.beginAt(from, v.follow) }

func (v *varying) follow() {
	if v.peak > 0 {
		v.setRate(v.peak)
		return
	}
	v.Entity.Follow(v.reads, func() {
		if rate := v.rateToDrawAt(); rate != v.current {
			v.setRate(rate)
		}
	})
}

func (v *varying) rateToDrawAt() float64 {
	rate := v.rate()
	if v.bound == nil {
		return rate
	}
	bound := v.bound()
	if !readable.Finite(bound) {
		v.Run.FailAt(v.at, "no bound on this rate can be found up to the next point of its schedules, as when a divisor may reach 0; give one with peak=")
	}
	return max(rate, bound)
}

func (v *varying) setRate(rate float64) {
	r := v.Run
	r.Clock.Cancel(&v.event)
	v.current = rate
	if rate == 0 {
		return
	}
	ticks := v.gaps.Exp() * r.PerSecond() / rate
	if ticks < float64(kernel.Never-r.Now())/2 { // an arrival beyond the clock's range never comes
		v.schedule(v, r.Now()+kernel.Time(ticks+0.5))
	}
}

func (v *varying) Fire() {
	if v.peak > 0 {
		rate := v.rate()
		if rate > v.peak*(1+1e-9) {
			v.Run.FailAt(v.at, "the rate is %s, above its peak of %s; raise peak=", expr.Format(rate), expr.Format(v.peak))
		}
		if v.accept.Float64()*v.peak >= rate {
			v.setRate(v.peak)
			return
		}
	}
	if v.bound != nil && v.accept.Float64()*v.current >= v.rate() {
		v.setRate(v.current)
		return
	}
	v.made++
	if v.exhausted() {
		v.stop()
	} else {
		v.setRate(v.current)
	}
	v.Arrive()
}

func (v *varying) renew(from timing) {
	v.varyingRate = from.(*varying).varyingRate
	if v.began && v.peak == 0 && !v.exhausted() {
		v.follow()
	}
}

// trigger is a source with when=.
type trigger struct {
	ticker
	test    expr.Value
	wasTrue bool
}

func (g *trigger) start(from kernel.Time, _ bool) { g.beginAt(from, g.follow) }

func (g *trigger) follow() {
	g.Entity.Follow(g.test.Reads, func() {
		wasTrue := g.wasTrue
		g.wasTrue = g.test.Num() != 0
		if wasTrue || !g.wasTrue {
			return
		}
		g.made++
		if g.exhausted() {
			g.stop()
		}
		g.Run.NoteProgress()
		g.Run.Ready(g.Create(nil))
	})
}

func (g *trigger) renew(from timing) {
	g.test = from.(*trigger).test
	if g.began && !g.exhausted() {
		g.follow()
	}
}

// population is a closed source. Its members are all alike, so a transaction that ends needn't know whose it was.
type population struct {
	*source
	size     int
	think    *engine.Duration
	members  []*member
	spare    []*member // those who are not thinking
	thinking int
}

type member struct {
	event kernel.Event
	*population
}

const memberBytes = 80

func (p *population) start(from kernel.Time, _ bool) {
	p.OnDeparture = p.replenish
	for p.thinking+p.Active < p.size {
		p.sendToThink(p.later(from, p.think.Ticks()))
	}
}

// replenish makes up the number after a transaction has ended, unless it was one too many.
func (p *population) replenish() {
	if r := p.Run; p.thinking+p.Active < p.size {
		outer := r.Current
		r.Current = nil
		p.sendToThink(r.World.After(p.think.Ticks()))
		r.Current = outer
	}
}

func (p *population) sendToThink(until kernel.Time) {
	var m *member
	if n := len(p.spare); n > 0 {
		m, p.spare = p.spare[n-1], p.spare[:n-1]
	} else {
		m = &member{population: p}
		m.event.Handler, p.members = m, appendToCrowd(p.members, m)
		p.Run.Charge(memberBytes, p.Begin)
	}
	p.thinking++
	p.Run.Clock.Schedule(&m.event, until)
}

func (m *member) Fire() {
	p := m.population
	p.thinking--
	p.spare = appendToCrowd(p.spare, m)
	p.made++
	if p.exhausted() {
		p.stop()
	}
	p.Arrive()
}

func (p *population) stop() {
	for _, m := range p.members {
		p.Run.Clock.Cancel(&m.event)
	}
	p.OnDeparture = nil
}

func (p *population) renew(from timing) { p.think = from.(*population).think }

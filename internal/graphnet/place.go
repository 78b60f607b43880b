// This file holds the place, where tokens wait: a place of a net, an arc of a graph, or a graph's end.

package graphnet

import (
	"pacss/internal/resource"
	"pacss/internal/stats"
	"pacss/kernel"
)

// A Place holds tokens, which leave in the order in which they came.
type Place struct {
	Tokens  stats.Level
	Dwell   stats.Series // seconds
	Changed kernel.Signal
	Takers  *resource.Queue // requests for tokens, each for as many as its Work says; nil until AllowTaking

	w       *World
	owner   any
	count   int64
	batches fifo[batch]
	marked  bool // it has had its initial marking

	task    *Task  // of an arc: where it leads, or else
	exit    *Graph // whose end it leads to
	net     *Net   // of a net's place
	readers []*Transition
	drained bool // a transition takes from it
	offered bool // it is in net.offers
	grants  kernel.Event
	stocked bool                        // it has initial tokens, so in a join it stands for a resource
	askers  map[int64]*resource.Request // the requests for one token, by transaction
}

type batch struct {
	count  int64
	since  kernel.Time
	origin origin
}

// NewPlace returns an empty place that leads nowhere.
func (w *World) NewPlace(owner any) *Place {
	p := &Place{w: w, owner: owner}
	p.grants.Handler = kernel.HandlerFunc(func() { p.serve() })
	return p
}

// Count returns the number of tokens.
func (p *Place) Count() int64 { return p.count }

// Sink reports whether nothing ever takes tokens from p.
func (p *Place) Sink() bool { return p.task == nil && !p.drained && p.Takers == nil }

// Mark gives p its initial marking, unless it has had one.
func (p *Place) Mark(tokens int64) {
	p.stocked = tokens > 0
	if !p.marked {
		p.marked = true
		p.Put(tokens, 0)
	}
}

// Retire takes p out of the model, with its tokens.
func (p *Place) Retire() {
	p.w.waiting -= p.batches.len()
	p.batches, p.marked = fifo[batch]{}, false
	p.change(-p.count)
	p.task, p.exit, p.readers, p.drained = nil, nil, nil, false
}

// Put adds tokens for a transaction, which is 0 if there is none.
func (p *Place) Put(tokens, transaction int64) {
	if p.net != nil {
		transaction = 0
	}
	p.put(tokens, origin{id: transaction})
}

func (p *Place) put(tokens int64, from origin) {
	if tokens > 0 {
		p.add(tokens, from)
		p.announce()
	}
}

func (p *Place) add(tokens int64, from origin) {
	w, now := p.w, p.w.Clock.Now()
	if tokens > MaxTokens-p.count {
		w.failf(p.owner, "would hold more than %d tokens; bound what feeds it", int64(MaxTokens))
	}
	if p.batches.len() > 0 && (p.batches.last().since == now && p.batches.last().origin == from || p.Sink()) {
		// A sink must not grow with the run. Should an edit drain it, the mean time of arrival keeps the mean dwell.
		last := p.batches.last()
		last.count += tokens
		last.since += kernel.Time(float64(now-last.since) * (float64(tokens) / float64(last.count)))
	} else {
		p.batches.push(batch{tokens, now, from})
		w.waiting++
		if w.waiting > maxWaiting {
			w.failf(p.owner, "holds %d tokens, and more than %d wait in the whole model; they come faster than they are taken", p.count, maxWaiting)
		}
	}
	p.change(tokens)
}

// remove takes the oldest tokens, of which there must be enough, and returns the origin of the first.
func (p *Place) remove(tokens int64) origin {
	from := p.batches.first().origin
	p.change(-tokens)
	for tokens > 0 {
		oldest := p.batches.first()
		leaving := min(tokens, oldest.count)
		dwell := p.w.seconds(p.w.Clock.Now() - oldest.since)
		for range leaving {
			p.Dwell.Add(dwell)
		}
		tokens -= leaving
		oldest.count -= leaving
		if oldest.count == 0 {
			p.batches.pop()
			p.w.waiting--
		}
	}
	return from
}

func (p *Place) change(tokens int64) {
	clock := p.w.Clock
	p.count += tokens
	p.Tokens.Set(clock.Now(), float64(p.count))
	if t := p.task; t != nil {
		t.Queue.Set(clock.Now(), t.Queue.Value()+float64(tokens))
	}
	clock.Notify(&p.Changed)
}

// announce tells whatever depends on p that its tokens have changed.
func (p *Place) announce() {
	switch {
	case p.task != nil:
		p.task.consider()
	case p.exit != nil:
		for p.count > 0 {
			p.w.step(p.owner, 1)
			p.exit.leave(p.remove(1))
		}
	case p.net != nil:
		p.net.touch(p)
	case p.Takers != nil:
		p.w.Clock.Post(&p.grants, kernel.Grants)
	}
}

// AllowTaking gives p a line for Take.
func (p *Place) AllowTaking() {
	if p.Takers == nil {
		p.Takers, p.askers = resource.NewQueue(p.w.World), map[int64]*resource.Request{}
	}
}

// Take asks for tokens, and r's Event fires when they are granted. Requests are met in the order of their arrival,
// but a token that reaches a graph's end goes to the transaction that put it, if that is waiting for just one.
// Each Take must be followed by a Leave.
func (p *Place) Take(r *resource.Request, tokens, transaction int64) {
	if p.net == nil && tokens == 1 && transaction != 0 {
		p.askers[transaction] = r
	}
	r.Arrive(p.w.Clock.Now())
	r.Work = float64(tokens)
	p.Takers.Join(r)
	p.announce()
}

// Leave ends a request. If its Event has not fired, it is withdrawn, and any tokens granted to it go back.
func (p *Place) Leave(r *resource.Request, transaction int64) {
	delete(p.askers, transaction)
	if r.State == resource.Waiting {
		p.Takers.Remove(r)
		p.announce()
	} else if r.Event.Pending() {
		p.w.Clock.Cancel(&r.Event)
		p.Put(int64(r.Work), 0)
	}
	r.State = resource.Idle
}

// collect adds a token that has reached a graph's end.
func (p *Place) collect(from origin) {
	p.Put(1, 0)
	if r := p.askers[from.id]; r != nil && from.firing == nil && r.State == resource.Waiting {
		p.grant(r)
	}
}

func (p *Place) grant(r *resource.Request) {
	p.w.step(p.owner, int(r.Work))
	p.Takers.Take(r)
	p.remove(int64(r.Work))
	r.State = resource.Granted
	p.w.Clock.Post(&r.Event, kernel.Ready)
}

// serve meets the requests that it can, and reports whether there was one.
func (p *Place) serve() (served bool) {
	for p.Takers.Len() > 0 && int64(p.Takers.First().Work) <= p.count {
		p.grant(p.Takers.First())
		served = true
	}
	return served
}

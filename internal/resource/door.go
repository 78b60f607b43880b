// This file holds the limit on a line. Everyone is let in, and the latest comers of an instant are turned
// away only when it has settled, since a server freed at that instant makes room.

package resource

import (
	"slices"

	"pacss/kernel"
)

type door struct {
	w       *World
	excess  func() int
	remove  func(*Request)
	comers  []comer // of this instant
	instant kernel.Time
	event   kernel.Event
}

// comer is a request as it came. Once it has been served or used again, it no longer matches.
type comer struct {
	request *Request
	serial  int64
	state   State
}

func (d *door) init(w *World, excess func() int, remove func(*Request)) {
	d.w, d.excess, d.remove, d.event.Handler = w, excess, remove, d
}

func (d *door) admit(r *Request) {
	if now := d.w.Clock.Now(); now != d.instant {
		d.instant, d.comers = now, d.comers[:0]
	}
	d.comers = append(d.comers, comer{r, r.serial, r.State})
	d.check()
}

func (d *door) check() {
	if d.instant == d.w.Clock.Now() && d.excess() > 0 {
		d.w.Clock.Post(&d.event, kernel.Refusals)
	}
}

// Fire refuses the excess. They hear of it in the order in which they came.
func (d *door) Fire() {
	d.comers = slices.DeleteFunc(d.comers, func(c comer) bool {
		return c.request.serial != c.serial || c.request.State != c.state
	})
	kept := max(0, len(d.comers)-max(0, d.excess()))
	for _, c := range d.comers[kept:] {
		d.remove(c.request)
		c.request.State = Refused
		d.w.Clock.Post(&c.request.Event, kernel.Ready)
	}
	d.comers = d.comers[:kept]
}

// This file holds preemption: which jobs in service make way for the head of the line, or for a cut in the servers.

package resource

import "pacss/kernel"

// displacedBefore puts the lowest priority first, and among equals the latest started; under SRPT, the one
// with the most work left.
func (f *Facility) displacedBefore(a, b *Request) bool {
	switch {
	case a.Priority != b.Priority:
		return a.Priority < b.Priority
	case f.service.Discipline == SRPT && a.Key != b.Key:
		return a.Key > b.Key
	}
	return a.serial > b.serial
}

// makeRoomFor takes just enough jobs out of service for r, or none. displaceVictims puts them back in line.
func (f *Facility) makeRoomFor(r *Request) bool {
	lacking := f.busy + int(r.Servers) - f.servers
	f.serving.inOrder(func(served *Request) bool {
		if f.outranks(r, served) {
			f.victims = append(f.victims, served)
			lacking -= int(served.Servers)
			return lacking > 0
		}
		// Under LCFS an equal that came before r may still follow.
		return f.service.Discipline == LCFS && served.Priority == r.Priority && !r.Begun
	})
	if lacking > 0 {
		f.victims = f.victims[:0]
		return false
	}
	f.vacateVictims(lacking)
	return true
}

func (f *Facility) askToShed() {
	if f.overCommitted && f.service.Sheds {
		f.w.Clock.Post(&f.grants, kernel.Grants)
	}
}

// shed displaces jobs until the others fit the servers. It comes with the grants, so a job that ends at the instant of
// a cut is spared. Servers that were seized have no job to displace, and go when they are released.
func (f *Facility) shed() {
	lacking := f.busy - f.servers
	f.serving.inOrder(func(served *Request) bool {
		if lacking > 0 {
			f.victims = append(f.victims, served)
			lacking -= int(served.Servers)
		}
		return lacking > 0
	})
	f.vacateVictims(lacking)
	f.displaceVictims()
}

// vacateVictims ends their service. lacking is below 0 if they free more servers than are needed.
func (f *Facility) vacateVictims(lacking int) {
	// A wide victim may have made a narrow one before it needless.
	for i := len(f.victims) - 2; i >= 0 && lacking < 0; i-- {
		if width := int(f.victims[i].Servers); lacking+width <= 0 {
			lacking += width
			f.victims = append(f.victims[:i], f.victims[i+1:]...)
		}
	}
	for _, victim := range f.victims {
		victim.Work = f.workLeft(victim)
		if f.service.Preemption == Restart {
			victim.Work = victim.whole
		}
		f.w.Clock.Cancel(&victim.Event)
		f.vacate(victim)
	}
}

func (f *Facility) outranks(r, served *Request) bool {
	switch {
	case r.Priority != served.Priority:
		return r.Priority > served.Priority
	case f.service.Discipline == LCFS:
		return !r.Begun && r.Key < served.Key
	case f.service.Discipline == SRPT:
		return r.Work+0.5 < f.workLeft(served) // half a tick, so that rounding displaces nobody
	}
	return false
}

func (f *Facility) displaceVictims() {
	if len(f.victims) == 0 {
		return
	}
	for _, victim := range f.victims {
		f.Line.putBack(victim)
		f.w.Displaced(victim)
	}
	f.victims = f.victims[:0]
}

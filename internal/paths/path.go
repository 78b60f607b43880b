// Package paths keeps the critical paths of a run's responses, and estimates from them where the time goes.
//
// A path says how long a response has spent at each stop: a resource, or a block that lets time pass. The engine
// follows the responses that a Pace draws, and enters their paths in a Book, sorted by their length. The run knows
// the length of every response, followed or not, so an Estimate needs from the paths only what responses of each
// length consist of.
package paths

import (
	"slices"

	"pacss/internal/readable"
	"pacss/kernel"
)

// Follower is a run that can follow responses. That changes none of its results.
type Follower interface {
	// FollowPaths comes before the run's first event. The end is kernel.Never if it is not known.
	FollowPaths(end kernel.Time)
	// Paths returns what has been followed since the warm-up, or nil.
	Paths() *Book
}

// Stop is where time goes: a resource, or else a block at a place in the text.
type Stop struct{ Resource, Block, Place string }

// Children stands for children that were waited for, and not followed.
const Children = "forked children"

// StopID is the number of a Stop in one Book. 0 is none.
type StopID int32

// Times is the seconds spent at a stop. Those at a block count as Service.
type Times struct {
	Wait, Service float64
	Shared        float64 // the part of Service that is lost to processor sharing
}

// Sum returns the time in all.
func (t Times) Sum() float64 { return t.Wait + t.Service }

func (t *Times) add(other Times, factor float64) {
	t.Wait += other.Wait * factor
	t.Service += other.Service * factor
	t.Shared += other.Shared * factor
}

// Leg is all the time of a path at one stop.
type Leg struct {
	At StopID
	Times
}

// Path has a leg for each stop.
type Path []Leg

// maxLegs keeps a path cheap to search and to copy. Beyond it the members of an array share a leg, and beyond twice
// as many all further stops do.
const maxLegs = 48

func (p Path) find(at StopID) *Leg {
	for i := range p {
		if p[i].At == at {
			return &p[i]
		}
	}
	return nil
}

// Since returns the time that p has beyond an earlier path, at the stops where it has more.
func (p Path) Since(earlier Path) Path {
	later := slices.Clone(p)
	for i := range later {
		leg := &later[i]
		if before := earlier.find(leg.At); before != nil {
			leg.Times = Times{max(0, leg.Wait-before.Wait), max(0, leg.Service-before.Service), max(0, leg.Shared-before.Shared)}
		}
	}
	return later
}

// Sum returns the length of the path.
func (p Path) Sum() (seconds float64) {
	for _, leg := range p {
		seconds += leg.Sum()
	}
	return seconds
}

// Extend adds a leg to a path.
func (b *Book) Extend(p *Path, leg Leg) { b.extend(p, leg, 1) }

func (b *Book) extend(p *Path, leg Leg, factor float64) {
	known := p.find(leg.At)
	if known == nil && len(*p) >= maxLegs {
		leg.At = b.arrayOf(leg.At)
		known = p.find(leg.At)
	}
	if known == nil && len(*p) >= 2*maxLegs {
		leg.At = b.ID(Stop{Resource: "others"})
		known = p.find(leg.At)
	}
	if known == nil {
		*p = append(*p, Leg{At: leg.At})
		known = &(*p)[len(*p)-1]
	}
	known.add(leg.Times, factor)
}

func (b *Book) arrayOf(member StopID) StopID {
	if b.stops[member].array == 0 {
		stop := b.stops[member].Stop
		stop.Resource = readable.WithoutIndexes(stop.Resource)
		array := b.ID(stop)
		b.stops[member].array = array
	}
	return b.stops[member].array
}

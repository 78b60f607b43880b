// This file keeps the run's occasions: how often each branch, timer and the like has happened.

package engine

import "pacss/internal/model"

type occasions struct {
	groups [][]*model.Occasion // those of one statement
	timers map[*Op]*model.Occasion
}

// AddOccasions adds those of one statement. If there are several, they are its ways, and each try takes one.
func (all *occasions) AddOccasions(group ...*model.Occasion) { all.groups = append(all.groups, group) }

// AddTimer adds the occasion of a delay, whose op counts its beginnings in Tries.
func (all *occasions) AddTimer(o *Op, timer *model.Occasion) {
	if all.timers == nil {
		all.timers = map[*Op]*model.Occasion{}
	}
	all.timers[o] = timer
	all.AddOccasions(timer)
}

func (r *Run) Occasions() (list []model.Occasion) {
	waiting := r.runningTimers()
	for _, group := range r.groups {
		var taken int64
		for _, way := range group {
			taken += way.Count
		}
		for _, original := range group {
			o := *original
			switch o.Kind {
			case model.Timer:
				o.Waiting = waiting[original]
				o.Count = o.Tries - o.Waiting
			case model.Draw:
				o.Count = int64(float64(o.Tries) * o.Chance) // which value came is not looked at
			default:
				if len(group) > 1 {
					o.Tries = taken
				}
			}
			list = append(list, o)
		}
	}
	return list
}

func (r *Run) runningTimers() map[*model.Occasion]int64 {
	if r.timers == nil {
		return nil
	}
	at := map[*Op]int64{}
	for t := range r.everyone() {
		if t.pc.pause == pauseDelay {
			at[t.pc]++
		}
	}
	waiting := map[*model.Occasion]int64{}
	for o, n := range at {
		waiting[r.timers[o]] = n
	}
	return waiting
}

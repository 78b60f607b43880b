// This file notes what a run may see too seldom to average, and what makes a model's load change.

package compile

import (
	"cmp"
	"slices"
	"strings"

	"pacss/internal/engine"
	"pacss/internal/expr"
	"pacss/internal/model"
	"pacss/internal/table"
	"pacss/lang"
)

// rareChance is that below which the draws of a distribution are counted.
const rareChance = 0.01

// Occasion returns one of this statement, which the caller fills in and passes to AddOccasions.
func (s *Statement) Occasion(kind model.OccasionKind) *model.Occasion {
	return &model.Occasion{Kind: kind, Statement: s.Node.Statement, Owner: s.place}
}

// AddOccasions has the run report those of one statement.
func (s *Statement) AddOccasions(group ...*model.Occasion) {
	s.Configure(func() { s.Run.AddOccasions(group...) })
}

// WayOccasion returns the occasion of a way whose chance is the mean of a value, or if it is the else the rest of that.
func (s *Statement) WayOccasion(chance expr.Value, isElse bool) *model.Occasion {
	o := s.Occasion(model.Way)
	o.Else, o.Sure = isElse, chance.Random && isFree(chance)
	if law := lawOf(chance); law != nil && law.Mean >= 0 && law.Mean <= 1 {
		o.Chance = law.Mean
		if isElse {
			o.Chance = 1 - law.Mean
		}
		o.Sure = o.Chance > 1e-15 // less is what rounding leaves
	}
	s.NoteFeedback(chance)
	return o
}

// TimedOccasion returns the occasion of something that comes after a time.
func (s *Statement) TimedOccasion(kind model.OccasionKind, time expr.Value) *model.Occasion {
	o := s.Occasion(kind)
	o.Regular = !time.Random
	if law := lawOf(time); law != nil {
		o.Period = law.Mean
	}
	return o
}

// isFree reports whether a value depends on nothing that the run has led to.
func isFree(v expr.Value) bool { return !v.State && !v.Job && !v.Now && !v.Scheduled }

func lawOf(v expr.Value) *expr.Law {
	if v.Const && v.Type == expr.Number {
		return &expr.Law{Mean: v.Num()}
	}
	return v.Law
}

// EmitDelay adds an op that lets a time pass, and counts how often it does.
func (s *Statement) EmitDelay(time *engine.Duration) {
	o, timer := s.EmitWait(), s.TimedOccasion(model.Timer, *time.Written)
	o.DefineDelay(time, &timer.Tries)
	s.Configure(func() { s.Run.AddTimer(o, timer) })
}

// countElse adds the counting of an else that a refusal or an expiry leads to.
func (s *Statement) countElse() {
	way, o := s.Occasion(model.Way), s.NewOp()
	way.Else = true
	o.DefineAction(func(*engine.Txn) { way.Count++ })
	s.Attach(o)
	s.AddOccasions(way)
}

// countedDraw compiles a call of a distribution that seldom yields one of its values, and is false for any other.
// In a test it is the ways that are counted, and what is only measured has no effect.
func (s *Statement) countedDraw(call *lang.Call) (expr.Value, bool) {
	if s.counted == call || s.metric != nil || s.Entry == nil || s.Entry.Is(table.Meter) || s.Has("test") {
		return expr.Value{}, false
	}
	chance := s.rarestChance(call)
	if chance == 0 || chance >= rareChance {
		return expr.Value{}, false
	}
	inner := *s
	inner.counted = call
	v, o := inner.ValueOf(call), s.Occasion(model.Draw)
	if draw := v.Num; v.Type == expr.Number && v.Random {
		o.Sure, o.Chance = true, chance
		v.Num = func() float64 {
			o.Tries++
			return draw()
		}
		s.AddOccasions(o)
	}
	return v, true
}

// rarestChance returns the least chance above 0 in a bernoulli or a discrete with constant chances, or else 0.
func (s *Statement) rarestChance(call *lang.Call) float64 {
	name := strings.ToLower(call.Function.Name)
	if name != "bernoulli" && name != "discrete" || len(call.Args) == 0 {
		return 0
	}
	in, items := s.Trial().List(call.Args[len(call.Args)-1])
	var weights []float64
	total := 0.0
	for _, item := range items {
		v, ok := in.tryValue(item)
		if !ok || !v.Const || v.Type != expr.Number {
			return 0
		}
		weights, total = append(weights, v.Num()), total+v.Num()
	}
	if name == "bernoulli" {
		weights, total = append(weights, 1-total), 1
	}
	weights = slices.DeleteFunc(weights, func(weight float64) bool { return weight <= 0 })
	if len(weights) == 0 {
		return 0
	}
	return slices.Min(weights) / total
}

// NoteFeedback records the statement if a value that steers it reads the state.
func (s *Statement) NoteFeedback(v expr.Value) {
	if v.State {
		s.noteDynamics(&s.Net.Summary.Dynamics.Feedback)
	}
}

// NoteTiming is NoteFeedback for a value that may also time arrivals.
func (s *Statement) NoteTiming(v expr.Value) {
	s.NoteFeedback(v)
	if v.Now && s.Entry.Is(table.Origin) {
		s.NoteClocked()
	}
}

// NoteClocked records that the statement reads something which changes with time, so that there is no steady state.
func (s *Statement) NoteClocked() { s.noteDynamics(&s.Net.Summary.Dynamics.Clocked) }

func (s *Statement) noteDynamics(first *lang.Span) {
	if s.checking && !s.unused {
		*first = cmp.Or(*first, s.Node.Statement.Word.Span)
	}
}

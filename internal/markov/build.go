// This file holds the checks on a Spec, and lays it out as a Chain.

package markov

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"pacss/internal/random"
	"pacss/lang"
)

// Rules is what the user of a chain asks of it.
type Rules struct {
	Step      string   // what a step is called: "svc" or "command"
	Timed     []string // the states that have a time of their own
	NeverVoid bool     // the first state is drawn among those that are not the end
}

type builder struct {
	Chain
	spec     Spec
	rules    Rules
	stepOf   map[string]int
	first    map[string]Position // of each state that has been laid out
	last     map[string]Position
	order    []string // the states laid out, which are those that can be reached
	problems []Problem
}

// New checks a Spec. It returns a Chain or problems, never both.
func New(spec Spec, rules Rules) (*Chain, []Problem) {
	b := &builder{
		Chain: Chain{spec.Steps, []position{Start: {step: End}, Finish: {step: End, state: EndName}}},
		spec:  spec, rules: rules,
		stepOf: map[string]int{}, first: map[string]Position{EndName: Finish}, last: map[string]Position{},
	}
	for i, name := range spec.Steps {
		b.stepOf[name] = i
	}
	b.checkSequences()
	b.checkRows()
	for _, state := range rules.Timed {
		b.checkState("before", state, state)
	}
	if b.problems == nil {
		b.layOut()
	}
	if b.problems != nil {
		return nil, b.problems
	}
	return &Chain{b.steps, b.positions}, nil
}

func (b *builder) problemf(statement, state, format string, args ...any) {
	b.problems = append(b.problems, Problem{statement, state, fmt.Sprintf(format, args...)})
}

func (b *builder) checkSequences() {
	for _, name := range slices.Sorted(maps.Keys(b.spec.Sequences)) {
		if _, taken := b.stepOf[name]; taken || name == EndName {
			b.problemf("sequence", name, "the name %q is taken; give the sequence another", name)
		}
		if len(b.spec.Sequences[name]) == 0 {
			b.problemf("sequence", name, "the sequence %s is empty; give it at least one %s", name, b.rules.Step)
		}
		for _, step := range b.spec.Sequences[name] {
			if _, ok := b.stepOf[step]; ok {
				continue
			}
			if _, nested := b.spec.Sequences[step]; nested || step == EndName {
				b.problemf("sequence", name, "a sequence holds only %ss, and %s is not one; use a row to go on to it", b.rules.Step, step)
			} else {
				b.problemf("sequence", name, "no %s is named %q%s", b.rules.Step, step, lang.Suggest(step, b.spec.Steps))
			}
		}
	}
}

func (b *builder) checkRows() {
	mixed, started := len(b.spec.Mix) > 0, len(b.spec.Start) > 0
	switch {
	case mixed && (started || len(b.spec.After) > 0):
		b.problemf("mix", "", "mix cannot stand beside start or after; write either one mix, or start and an after for each state")
	case mixed:
		b.checkRow("mix", "", b.spec.Mix)
	case started:
		b.checkRow("start", "", b.spec.Start)
	default:
		b.problemf("", "", "nothing says which %s comes first; add a mix, or a start and an after for each state", b.rules.Step)
	}
	for _, state := range slices.Sorted(maps.Keys(b.spec.After)) {
		if state == EndName {
			b.problemf("after", state, "nothing comes after end; remove this row")
			continue
		}
		b.checkState("after", state, state)
		b.checkRow("after", state, b.spec.After[state])
	}
}

func (b *builder) checkRow(statement, state string, choices []Choice) {
	sum, seen := 0.0, map[string]bool{}
	for _, choice := range choices {
		b.checkState(statement, state, choice.State)
		if seen[choice.State] {
			b.problemf(statement, state, "%s has two chances in this row; give it one", choice.State)
		}
		if choice.Chance < 0 {
			b.problemf(statement, state, "the chance of %s must not be negative, but is %.6g", choice.State, choice.Chance)
		}
		seen[choice.State] = true
		sum += choice.Chance
	}
	// The slack lets 0.333333 three times pass, which is off by the tolerance and a rounding error.
	if off := math.Abs(sum - 1); !(off <= random.SumTolerance+1e-12) {
		digits := 6
		if off < 1e-5 {
			digits = 8 // else the sum would print as 1
		}
		b.problemf(statement, state, "the chances sum to %.*g; they must sum to 1", digits, sum)
	}
}

func (b *builder) checkState(statement, state, name string) {
	_, isStep := b.stepOf[name]
	if _, isSequence := b.spec.Sequences[name]; isStep || isSequence || name == EndName {
		return
	}
	states := slices.AppendSeq(append([]string{EndName}, b.spec.Steps...), maps.Keys(b.spec.Sequences))
	b.problemf(statement, state, "no %s or sequence is named %q%s", b.rules.Step, name, lang.Suggest(name, states))
}

func (b *builder) layOut() {
	statement, opening := "start", b.spec.Start
	if len(b.spec.Mix) > 0 {
		statement, opening = "mix", b.spec.Mix
	}
	if b.rules.NeverVoid {
		opening = slices.DeleteFunc(slices.Clone(opening), func(c Choice) bool { return c.State == EndName })
	}
	start, mix := b.row(opening), b.row(b.spec.Mix)
	if len(start.to) == 0 {
		b.problemf(statement, "", "end cannot come first; give some %s a chance", b.rules.Step)
	}
	b.positions[Start].next = start
	for i := 0; i < len(b.order); i++ { // each row may reach further states
		state, next := b.order[i], mix
		if choices, ok := b.spec.After[state]; ok {
			next = b.row(choices)
		} else if statement == "start" {
			b.problemf("", state, "nothing says what follows %s; add a row such as: after %s, end=1", state, state)
		}
		b.positions[b.last[state]].next = next
	}
}

func (b *builder) row(choices []Choice) row {
	var r row
	total := 0.0
	for _, choice := range choices {
		if choice.Chance > 0 {
			total += choice.Chance
			r.to, r.totals = append(r.to, b.place(choice.State)), append(r.totals, total)
		}
	}
	for i := range r.totals {
		r.totals[i] /= total
	}
	return r
}

// place returns the first position of a state, which it lays out when first asked.
func (b *builder) place(state string) Position {
	if p, ok := b.first[state]; ok {
		return p
	}
	steps, ok := b.spec.Sequences[state]
	if !ok {
		steps = []string{state}
	}
	first := Position(len(b.positions))
	for _, step := range steps {
		following := row{[]Position{Position(len(b.positions) + 1)}, []float64{1}}
		b.positions = append(b.positions, position{step: b.stepOf[step], next: following})
	}
	b.positions[first].state = state
	b.first[state], b.last[state] = first, Position(len(b.positions)-1)
	b.order = append(b.order, state)
	return first
}

// This file reads the Markov chains of processes and generations.

package analytic

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"pacss/internal/expr"
	"pacss/internal/markov"
	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/lang"
)

// steps is a chain with the time that goes before each of its positions.
type steps struct {
	*markov.Chain
	times []*model.Node // the before statement, or nil for the usual time
}

// readSteps lays out a declaration's chain, which has passed the model's checks.
func readSteps(n *model.Node, names []string, neverVoid bool) steps {
	onlyParts(n, "command", "mix", "start", "after", "sequence", "before")
	spec := markov.Spec{Steps: names, Sequences: map[string][]string{}, After: map[string][]markov.Choice{}}
	timed, before := []*model.Node{nil}, map[string]func() float64{}
	for _, part := range n.Body {
		switch part.Word {
		case "mix":
			spec.Mix = choices(part, 0)
		case "start":
			spec.Start = choices(part, 0)
		case "after":
			spec.After[model.Spelling(part.Statement.Args[0].Value)] = choices(part, 1)
		case "sequence":
			for _, arg := range part.Statement.Args {
				spec.Sequences[model.Spelling(arg.Target)] = readable.Each(arg.Value.(*lang.List).Items, model.Spelling)
			}
		case "before":
			for _, arg := range part.Statement.Args {
				index := float64(len(timed))
				timed = append(timed, &model.Node{Eval: part.Eval, Args: []model.Operand{part.Eval(arg.Value)}})
				before[model.Spelling(arg.Target)] = func() float64 { return index }
			}
		}
	}
	chain, problems := markov.New(spec, markov.Rules{Step: "step", NeverVoid: neverVoid})
	if problems != nil {
		refuse(n, "%s", problems[0].Message)
	}
	indexes := chain.Times(before, func() float64 { return 0 })
	return steps{chain, readable.Each(indexes, func(index func() float64) *model.Node { return timed[int(index())] })}
}

func choices(row *model.Node, skip int) []markov.Choice {
	return readable.Each(row.Statement.Args[skip:], func(arg *lang.Argument) markov.Choice {
		return markov.Choice{State: model.Spelling(arg.Target), Chance: constantOf(row.Eval(arg.Value))}
	})
}

// timeBefore returns the time that goes before a position: its own, or the declaration's argument.
func (w walker) timeBefore(s steps, p int, n *model.Node, usual string) expr.Law {
	if own := s.times[p]; own != nil {
		return w.timeOf(own, own.Args[0])
	}
	return w.time(n, usual)
}

// arrivals returns how often a walk comes to each position, if it goes on from each with the chance given, and
// from at most so many. It returns nil if a walk may never end.
func (w walker) arrivals(s steps, goesOn []float64, most float64) []float64 {
	size := len(s.times)
	w.spend(math.Pow(float64(size), 2) * min(float64(size), most))
	moves, first := mat.NewDense(size, size, nil), mat.NewVecDense(size, nil)
	for from := range size {
		to, chances := s.Row(markov.Position(from))
		for i, p := range to {
			moves.Set(int(p), from, chances[i]*goesOn[from])
			if from == int(markov.Start) {
				first.SetVec(int(p), chances[i])
			}
		}
	}
	total := mat.NewVecDense(size, nil)
	if !math.IsInf(most, 1) {
		for i := 0.0; i < most && mat.Sum(first) > 0; i++ {
			w.spend(float64(entryCost + size*size))
			total.AddVec(total, first)
			first.MulVec(moves, first)
		}
		return total.RawVector().Data
	}
	moves.Scale(-1, moves)
	for p := range size {
		moves.Set(p, p, 1+moves.At(p, p))
	}
	if total.SolveVec(moves, first) != nil {
		return nil
	}
	return total.RawVector().Data
}

func (s *system) readGeneration(n *model.Node) {
	only(n, "name", "terminals", "pause", "think", "reply")
	c := &chain{node: n, population: int(constant(n, "terminals", 1))}
	if c.population == 0 {
		return
	}
	var names []string
	var commands []*model.Node
	for _, part := range n.Body {
		if part.Word == "command" {
			names, commands = append(names, model.Spelling(part.Statement.Args[0].Value)), append(commands, part)
		}
	}
	w := walker{system: s, flow: &flow{chain: c}, reply: n}
	chain := readSteps(n, names, true)
	goesOn := slices.Repeat([]float64{1}, len(chain.times))
	arrivals := w.arrivals(chain, goesOn, math.Inf(1))
	if _, trapped := chain.Trap(); trapped || arrivals == nil {
		refuse(n, "a conversation of %s may never end; give end a chance", n.Name)
	}

	passes, thinks := make([]float64, len(names)), make([]float64, len(arrivals))
	for p, count := range arrivals {
		if step := chain.Step(markov.Position(p)); step != markov.End {
			passes[step] += count
		}
		to, chances := chain.Row(markov.Position(p))
		for i, next := range to {
			thinks[next] += count * chances[i]
		}
	}
	c.pause = w.time(n, "pause").Mean
	c.think = c.pause
	for p, count := range thinks {
		if p != int(markov.Finish) && count > 0 {
			c.think += count * w.timeBefore(chain, p, n, "think").Mean
		}
	}
	w.counted = len(arrivals) > 3 // more positions than the start, the end and one command
	for i, command := range commands {
		if passes[i] > 0 {
			only(command, "name", "priority")
			w.flow = &flow{chain: c, class: names[i], passes: passes[i], priority: constant(command, "priority", 0)}
			w.flow.all = w.message(command)
			w.flow.done = w.flow.all
			c.flows = append(c.flows, w.flow)
		}
	}
	s.chains = append(s.chains, c)
}

// message walks the body of a command or an svc.
func (w walker) message(n *model.Node) *way {
	ws := w.body(n.Body)
	if ws[dropped] != nil {
		refuse(n, "the formulas don't cover a %s whose message may be dropped", n.Word)
	}
	return w.merged(ws)
}

// replies is the span of a user's replies to interact.
func (s *system) replies() *span { return s.span(span{}) }

func (w walker) interact(n *model.Node) ways {
	if w.reply == nil {
		refuse(n, "no terminal user is behind this interact")
	}
	time := w.time(w.reply, "reply").Mean
	ws := spendAt(spot{}, usage{work: time})
	ws[onward].uses[spot{span: w.replies()}] = usage{visits: 1, work: time}
	return ws
}

func (w walker) execute(n *model.Node) ways {
	only(n, "process", "on", "account")
	on, _ := n.Arg("on")
	if len(on.Things) != 1 {
		refuse(n, "the formulas need the process to run on one facility or queue, known before the run")
	}
	w.counted, w.running = true, true
	return w.among(n, func(process *model.Node) ways {
		return w.process(n, process, w.stationsOf(w.declared[on.Things[0]])[0])
	})
}

func (w walker) process(execute, n *model.Node, processor *station) ways {
	only(n, "name", "interval", "svcs", "time")
	if processor.limit >= 0 && w.flow.chain.population == 0 {
		refuseAt(processor.written("limit"), "the formulas don't cover a limit that may refuse a process")
	}
	names, svcs := w.svcsOf(n)
	chain := readSteps(n, names, false)
	again, most := svcLimit(n)
	intervals, completes, goesOn := make([]expr.Law, len(chain.times)), make([]float64, len(chain.times)), make([]float64, len(chain.times))
	for p := int(markov.Finish); p < len(intervals); p++ {
		intervals[p], completes[p] = w.cutShort(n, w.timeBefore(chain, p, n, "interval"))
		goesOn[p] = completes[p] * again
	}
	arrivals := w.arrivals(chain, goesOn, most)
	if arrivals == nil {
		refuse(n, "%s may never end", n.Name)
	}

	whole, calls := newWay(1), make([]float64, len(names))
	var net, count float64
	for p, times := range arrivals {
		if times < 1e-14 { // what rounding leaves of 0
			continue
		}
		w.addUses(whole, w.serve(execute, processor, intervals[p])[onward], times)
		net += times * intervals[p].Mean
		if step := chain.Step(markov.Position(p)); step != markov.End {
			calls[step] += times * completes[p]
			count += times * completes[p]
		}
	}
	for i, svc := range svcs {
		if calls[i] > 0 {
			w.addUses(whole, w.svc(svc), calls[i])
		}
	}
	whole.markFollowed()
	w.within(whole, w.series(n, "elapsed"))
	counts := w.span(span{owner: ownerOf(n), field: "svcs"})
	w.extend(whole, spendAt(spot{span: counts}, usage{visits: 1, work: count})[onward])
	w.extend(whole, spendAt(spot{span: w.series(n, "net")}, usage{visits: 1, work: net})[onward])
	return ways{onward: whole}
}

// svcsOf returns the svcs that a process's chain names.
func (w walker) svcsOf(process *model.Node) (names []string, svcs []*model.Node) {
	seen := map[string]bool{markov.EndName: true}
	var states []lang.Expr
	for _, part := range process.Body {
		for _, arg := range part.Statement.Args {
			if list, ok := arg.Value.(*lang.List); ok {
				seen[model.Spelling(arg.Target)], states = true, append(states, list.Items...)
			} else {
				states = append(states, cmp.Or(arg.Target, arg.Value))
			}
		}
	}
	for _, state := range states {
		if name := model.Spelling(state); !seen[name] {
			things := process.Eval(state).Things
			if len(things) != 1 {
				refuseAt(state.Where(), "this is no svc")
			}
			seen[name], names, svcs = true, append(names, name), append(svcs, w.declared[things[0]])
		}
	}
	return names, svcs
}

func (w walker) svc(n *model.Node) *way {
	only(n, "name", "wait")
	if constant(n, "wait", 1) == 0 {
		refuse(n, "the process doesn't wait for %s, and %s", n.Name, whyNot("fork"))
	}
	if slices.Contains(w.serving, n) {
		refuse(n, "the formulas can't follow an svc that leads to itself")
	}
	w.serving = append(slices.Clip(w.serving), n)
	through := w.message(n)
	w.within(through, w.series(n, "response"))
	return through
}

// svcLimit reads svcs= as the chance of going on after an SVC, and the most SVCs.
func svcLimit(process *model.Node) (again, most float64) {
	arg, ok := process.Arg("svcs")
	switch {
	case !ok:
		return 1, math.Inf(1)
	case arg.Law != nil && arg.Law.Family == "geometric":
		return 1 - 1/arg.Law.Mean, math.Inf(1)
	case !arg.Constant:
		refuseAt(arg.Expr.Where(), "the formulas need svcs= to be a constant, or geometric(mean)")
	}
	return 1, math.Round(constantOf(arg))
}

// cutShort returns an interval as time= leaves it, and the chance that it reaches its SVC.
func (w walker) cutShort(process *model.Node, interval expr.Law) (expr.Law, float64) {
	arg, ok := process.Arg("time")
	if !ok {
		return interval, 1
	}
	limit := w.timeOf(process, arg)
	if limit.Family != "exponential" || interval.Family != "exponential" {
		refuseAt(arg.Expr.Where(), "the formulas take time= only if it and the intervals are exponential")
	}
	completes := limit.Mean / (limit.Mean + interval.Mean)
	interval.Mean *= completes
	interval.Variance = interval.Mean * interval.Mean
	return interval, completes
}

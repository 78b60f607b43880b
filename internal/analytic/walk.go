// This file walks the blocks that steer a transaction: branches, loops, calls and labels.

package analytic

import (
	"math"
	"slices"
	"strings"

	"pacss/internal/expr"
	"pacss/internal/model"
	"pacss/internal/random"
	"pacss/internal/readable"
	"pacss/internal/result"
	"pacss/internal/table"
	"pacss/lang"
)

// fewTicks is the mean below which rounding to the clock's ticks changes a distribution visibly.
const fewTicks = 100

// A walker is at some place in a flow. It is copied to go deeper.
type walker struct {
	*system
	flow    *flow
	holding []*station
	counted bool          // a count of rounds, or a chain's state, tells apart the visits from here
	reply   *model.Node   // the generation whose user answers interact
	running bool          // it is inside a process
	serving []*model.Node // the svcs that it is inside
}

// body walks blocks in sequence. Labels cut it into parts, which are then eliminated from last to first.
func (w walker) body(blocks []*model.Node) ways {
	labels, parts := []exit{onward}, []ways{leave(onward)}
	for i := 0; i < len(blocks); i++ {
		n, part := blocks[i], parts[len(parts)-1]
		if label := n.Statement.Label; label != nil {
			w.rename(part, onward, exit(label.Name))
			part = leave(onward)
			labels, parts = append(labels, exit(label.Name)), append(parts, part)
		}
		if part[onward] == nil {
			continue
		}
		w.at = n
		w.spend(blockCost)
		step := walker.step
		if w.survey != nil {
			step = w.survey.step
		}
		next, taken := step(w, blocks[i:])
		w.then(part, onward, next)
		i += taken - 1
	}
	for i := len(parts) - 1; i > 0; i-- {
		parts[i] = w.looped(parts[i], labels[i])
		if len(parts[i]) == 0 {
			refuseEndless(blocks[slices.IndexFunc(blocks, func(n *model.Node) bool {
				return n.Statement.Label != nil && exit(n.Statement.Label.Name) == labels[i]
			})])
		}
		w.spend(float64(entryCost * i))
		for _, earlier := range parts[:i] {
			w.then(earlier, labels[i], parts[i])
		}
	}
	return parts[0]
}

// step walks the first of some blocks, and those up to its release if it has one. It says how many that are.
func (w walker) step(blocks []*model.Node) (ws ways, taken int) {
	n := blocks[0]
	if n.Word == "seize" || n.Word == "allocate" {
		inside := heldBlocks(blocks)
		return w.hold(n, inside), len(inside) + 2
	}
	return w.block(n), 1
}

func refuseEndless(n *model.Node) {
	refuse(n, "this loop never ends; make it the whole body of a source with count=, or give it a chance to break")
}

func (w walker) block(n *model.Node) ways {
	switch n.Word {
	case "delay":
		return w.delay(n)
	case "use", "enqueue":
		only(n, "facility", "queue", "work", "servers", "account")
		return w.among(n, func(thing *model.Node) ways { return w.serve(n, w.stationsOf(thing)[0], w.time(n, "work")) })
	case "io":
		return w.among(n, func(thing *model.Node) ways { return w.io(n, thing) })
	case "with":
		return w.hold(n, n.Body)
	case "execute":
		return w.execute(n)
	case "interact":
		return w.interact(n)
	case "if":
		return w.either(truth(principal(n)), n.Body, n.Else)
	case "choose":
		return w.choose(n)
	case "case":
		return w.body(chosenCase(n))
	case "loop", "while":
		return w.loop(n)
	case "repeat":
		return w.repeat(n)
	case "call":
		return w.call(n)
	case "measure":
		return w.measure(n)
	case "goto":
		return leave(exit(principal(n).Text))
	case "break":
		return leave(broken)
	case "terminate":
		return leave(terminated)
	case "drop":
		return leave(dropped)
	case "set", "add":
		checkAssignments(n)
		return leave(onward)
	case "tally":
		w.tallied[meterOf(n)] = true
		return leave(onward)
	case "probe", "trace", "untrace":
		return leave(onward)
	}
	refuse(n, "%s; %s", whyNot(n.Word), simulate)
	return nil
}

func (w walker) delay(n *model.Node) ways {
	time := w.timeOf(n, principal(n))
	ws := spendAt(spot{}, usage{work: time.Mean})
	if w.survey != nil {
		w.survey.markTail(ws, n, nil, time)
	}
	return ws
}

func whyNot(word string) string {
	switch word {
	case "fork", "join", "spawn":
		return "the formulas don't cover work that goes on in parallel"
	case "within":
		return "the formulas don't cover deadlines"
	case "await", "wait", "signal":
		return "the formulas don't cover transactions that wait for each other"
	case "raise", "cancel":
		return "the formulas don't cover interrupts"
	case "create", "destroy":
		return "the formulas need a capacity that never changes"
	case "release", "deallocate":
		return "this must stand in the same body as the block that takes it"
	}
	return "the formulas can't tell what " + word + " does"
}

// checkAssignments lets variables and attributes change, since whatever read them would be refused.
func checkAssignments(n *model.Node) {
	for _, target := range targetsOf(n) {
		member, ok := target.(*lang.Member)
		if ok && slices.Contains([]string{"servers", "class", "priority"}, strings.ToLower(member.Name.Name)) {
			refuseAt(member.Span, "the formulas need this to stay as it was declared")
		}
	}
}

// targetsOf returns what a set or an add may change.
func targetsOf(n *model.Node) []lang.Expr {
	if table.Is(n.Word, table.Updates) {
		return []lang.Expr{principal(n).Expr}
	}
	return readable.Each(n.Statement.Args, func(arg *lang.Argument) lang.Expr { return arg.Target })
}

func spendAt(at spot, use usage) ways {
	ws := leave(onward)
	ws[onward].uses[at] = use
	if at.station != nil {
		ws[onward].last[at.station] = true
	}
	return ws
}

// time returns the distribution of a time, which is 0 if it is absent.
func (w walker) time(n *model.Node, name string) expr.Law {
	if arg, ok := n.Arg(name); ok {
		return w.timeOf(n, arg)
	}
	return expr.Law{Family: "constant"}
}

func (w walker) timeOf(n *model.Node, arg model.Operand) expr.Law {
	if w.survey != nil && arg.Law != nil && math.IsInf(arg.Law.Mean, 1) {
		return *arg.Law
	}
	law := lawOf(arg)
	ticks := law.Mean / w.net.Tick()
	if ticks < fewTicks && (law.Variance > 0 || math.Abs(ticks-math.Round(ticks)) > 1e-6) {
		refuseAt(arg.Expr.Where(), "this is only %s ticks of the clock, so a run would round it; "+
			"give the model a finer resolution=", expr.Format(ticks))
	}
	if c := w.flow.chain; !c.random && law.Variance > 0 {
		c.random = continuous(law)
		lang.WalkExpr(arg.Expr, func(e lang.Expr) bool {
			if _, list := e.(*lang.List); !list && !c.random {
				part := n.Eval(e).Law
				c.random = part != nil && continuous(*part)
			}
			return !c.random
		})
	}
	return law
}

func continuous(law expr.Law) bool {
	family := random.Find(law.Family)
	return family != nil && !family.Whole && family.Name != "discrete" && law.Variance > 0
}

// truth returns the chance that a test holds.
func truth(test model.Operand) float64 {
	switch {
	case test.Law != nil && test.Law.Family == "bernoulli":
		return test.Law.Mean
	case test.Law == nil || !test.Constant:
		refuseAt(test.Expr.Where(), "the chance of this is not known before the run; write choose { chance p { } }, or bernoulli(p)")
	case test.Law.Mean != 0:
		return 1
	}
	return 0
}

// branch adds blocks that are taken with a chance. It doesn't look at those that never are.
func (w walker) branch(ws ways, chance float64, blocks []*model.Node) {
	if chance > 0 {
		w.orAll(ws, w.body(blocks), chance)
	}
}

func (w walker) either(chance float64, yes, no []*model.Node) ways {
	ws := ways{}
	w.branch(ws, chance, yes)
	w.branch(ws, 1-chance, no)
	return ws
}

func (w walker) choose(n *model.Node) ways {
	onlyParts(n, "chance", "otherwise")
	chances, total := make([]float64, len(n.Body)), 0.0
	for i, part := range n.Body {
		if part.Word == "chance" {
			chances[i] = constantOf(principal(part))
			total += chances[i]
		}
	}
	rest := slices.IndexFunc(n.Body, func(part *model.Node) bool { return part.Word != "chance" })
	if rest >= 0 && total < 1-1e-12 {
		chances[rest], total = 1-total, 1
	}
	ws := ways{}
	for i, part := range n.Body {
		w.branch(ws, chances[i]/total, part.Body)
	}
	return ws
}

func chosenCase(n *model.Node) (otherwise []*model.Node) {
	value := func(arg model.Operand) any {
		if text, ok := textOf(arg); ok {
			return text
		}
		return constantOf(arg)
	}
	onlyParts(n, "when", "otherwise")
	chosen := value(principal(n))
	for _, part := range n.Body {
		if part.Word != "when" {
			otherwise = part.Body
		}
		if slices.ContainsFunc(part.Args, func(arg model.Operand) bool { return value(arg) == chosen }) {
			return part.Body
		}
	}
	return otherwise
}

func (w walker) loop(n *model.Node) ways {
	round, again := ways{}, 1.0
	if n.Word == "while" {
		again = truth(principal(n))
	}
	w.branch(round, again, n.Body)
	w.or(round, broken, newWay(1), 1-again)
	ws := w.looped(round, onward)
	if len(ws) == 0 {
		refuseEndless(n)
	}
	w.rename(ws, broken, onward)
	return ws
}

func (w walker) repeat(n *model.Node) ways {
	count, ws := lawOf(principal(n)), leave(onward)
	if count.Mean == 0 {
		return ws
	}
	w.counted = true
	round := w.body(n.Body)
	family := random.Find(count.Family)
	switch {
	case count.Variance > 0 && (family == nil || !family.Whole) || count.Variance == 0 && count.Mean != math.Trunc(count.Mean):
		refuseAt(principal(n).Expr.Where(), "the number of rounds must be whole, or come straight from randint, geometric, poisson or zipf")
	case len(round) == 1 && round[onward] != nil:
		w.addUses(ws[onward], round[onward], count.Mean)
		if count.Mean > 1 || count.Variance > 0 {
			round[onward].markFollowed()
		}
	case count.Variance > 0:
		refuse(n, "a repeat that can be left early needs a constant number of rounds")
	default:
		for i := 0.0; i < count.Mean && ws[onward] != nil; i++ {
			w.spend(blockCost)
			w.then(ws, onward, round)
		}
		w.rename(ws, broken, onward)
	}
	return ws
}

// meterOf returns the full name of the series that a measure or a tally feeds, or "" if that is unclear.
func meterOf(n *model.Node) string {
	if things := n.Eval(principal(n).Expr).Things; len(things) == 1 {
		return things[0]
	}
	return ""
}

func (w walker) measure(n *model.Node) ways {
	name, ws := meterOf(n), w.body(n.Body)
	for by, through := range ws {
		if by != dropped && name != "" {
			w.within(through, w.span(span{owner: result.Owner{Name: name, Kind: n.Word}, unit: result.Seconds}))
		}
	}
	return ws
}

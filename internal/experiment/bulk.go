// This file reads from a model's outline how much each of its bodies can do, to tell a harmless rare event from
// one that may rule the results.

package experiment

import (
	"math"
	"slices"
	"sync"

	"pacss/internal/model"
	"pacss/internal/table"
	"pacss/lang"
)

// unlimited is the bulk of what changes the system, or takes a time that its text doesn't tell.
var unlimited = math.Inf(1)

// setting is what the outline says of a statement. A bulk is the seconds that one pass takes, not counting waits.
type setting struct {
	body, orElse float64 // the bulk of these
	around       float64 // that of the rest of its declaration
	recurs       bool    // its declaration goes on for ever
}

type bulks struct {
	settings map[*lang.Statement]setting // the greatest, over all copies of a statement
	known    map[*model.Node]float64
}

// lazyBulks spares a run in which nothing is rare the making of the outline.
type lazyBulks struct {
	once     sync.Once
	settings map[*lang.Statement]setting
}

func (p *plan) settingOf(s *lang.Statement) setting {
	p.bulks.once.Do(func() {
		b := &bulks{map[*lang.Statement]setting{}, map[*model.Node]float64{}}
		b.addDeclarations(p.net.Outline())
		p.bulks.settings = b.settings
	})
	if known, ok := p.bulks.settings[s]; ok {
		return known
	}
	return setting{unlimited, unlimited, unlimited, true}
}

func (b *bulks) addDeclarations(declarations []*model.Node) {
	for _, d := range declarations {
		if table.Is(d.Word, table.Instance|table.Chain) {
			b.addDeclarations(d.Body)
			continue
		}
		nodes := model.AllNodes([]*model.Node{d})
		recurs := !isFiniteSource(d) || slices.ContainsFunc(nodes, func(n *model.Node) bool { return table.Is(n.Word, table.Recurs) })
		whole := b.ofBody(d.Body)
		for _, n := range nodes {
			s := b.settings[n.Statement]
			s.body, s.orElse = max(s.body, b.ofWay(n.Body, n.Else, whole)), max(s.orElse, b.ofWay(n.Else, n.Body, whole))
			s.around, s.recurs = max(s.around, without(whole, b.of(n))), s.recurs || recurs
			b.settings[n.Statement] = s
		}
	}
}

func without(whole, part float64) float64 {
	if whole == unlimited {
		return unlimited
	}
	return max(0, whole-part)
}

// ofWay allows for all that follows the statement, if only this way leads there.
func (b *bulks) ofWay(way, other []*model.Node, whole float64) float64 {
	leaves := func(body []*model.Node) bool { return len(body) > 0 && table.Is(body[len(body)-1].Word, table.Leaves) }
	if leaves(other) && !leaves(way) {
		return whole
	}
	return b.ofBody(way)
}

func (b *bulks) ofBody(body []*model.Node) (sum float64) {
	for _, n := range body {
		sum += b.of(n)
	}
	return sum
}

func (b *bulks) of(n *model.Node) float64 {
	bulk, ok := b.known[n]
	if !ok {
		bulk = ownBulk(n) + b.ofBody(n.Body) + b.ofBody(n.Else)
		b.known[n] = bulk
	}
	return bulk
}

// ownBulk leaves out the statement's bodies. It knows a few traits, and takes any other statement for unlimited.
func ownBulk(n *model.Node) float64 {
	entry := table.Find(n.Word)
	switch {
	case entry.Is(table.Meter | table.Ends | table.Breaks | table.Branches | table.Way | table.Expires | table.Undoes):
		return 0
	case entry.Is(table.Calls) && n.Body != nil:
		return 0
	case entry == nil || !entry.Is(table.Waits|table.Serves|table.Requeues) || entry.Is(table.Resizes):
		return unlimited
	}
	bulk, timed := 0.0, entry.Body != model.NoBody
	for _, arg := range entry.Args {
		given, ok := n.Arg(arg.Name)
		switch {
		case !ok || arg.Type != model.Time || arg.Name == table.Patience.Name:
		case given.Law == nil:
			return unlimited
		default:
			bulk, timed = bulk+math.Sqrt(given.Law.Mean*given.Law.Mean+given.Law.Variance), true // long ones weigh most
		}
	}
	if !timed || math.IsNaN(bulk) {
		return unlimited
	}
	return bulk
}

// This file draws the overview: a shape for each declaration, and an arrow wherever one refers to another.
// The members of an array share one shape.

package diagram

import (
	"fmt"
	"slices"
	"strings"

	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/internal/table"
	"pacss/lang"
)

// declaration is a declared thing, or all the members of an array.
type declaration struct {
	name    string      // as in web[*].cpu
	node    *model.Node // of the first member
	members int
	used    bool // whether anything refers to it
	shape   int
}

type reference struct {
	from, to *declaration
	label    string
}

// survey collects the declarations and the references between them.
type survey struct {
	all        []*declaration
	byName     map[string]*declaration
	arguments  map[string]string // the things that instances are given, as in web[*].store: db
	references []reference
	walked     map[*model.Node]bool
}

// overview draws it, and returns the declarations that it shows.
func (b *builder) overview(outline []*model.Node) []*declaration {
	s := &survey{byName: map[string]*declaration{}, arguments: map[string]string{}, walked: map[*model.Node]bool{}}
	s.declare(outline)
	for _, d := range s.all {
		s.follow(d)
	}
	// A library brings many flows, of which a model calls few.
	shown := slices.DeleteFunc(s.all, func(d *declaration) bool { return table.Is(d.node.Word, table.Callable) && !d.used })
	if len(shown) < 2 {
		return shown
	}
	frame := b.frame("overview", 0)
	for _, d := range shown {
		kind := d.node.Word
		if d.members > 1 {
			kind += fmt.Sprintf(" × %d", d.members)
		}
		d.shape = b.shape(d.node.Word, frame, d.name, kind)
	}
	for _, r := range s.references {
		b.arrow(r.from.shape, r.to.shape, r.label, false)
	}
	return shown
}

func (s *survey) declare(nodes []*model.Node) {
	for _, n := range nodes {
		switch {
		case table.Is(n.Word, table.Instance):
			for _, arg := range n.Args {
				if len(arg.Things) > 0 {
					s.arguments[readable.WithoutIndexes(n.Name)+"."+arg.Name] = arg.Things[0]
				}
			}
			s.declare(n.Body)
		case table.Is(n.Word, table.Chain):
			whole := s.add(n.Name, n)
			for _, part := range n.Body {
				if table.Is(part.Word, table.Routine) && whole.node == n && len(part.Statement.Args) > 0 {
					s.refer(whole, s.add(n.Name+"["+part.Statement.Args[0].Span.Text()+"]", part), "")
				}
			}
		case table.Is(n.Word, table.Routine|table.Callable|table.Processor|table.Handler|table.Graph|table.Resource|table.Line):
			s.add(n.Name, n)
		}
	}
}

func (s *survey) add(name string, n *model.Node) *declaration {
	name = readable.WithoutIndexes(name)
	d := s.byName[name]
	if d == nil {
		d = &declaration{name: name, node: n, shape: leftOut}
		s.byName[name], s.all = d, append(s.all, d)
	}
	d.members++
	return d
}

// find returns the declaration that an operand refers to or, as with a graph's place, to a part of.
func (s *survey) find(operand model.Operand) *declaration {
	if len(operand.Things) == 0 {
		return nil
	}
	name := readable.WithoutIndexes(operand.Things[0])
	for s.byName[name] == nil && strings.Contains(name, ".") {
		name = name[:strings.LastIndexByte(name, '.')]
	}
	return s.byName[name]
}

func (s *survey) refer(from, to *declaration, label string) {
	if from != nil && to != nil {
		to.used = to.used || from != to
		s.references = append(s.references, reference{from, to, label})
	}
}

func (s *survey) follow(d *declaration) {
	switch {
	case d.node.Word == "process":
		scope := d.name[:strings.LastIndexByte(d.name, '.')+1]
		for _, step := range namesIn(d.node.Statement) {
			if svc := s.byName[scope+step]; svc != nil && svc.node.Word == "svc" {
				s.refer(d, svc, "")
			}
		}
	case table.Is(d.node.Word, table.Handler):
		on, _ := d.node.Arg("on")
		s.refer(d, s.find(on), "interrupts")
		s.walk(d, d.node.Body)
	case table.Is(d.node.Word, table.Routine|table.Processor): // a flow is followed where it is called
		s.walk(d, d.node.Body)
	}
}

// namesIn returns the names that the statements of a chain mention.
func namesIn(s *lang.Statement) []string {
	var names []string
	note := func(e lang.Expr) bool {
		if name, ok := e.(*lang.Name); ok {
			names = append(names, name.Name)
		}
		return true
	}
	for _, part := range model.StatementsOf(s.Body) {
		for _, arg := range part.Args {
			lang.WalkExpr(arg.Target, note)
			lang.WalkExpr(arg.Value, note)
		}
	}
	return names
}

func (s *survey) walk(owner *declaration, blocks []*model.Node) {
	for _, n := range blocks {
		if s.walked[n] { // equal calls share a body
			return
		}
		s.walked[n] = true
		s.walk(s.block(owner, n), n.Body)
		s.walk(owner, n.Else)
	}
}

// block notes what a block refers to, and returns whose blocks its body holds.
func (s *survey) block(owner *declaration, n *model.Node) *declaration {
	var things []*declaration
	for _, operand := range n.Args {
		if d := s.find(operand); d != nil {
			things = append(things, d)
		}
		if len(operand.Things) > 1 && table.Is(n.Word, table.Fetches) { // several queues may be one operand
			for i := range operand.Things[1:] {
				things = append(things, s.find(model.Operand{Things: operand.Things[1+i:]}))
			}
		}
	}
	if len(things) == 0 {
		return owner
	}
	switch {
	case table.Is(n.Word, table.Undoes): // the other block has the arrow
	case table.Is(n.Word, table.Fetches):
		for _, from := range things {
			s.refer(from, owner, n.Word)
		}
	case n.Word == "execute":
		on, _ := n.Arg("on")
		for _, process := range things {
			if process.node.Word == "process" {
				s.refer(owner, process, n.Word)
				s.refer(process, s.find(on), "runs on")
			}
		}
	case table.Is(n.Word, table.Calls):
		flow := things[0]
		s.refer(owner, flow, n.Word)
		if n.Body == nil && !s.walked[flow.node] {
			s.walked[flow.node] = true
			s.walk(flow, s.asWritten(flow))
		}
		return flow
	default:
		s.refer(owner, things[0], n.Word)
	}
	return owner
}

// asWritten makes nodes for a flow that is chosen in the run, as in call web[i].handle, whose blocks the outline
// lacks. It looks their first arguments up by name, from the flow's instance outwards.
func (s *survey) asWritten(flow *declaration) []*model.Node {
	var nodes []*model.Node
	lang.Walk(model.StatementsOf(flow.node.Statement.Body), func(block *lang.Statement) bool {
		if len(block.Args) == 0 || block.Args[0].Target != nil {
			return true
		}
		for scope := flow.name; scope != ""; {
			scope = scope[:strings.LastIndexByte(strings.TrimSuffix(scope, "."), '.')+1]
			name := scope + pathOf(block.Args[0].Value)
			if s.byName[name] == nil {
				name = s.arguments[name]
			}
			if name != "" {
				nodes = append(nodes, &model.Node{Word: wordOf(block), Args: []model.Operand{{Things: []string{name}}}})
				break
			}
		}
		return true
	})
	return nodes
}

// pathOf returns the name that an expression such as web[i].cpu has in the overview.
func pathOf(e lang.Expr) string {
	switch e := e.(type) {
	case *lang.Name:
		return e.Name
	case *lang.Member:
		return pathOf(e.Of) + "." + e.Name.Name
	case *lang.Index:
		return pathOf(e.Of) + "[*]"
	}
	return ""
}

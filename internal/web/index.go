// This file ties a checked network to the ids of its statements: what each declares, and what each uses.

package web

import (
	"slices"
	"sort"
	"strings"

	"pacss/internal/model"
	"pacss/internal/table"
	"pacss/lang"
)

type index struct {
	net   model.Network
	tree  *tree
	ids   map[string]string   // of things, by their full names
	names map[string][]string // the inverse: an array, or a part of a submodel, declares several
	uses  map[string][]string
	// read holds the parts of nets that come from PNML files, by the ids of the nets.
	read  map[string][]statement
	sites map[site]string
}

// site is how a statement of an earlier text is recognised, for the transactions that still run that text.
type site struct {
	file, word string
	line       int
}

func siteOf(s *lang.Statement) site { return site{s.Span.Source.Name, s.Word.Name, s.Span.Line()} }

func newIndex(net model.Network, things []model.ThingState) *index {
	x := &index{net: net, tree: newTree(net.Files()[0], net.Files()[1:]), ids: map[string]string{},
		names: map[string][]string{}, uses: map[string][]string{}, read: map[string][]statement{}, sites: map[site]string{}}
	for _, s := range slices.Backward(x.tree.all) {
		x.sites[siteOf(s.syntax)] = s.ID
	}
	nodes := model.AllNodes(net.Outline())
	for _, node := range nodes {
		x.declare(node)
	}
	x.declareVariables(things)
	for _, node := range nodes {
		x.link(node)
	}
	x.complete(x.tree)
	return x
}

func (x *index) declare(node *model.Node) {
	s := x.tree.bySyntax[node.Statement]
	if s == nil || node.Name == "" || x.ids[node.Name] != "" {
		return
	}
	x.name(s.ID, node.Name)
	if s.Word != "net" {
		return
	}
	for i, part := range node.Body {
		if part.Statement != node.Statement {
			continue // it is written in the body
		}
		read := describeRead(part, s, i)
		x.name(read.ID, part.Name)
		if len(x.names[s.ID]) == 1 {
			x.read[s.ID] = append(x.read[s.ID], read)
		}
	}
}

// declareVariables finds variables by their places, since one node declares any number of them.
func (x *index) declareVariables(things []model.ThingState) {
	statements := map[*lang.Source][]*statement{}
	for _, s := range x.tree.all {
		if s.is(table.Variable) {
			statements[s.syntax.Span.Source] = append(statements[s.syntax.Span.Source], s)
		}
	}
	for _, thing := range things {
		among := statements[thing.Span.Source]
		i := sort.Search(len(among), func(i int) bool { return among[i].syntax.Span.End > thing.Span.Start })
		if table.Is(thing.Kind, table.Variable) && i < len(among) && x.ids[thing.Name] == "" {
			x.name(among[i].ID, thing.Name)
		}
	}
}

func (x *index) name(id, name string) {
	if name != "" {
		x.ids[name], x.names[id] = id, append(x.names[id], name)
	}
}

func (x *index) link(node *model.Node) {
	s := x.tree.bySyntax[node.Statement]
	if s == nil || node.Word == "arc" {
		return
	}
	use := func(id string) {
		if id != "" && id != s.ID && !slices.Contains(x.uses[s.ID], id) {
			x.uses[s.ID] = append(x.uses[s.ID], id)
		}
	}
	for _, arg := range node.Args {
		if arg.Name == "reads" || arg.Name == "writes" {
			continue // drawn as edges
		}
		for _, name := range arg.Things {
			instance, _, _ := strings.Cut(name, ".")
			use(x.ids[name])
			if owner := x.tree.byID[x.ids[instance]]; owner != nil && owner.is(table.Instance) && s.is(table.Calls) {
				use(owner.ID)
			}
		}
	}
	if s.is(table.Instance) && len(node.Body) > 0 {
		if part := x.tree.bySyntax[node.Body[0].Statement]; part != nil && part.parent != nil {
			use(part.parent.ID)
		}
	}
}

// idOf returns the id of the statement that a node was made from, or "".
func (x *index) idOf(node *model.Node) string {
	switch {
	case node == nil || node.Statement == nil:
		return ""
	case x.ids[node.Name] != "":
		return x.ids[node.Name]
	case x.tree.bySyntax[node.Statement] != nil:
		return x.tree.bySyntax[node.Statement].ID
	}
	return x.sites[siteOf(node.Statement)]
}

// treeOf describes a text that the run has not taken, with what is known of the statements that it shares with the run's.
func (x *index) treeOf(file *lang.File) *tree {
	t := newTree(file, x.net.Files()[1:])
	x.complete(t)
	return t
}

func (x *index) complete(t *tree) {
	for _, s := range t.all {
		s.Uses = x.uses[s.ID]
		if s.Uses == nil && s.entry.Place != model.Part {
			s.Uses = t.namedBy(s)
		}
		s.Gauges = x.gaugeNames(s)
		if isNet(s) {
			t.connect(s, x.read[s.ID])
		}
	}
	// Of a library, only what the model uses is worth the room.
	shown := map[*statement]bool{}
	for _, s := range t.top {
		if !s.Fixed || s.is(table.Variable) || s.Name != "" && !s.is(table.Reusable) {
			t.markUsed(s, shown)
		}
	}
	t.top = slices.DeleteFunc(t.top, func(s *statement) bool { return !shown[s] })
}

func (t *tree) markUsed(s *statement, used map[*statement]bool) {
	if s == nil || used[s] {
		return
	}
	used[s] = true
	for _, id := range s.Uses {
		t.markUsed(t.byID[id], used)
	}
	for _, part := range slices.Concat(s.Body, s.Else) {
		t.markUsed(part, used)
	}
}

// gauged is true of the things that have a state to show.
const gauged = table.Resource | table.Line | table.Valued | table.Processor | table.Fires | table.Store

func (x *index) gaugeNames(s *statement) []string {
	names := x.names[s.ID]
	switch {
	case !s.is(gauged) || isNet(s):
		return nil
	case len(names) > maxGauges:
		return []string{"all"}
	}
	return names
}

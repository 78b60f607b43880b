// This file tells the machinery of a model from its workload, so that a report can open with the latter.

package experiment

import (
	"slices"
	"strings"

	"pacss/internal/model"
	"pacss/internal/table"
)

// rareShare is the part of the busiest origin's transactions below which a timer counts as machinery.
const rareShare = 0.01

// addBackground names the machinery: activators that take no work, the sources that are a part of the library or act
// as controllers, and what the library declares for those alone.
func (s *sheet) addBackground(p *plan) {
	var origins, machinery []*model.Node
	nodes := declarations(p.net.Outline())
	busiest := 0.0
	for _, node := range nodes {
		if table.Is(node.Word, table.Origin) {
			origins = append(origins, node)
			busiest = max(busiest, s.started(node.Name))
		}
	}
	anyVisits := slices.ContainsFunc(origins, func(node *model.Node) bool { return s.visitsResources(node.Name) })
	for _, node := range origins {
		_, triggered := node.Arg("when")
		onlySteers := anyVisits && !s.visitsResources(node.Name) && changesState(node)
		rareTimer := isTimer(node) && s.started(node.Name) < rareShare*busiest
		if (isInLibrary(node) || triggered || onlySteers || rareTimer) && !p.isRequired(node.Name) {
			machinery = append(machinery, node)
		}
	}
	if len(machinery) == len(origins) {
		machinery = nil // it is what the model is about
	}
	machinery = append(machinery, ownedBy(machinery, nodes)...)
	for _, node := range nodes {
		if table.Is(node.Word, table.Processor) && !s.takesWork(node) {
			machinery = append(machinery, node)
		}
	}
	for _, node := range machinery {
		s.Background = append(s.Background, node.Name)
	}
}

// declarations lists those of the model and of its instances.
func declarations(nodes []*model.Node) (all []*model.Node) {
	for _, node := range nodes {
		if table.Is(node.Word, table.Instance) {
			all = append(all, declarations(node.Body)...)
		} else {
			all = append(all, node)
		}
	}
	return all
}

func isInLibrary(node *model.Node) bool {
	source := node.Statement.Span.Source
	return source != nil && strings.HasPrefix(source.Name, model.LibraryPrefix)
}

// isTimer reports whether a source runs by the clock, or is one member that goes round.
func isTimer(node *model.Node) bool {
	every, _ := node.Arg("every")
	population, _ := node.Arg("population")
	return every.Constant || population.Constant && population.Law.Mean == 1
}

// changesState reports whether a body does something for others to notice, such as setting a var.
func changesState(node *model.Node) bool {
	isShared := func(target string) bool { return !strings.HasPrefix(strings.ToLower(target), "job.") }
	return slices.ContainsFunc(model.AllNodes(node.Body), func(block *model.Node) bool {
		switch {
		case table.Is(block.Word, table.Assigns):
			return slices.ContainsFunc(block.Args, func(arg model.Operand) bool { return isShared(arg.Name) })
		case table.Is(block.Word, table.Updates):
			return isShared(model.Spelling(block.Args[0].Expr))
		}
		return table.Is(block.Word, table.Instant) && !table.Is(block.Word, table.Meter) && len(block.Args) > 0
	})
}

// started returns how many transactions of an origin have ended, or are under way.
func (s *sheet) started(origin string) float64 {
	value := func(field string) float64 { return s.Metrics[origin+field].Value }
	return value(".response.count") + value(".dropped") + value(".active.final")
}

// visitsResources reports whether an origin's responses spend time at any. One that has none may well do so.
func (s *sheet) visitsResources(origin string) bool {
	for _, b := range s.Breakdowns {
		if b.Origin == origin {
			return len(b.Parts) > 0
		}
	}
	unfinished := s.Metrics[origin+".dropped"].Value > 0 || s.Metrics[origin+".active.final"].Value > 1
	return unfinished || s.Metrics[origin+".response.mean"].Value > 0
}

// isRequired reports whether a requirement reads a metric of an origin.
func (p *plan) isRequired(origin string) bool {
	for name := range p.requirements {
		if strings.HasPrefix(name, origin+".") || strings.HasPrefix(name, origin+"[") {
			return true
		}
	}
	return false
}

// takesWork reports whether an activator serves anybody, or would if they came.
func (s *sheet) takesWork(node *model.Node) bool {
	for _, h := range s.Holders {
		if h.Resource == node.Name {
			return true
		}
	}
	fetches := func(block *model.Node) bool { return table.Is(block.Word, table.Fetches) }
	return s.Metrics[node.Name+".account.net"].Value > 0 || slices.ContainsFunc(model.AllNodes(node.Body), fetches)
}

// ownedBy returns the library's resources that only some sources name.
func ownedBy(sources, declared []*model.Node) (owned []*model.Node) {
	if !slices.ContainsFunc(sources, isInLibrary) {
		return nil
	}
	others := slices.Clone(declared)
	isSource := map[*model.Node]bool{}
	for _, node := range sources {
		isSource[node] = true
	}
	others = slices.DeleteFunc(others, func(node *model.Node) bool { return isSource[node] })
	bySources, byOthers := namedIn(sources), namedIn(others)
	for _, node := range others {
		if table.Is(node.Word, table.Resource) && isInLibrary(node) && bySources[node.Name] && !byOthers[node.Name] {
			owned = append(owned, node)
		}
	}
	return owned
}

// namedIn returns the things that the blocks of some declarations name.
func namedIn(declared []*model.Node) map[string]bool {
	named := map[string]bool{}
	for _, node := range model.AllNodes(declared) {
		for _, arg := range node.Args {
			for _, name := range arg.Things {
				named[name] = true
			}
		}
	}
	return named
}

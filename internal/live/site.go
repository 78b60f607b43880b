// This file ties a breakpoint to a statement, and finds the statement again after an edit.

package live

import (
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"pacss/internal/edit"
	"pacss/internal/model"
	"pacss/internal/table"
	"pacss/lang"
)

// keptEditions is for how many edits a breakpoint still stops transactions that are in an old body.
const keptEditions = 16

// site is a statement in the editions of a model, the latest last.
type site struct {
	editions []*lang.Statement
	things   map[string]bool // the full names of what it declares
}

func (at *site) matches(step *model.Step) bool {
	if step.Kind == model.Waits {
		return at.things[step.Thing]
	}
	if step.Node == nil || !slices.Contains(at.editions, step.Node.Statement) {
		return false
	}
	// A fork is also the Node of its children's births.
	return step.Kind == model.Enters || step.Kind == model.Born && hasSteps(step.Node.Word)
}

// findSite reads a line number, file:line, or a name. It returns nil for anything else.
func findSite(net model.Network, place string) (*site, error) {
	name, number := "", place
	if i := strings.LastIndex(place, ":"); i >= 0 {
		name, number = place[:i], place[i+1:]
	}
	line, err := strconv.Atoi(number)
	if err != nil {
		return namedSite(net, place)
	}
	for _, file := range net.Files() {
		if path := file.Source.Name; name != "" && name != path && !strings.HasSuffix(filepath.ToSlash(path), "/"+name) {
			continue
		}
		if s := stoppable(edit.OnLine(file, line)); s != nil {
			return &site{editions: []*lang.Statement{s}}, nil
		}
		return nil, fmt.Errorf("no block, source or resource starts on line %d of %s; for a time, write at %[1]d", line, file.Source.Name)
	}
	return nil, fmt.Errorf("the model has no file %s", name)
}

// stoppable returns the first block among the statements, or else the first declaration that has steps.
func stoppable(statements []*lang.Statement) (declaration *lang.Statement) {
	for _, s := range statements {
		entry := table.Find(s.Word.Name)
		if entry == nil || entry.Place == model.Block { // an unknown word is a Starlark block
			return s
		}
		if declaration == nil && hasSteps(entry.Word) {
			declaration = s
		}
	}
	return declaration
}

func hasSteps(word string) bool {
	return table.Is(word, table.Routine|table.Resource|table.Line|table.Fires)
}

func namedSite(net model.Network, name string) (*site, error) {
	found := slices.DeleteFunc(edit.All(net.Files()...), func(s *lang.Statement) bool { return s.Label == nil || s.Label.Name != name })
	for _, file := range net.Files() {
		if d, ok := edit.Find(file.Statements, name); ok && len(found) == 0 {
			found = stopFor(d.Statement)
		}
	}
	walkDeclarations(net.Outline(), func(node *model.Node) {
		if node.Name == name && len(found) == 0 {
			found = stopFor(node.Statement)
		}
	})
	switch len(found) {
	case 0:
		return nil, nil
	case 1:
		return &site{editions: found}, nil
	}
	return nil, fmt.Errorf("the label %s stands at %s and at %s; give the line instead", name, found[0].Span, found[1].Span)
}

// stopFor returns the statement, if any, at which a breakpoint on a declaration stops: itself, or its first block.
func stopFor(declaration *lang.Statement) []*lang.Statement {
	candidates := []*lang.Statement{declaration}
	if !hasSteps(declaration.Word.Name) && declaration.Body != nil {
		candidates = declaration.Body.Statements
	}
	if s := stoppable(candidates); s != nil {
		return []*lang.Statement{s}
	}
	return nil
}

// follow finds the statement in net and returns its span, or the zero Span if it is gone.
func (at *site) follow(net model.Network) lang.Span {
	latest := at.editions[len(at.editions)-1]
	var found *lang.Statement
	for _, file := range net.Files() {
		if file.Source.Name != latest.Span.Source.Name {
			continue
		}
		if i := slices.IndexFunc(at.editions, func(s *lang.Statement) bool { return s.Span.Source == file.Source }); i >= 0 {
			found = at.editions[i]
			at.editions = slices.Delete(at.editions, i, i+1)
		} else {
			found = successor(latest, file)
		}
	}
	at.things = map[string]bool{}
	if found == nil {
		return lang.Span{}
	}
	at.editions = append(at.editions[max(len(at.editions)-keptEditions, 0):], found)
	walkDeclarations(net.Outline(), func(node *model.Node) {
		if node.Statement == found {
			at.things[node.Name] = true
		}
	})
	return found.Span
}

func walkDeclarations(nodes []*model.Node, visit func(*model.Node)) {
	for _, node := range nodes {
		if node.Name != "" {
			visit(node)
			walkDeclarations(node.Body, visit)
		}
	}
}

// successor returns the statement of a file's new edition that old has become, or nil.
func successor(old *lang.Statement, file *lang.File) (best *lang.Statement) {
	before, after := old.Span.Source.Text, file.Source.Text
	prefix, suffix := 0, 0
	for prefix < min(len(before), len(after)) && before[prefix] == after[prefix] {
		prefix++
	}
	for prefix+suffix < min(len(before), len(after)) && before[len(before)-1-suffix] == after[len(after)-1-suffix] {
		suffix++
	}
	expected := old.Span.Start
	if expected >= len(before)-suffix {
		expected += len(after) - len(before)
	}
	distance := func(s *lang.Statement) int { return max(s.Span.Start-expected, expected-s.Span.Start) }
	// Where the text differs, the same statement may have moved; failing that, it was changed where it stands.
	for _, fits := range []func(*lang.Statement) bool{
		func(s *lang.Statement) bool {
			differs := s.Span.End > prefix && s.Span.Start <= len(after)-suffix
			return s.Span.Text() == old.Span.Text() && (differs || distance(s) == 0)
		},
		func(s *lang.Statement) bool {
			return strings.EqualFold(s.Word.Name, old.Word.Name) && (distance(s) == 0 || s.Span.Line() == old.Span.Line())
		},
	} {
		for _, s := range edit.All(file) {
			if fits(s) && (best == nil || distance(s) < distance(best)) {
				best = s
			}
		}
		if best != nil {
			break
		}
	}
	return best
}

// This file chooses the steps that a trace holds.

package tracing

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"pacss/internal/edit"
	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/internal/table"
	"pacss/lang"
)

// Filter chooses steps. A step must match each list that has entries, and one entry of a list is enough.
type Filter struct {
	Sources []string // sources, generations, activators and graphs, or members and parts of them
	Classes []string
	Blocks  []string // words, labels, resources, lines or file:line
	All     bool     // every actor, although the model has trace blocks
}

func (f Filter) selects(step *model.Step, at *site) bool {
	return anyOrNone(f.Sources, func(name string) bool { return within(step.Who.Name, name) }) &&
		anyOrNone(f.Classes, func(class string) bool { return class == step.Who.Class }) &&
		anyOrNone(f.Blocks, func(block string) bool { return at.matches(block) || step.Thing != "" && within(step.Thing, block) })
}

func anyOrNone(entries []string, match func(string) bool) bool {
	return len(entries) == 0 || slices.ContainsFunc(entries, match)
}

// within reports whether a full name is the given one, or a member or part of it.
func within(full, name string) bool {
	rest, ok := strings.CutPrefix(full, name)
	return ok && (rest == "" || rest[0] == '[' || rest[0] == '.')
}

func (at *site) matches(block string) bool {
	return strings.EqualFold(block, at.word) || block == at.label || block == at.place || block == strconv.Itoa(at.line)
}

// HasTraceBlocks reports whether the model says itself whom to follow.
func HasTraceBlocks(net model.Network) bool {
	return slices.ContainsFunc(edit.All(net.Files()...), func(s *lang.Statement) bool { return strings.EqualFold(s.Word.Name, "trace") })
}

// declarations returns every declaration by its full name, those in instances and graphs included.
func declarations(net model.Network) map[string]*model.Node {
	byName := map[string]*model.Node{}
	var add func([]*model.Node)
	add = func(nodes []*model.Node) {
		for _, n := range nodes {
			if n.Name != "" {
				byName[n.Name] = n
			}
			if table.Is(n.Word, table.Instance|table.Graph|table.Fires) {
				add(n.Body)
			}
		}
	}
	add(net.Outline())
	return byName
}

// Check refuses sources and blocks that the model doesn't have, which would only give an empty trace.
// Classes are not known until the run.
func (f Filter) Check(net model.Network) error {
	declared := declarations(net)
	isDeclared := func(name string, words ...string) bool {
		for full, n := range declared {
			if (within(full, name) || within(name, full) && !table.Is(n.Word, table.Instance)) && (words == nil || slices.Contains(words, n.Word)) {
				return true
			}
		}
		return false
	}
	actors := table.Words(table.Origin | table.Processor | table.Graph)
	for _, name := range f.Sources {
		if isDeclared(name, actors...) {
			continue
		}
		known := map[string]bool{}
		for full, n := range declared {
			if slices.Contains(actors, n.Word) {
				known[strings.ReplaceAll(readable.WithoutIndexes(full), "[*]", "[0]")] = true
			}
		}
		return fmt.Errorf("the model has no source, generation, activator or graph named %q; it has %s",
			name, readable.Shorten(readable.List(slices.Sorted(maps.Keys(known))), 200))
	}
	for _, block := range f.Blocks {
		matches := func(s *lang.Statement) bool { return siteOf(s).matches(block) }
		if !isDeclared(block) && !slices.ContainsFunc(edit.All(net.Files()...), matches) {
			return fmt.Errorf("the model has no block %q; give a word such as use, a label, a resource, a line number or file:line", block)
		}
	}
	return nil
}

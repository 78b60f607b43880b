// This file draws a body of blocks as a flowchart, and a Markov chain as its states.

package diagram

import (
	"slices"

	"pacss/internal/edit"
	"pacss/internal/model"
	"pacss/internal/table"
	"pacss/lang"
)

// way is a way out of a shape that has not yet been led anywhere.
type way struct {
	from  int
	label string
}

type flowchart struct {
	*builder
	frame  int
	breaks []way // out of the innermost loop
	labels map[string]int
	jumps  []way // each with the label that it goes to
}

func (b *builder) flowchart(title string, s *lang.Statement) {
	if len(model.StatementsOf(s.Body)) == 0 {
		return
	}
	c := &flowchart{builder: b, frame: b.frame(title, 0), labels: map[string]int{}}
	start := c.shape("start", c.frame, "start", edit.ArgumentText(s, 1))
	ways := c.blocks(s.Body, []way{{from: start}})
	if table.Is(s.Word.Name, table.Processor) {
		c.lead(ways, start)
	} else if len(ways) > 0 {
		c.lead(ways, c.shape("end", c.frame, "end"))
	}
	for _, j := range c.jumps {
		if to, ok := c.labels[j.label]; ok {
			c.arrow(j.from, to, "", false)
		}
	}
}

func (c *flowchart) lead(ways []way, to int) {
	for _, w := range ways {
		c.arrow(w.from, to, w.label, false)
	}
}

// blocks draws a body that the ways lead into, and returns the ways out of it.
func (c *flowchart) blocks(body *lang.Body, ways []way) []way {
	for _, s := range model.StatementsOf(body) {
		ways = c.block(s, ways)
	}
	return ways
}

func (c *flowchart) block(s *lang.Statement, ways []way) []way {
	entry, text := table.Find(s.Word.Name), edit.Head(s)
	if s.Label != nil {
		text = s.Label.Name + ": " + text
	}
	shape := c.shape(blockKind(entry), c.frame, text)
	c.lead(ways, shape)
	if s.Label != nil {
		c.labels[s.Label.Name] = shape
	}
	out := func(label string) []way { return []way{{shape, label}} }

	switch {
	case entry.Is(table.Branches) && entry.Body == model.Parts:
		return c.branches(s, shape)
	case entry.Is(table.Branches):
		return slices.Concat(c.blocks(s.Body, out("yes")), c.blocks(s.Else, out("no")))
	case entry.Is(table.Loops):
		outer := c.breaks
		c.breaks = nil
		if !entry.Is(table.Endless) {
			c.breaks = out("done")
		}
		c.lead(c.blocks(s.Body, out("")), shape)
		ways, c.breaks = c.breaks, outer
		return ways
	case entry.Is(table.Breaks):
		c.breaks = append(c.breaks, out("")...)
		return nil
	case entry.Is(table.Jumps):
		c.jumps = append(c.jumps, way{shape, edit.ArgumentText(s, 0)})
		return nil
	case entry.Is(table.Ends):
		return nil
	case entry.Is(table.Forks):
		if ends := c.blocks(s.Body, out("new")); len(ends) > 0 {
			c.lead(ends, c.shape("end", c.frame, "end"))
		}
		return out("")
	}
	ways = c.blocks(s.Body, out(""))
	if s.Body != nil && len(ways) > 0 {
		end := c.shape(blockKind(entry), c.frame, "end "+s.Word.Name)
		c.lead(ways, end)
		ways = []way{{from: end}}
	}
	if s.Else != nil || entry.Is(table.Expires) {
		ways = append(ways, c.blocks(s.Else, out("else"))...)
	}
	return ways
}

func (c *flowchart) branches(s *lang.Statement, shape int) []way {
	var ways []way
	complete := table.Is(s.Word.Name, table.Exhaustive)
	for _, branch := range model.StatementsOf(s.Body) {
		label := edit.ArgumentText(branch, 0)
		if table.Is(branch.Word.Name, table.Fallback) {
			label, complete = "otherwise", true
		}
		ways = append(ways, c.blocks(branch.Body, []way{{shape, label}})...)
	}
	if !complete {
		ways = append(ways, way{shape, "otherwise"})
	}
	return ways
}

func blockKind(entry *table.Entry) string {
	switch {
	case entry.Is(table.Branches | table.Loops):
		return "branch"
	case entry.Is(table.Ends):
		return "end"
	case entry.Is(table.Serves):
		return "service"
	}
	return "block"
}

// chain draws the chain of a process or generation.
func (b *builder) chain(title string, s *lang.Statement) {
	frame := b.frame(title, 0)
	sequences := map[string]string{}
	for _, part := range model.StatementsOf(s.Body) {
		for _, arg := range part.Args {
			if wordOf(part) == "sequence" && arg.Target != nil {
				sequences[arg.Target.Where().Text()] = arg.Value.Where().Text()
			}
		}
	}
	shapes := map[string]int{}
	state := func(name, kind string) int {
		if name == "end" {
			kind = "end"
		}
		if _, ok := shapes[kind+name]; !ok {
			shapes[kind+name] = b.shape(kind, frame, name, sequences[name])
		}
		return shapes[kind+name]
	}
	for _, word := range []string{"start", "mix", "after"} { // the first shape goes to the top
		for _, row := range model.StatementsOf(s.Body) {
			if wordOf(row) != word || len(row.Args) == 0 {
				continue
			}
			var from int
			if word == "after" {
				from = state(row.Args[0].Value.Where().Text(), "block")
			} else {
				from = state(word, "start")
			}
			for _, arg := range row.Args {
				if arg.Target != nil {
					b.arrow(from, state(arg.Target.Where().Text(), "block"), arg.Value.Where().Text(), false)
				}
			}
		}
	}
}

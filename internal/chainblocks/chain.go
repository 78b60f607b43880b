// Package chainblocks holds the statements that write the Markov chain of a process or a generation.
package chainblocks

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"pacss/internal/compile"
	"pacss/internal/markov"
	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/internal/table"
	"pacss/lang"
)

func init() {
	row := table.Pairs("chances", "state=chance; a state is a step, a sequence or end")
	part := func(word string, traits table.Traits, example, help string, args ...model.Arg) {
		compile.Part(table.Entry{
			Word: word, Parents: []string{"process", "generation"}, Group: "workload", Example: example, Help: help, Args: args, Traits: traits,
		})
	}
	part("mix", table.Refers, "mix read=0.7, end=0.3", "A chain of order zero: every step is drawn from this row.", row)
	part("start", table.Refers, "start read=1", "The row from which a chain of order one draws its first state.", row)
	part("after", table.Refers, "after read, write=0.4, end=0.6", "The row from which the state after this one is drawn.",
		table.Required("state", model.Name, "a step or a sequence"), row)
	part("sequence", 0, "sequence update = [read, write]", "A fixed run of steps, which is one state.", table.Pairs("sequences", "name = [steps]"))
	part("before", table.Refers, "before read = 2ms", "A step's own interval or think time.", table.Pairs("times", "step = time"))
}

// Chain is one as written, with the places of its statements. The caller fills in its Steps.
type Chain struct {
	markov.Spec
	Before   map[string]func() float64
	places   map[[2]string]lang.Span // by word and state
	mentions []lang.Expr             // of states
}

// Read reads the chain in a body, and passes over the parts that have bodies of their own.
func Read(parts []*compile.Statement) *Chain {
	c := &Chain{Before: map[string]func() float64{}, places: map[[2]string]lang.Span{}}
	c.Sequences, c.After = map[string][]string{}, map[string][]markov.Choice{}
	for _, s := range parts {
		if len(s.Pairs) == 0 && s.Entry.Body == model.NoBody {
			s.Errorf(s.Syntax.Word.Span, "%s is empty; write it as in: %s", s.Entry.Word, s.Entry.Example)
		}
		pairs := slices.DeleteFunc(slices.Clone(s.Pairs), func(pair *lang.Argument) bool { return pair.Target == nil && s.PairName(pair) == nil })
		switch s.Entry.Word {
		case "mix":
			c.Mix = c.readRow(s, "", pairs)
		case "start":
			c.Start = c.readRow(s, "", pairs)
		case "after":
			state := c.mention(s.Arg("state"))
			c.After[state] = c.readRow(s, state, pairs)
		case "sequence":
			for _, pair := range pairs {
				c.readSequence(s, pair)
			}
		case "before":
			for _, pair := range pairs {
				state := c.mention(pair.Target)
				c.Claim(s, state)
				c.Before[state] = s.DurationOf(pair.Value).InSeconds()
			}
		}
	}
	return c
}

func (c *Chain) mention(e lang.Expr) string {
	c.mentions = append(c.mentions, e)
	return model.Spelling(e)
}

// Claim records the place of a statement, unless there is one like it.
func (c *Chain) Claim(s *compile.Statement, state string) {
	key := [2]string{s.Entry.Word, state}
	if other, repeated := c.places[key]; repeated {
		s.Errorf(s.Syntax.Word.Span, "%s is given already, at %s; merge the two", strings.TrimSpace(key[0]+" "+state), other)
	}
	c.places[key] = s.Syntax.Span
}

func (c *Chain) readRow(s *compile.Statement, state string, pairs []*lang.Argument) (row []markov.Choice) {
	c.Claim(s, state)
	for _, pair := range pairs {
		chance, _ := s.ConstantOf(pair.Value, "a chance in a chain")
		row = append(row, markov.Choice{State: c.mention(pair.Target), Chance: chance})
	}
	return row
}

func (c *Chain) readSequence(s *compile.Statement, pair *lang.Argument) {
	name := model.Spelling(pair.Target)
	c.Claim(s, name)
	_, steps := s.List(pair.Value)
	c.Sequences[name] = readable.Each(steps, c.mention)
}

// AddOccasion has the run count a step by a metric. The chain is tried as often as another metric says.
func (c *Chain) AddOccasion(s *compile.Statement, step string, declaration *lang.Statement, count, tries string) {
	o := s.Occasion(model.Way)
	o.Statement, o.CountMetric, o.TriesMetric = declaration, count, tries
	for _, row := range append(slices.Collect(maps.Values(c.After)), c.Mix, c.Start) {
		o.Sure = o.Sure || slices.ContainsFunc(row, func(choice markov.Choice) bool {
			return choice.Chance > 0 && (choice.State == step || slices.Contains(c.Sequences[choice.State], step))
		})
	}
	s.AddOccasions(o)
}

// MentionedSteps returns the mentions of states that are neither sequences nor the end.
func (c *Chain) MentionedSteps() []lang.Expr {
	return slices.DeleteFunc(slices.Clone(c.mentions), func(e lang.Expr) bool {
		return c.Sequences[model.Spelling(e)] != nil || model.Spelling(e) == markov.EndName
	})
}

// Report shows the chain's problems, unless errors since the given number may have caused them.
func (c *Chain) Report(s *compile.Statement, problems []markov.Problem, errorsBefore int) {
	if s.Problems() > errorsBefore || s.Unused() {
		return
	}
	for _, problem := range problems {
		s.AlsoErrorf(cmp.Or(c.places[[2]string{problem.Statement, problem.State}], s.Symbol.Span), "%s", problem.Message)
	}
}

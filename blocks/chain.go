// This file reads the Markov chain in the body of a process or a generation.

package blocks

import (
	"slices"
	"strings"

	"pacss/internal/model"
	"pacss/jobproc"
	"pacss/lang"
)

func init() {
	row := assignments("chances", "state=chance; a state is a step, a sequence or end")
	part := func(word, example, help string, args ...model.Arg) entry {
		return entry{Entry: model.Entry{
			Word: word, Place: model.Part, Parents: []string{"process", "generation"}, Group: "workload",
			Example: example, Help: help, Args: args,
		}}
	}
	define(
		part("mix", "mix read=0.7, end=0.3", "A chain of order zero: every step is drawn from this row.", row),
		part("start", "start read=1", "The row from which a chain of order one draws its first state.", row),
		part("after", "after read, write=0.4, end=0.6", "The row from which the state after this one is drawn.",
			required("state", model.Name, "a step or a sequence"), row),
		part("sequence", "sequence update = [read, write]", "A fixed run of steps, which is one state.",
			assignments("sequences", "name = [steps]")),
		part("before", "before read = 2ms", "A step's own interval or think time.", assignments("times", "step = time")),
	)
}

// chain is a chain as written, with the places of its statements.
type chain struct {
	jobproc.Chain
	before   map[string]func() float64
	places   map[[2]string]lang.Span // by word and state
	mentions []lang.Expr             // of states
}

// stateName returns a state as written; end is a word of the language.
func stateName(e lang.Expr) string {
	text := e.Where().Text()
	if strings.EqualFold(text, "end") {
		return "end"
	}
	return text
}

func (c *chain) mention(e lang.Expr) string {
	c.mentions = append(c.mentions, e)
	return stateName(e)
}

// claim records the place of a statement, unless there is one like it.
func (c *chain) claim(s *site, state string) {
	key := [2]string{s.entry.Word, state}
	if other, repeated := c.places[key]; repeated {
		s.Errorf(s.stmt.Word.Span, "%s is given already, at %s; merge the two", strings.TrimSpace(key[0]+" "+state), other)
	}
	c.places[key] = s.stmt.Span
}

func readChain(parts []*site) *chain {
	c := &chain{before: map[string]func() float64{}, places: map[[2]string]lang.Span{}}
	c.Sequences, c.After = map[string][]string{}, map[string][]jobproc.Choice{}
	for _, s := range parts {
		pairs := slices.DeleteFunc(slices.Clone(s.pairs), func(pair *lang.Argument) bool {
			if pair.Target == nil {
				s.pairName(pair)
			}
			return pair.Target == nil
		})
		if len(s.pairs) == 0 && s.entry.Word != "command" {
			s.Errorf(s.stmt.Word.Span, "%s is empty; write it as in: %s", s.entry.Word, s.entry.Example)
		}
		switch s.entry.Word {
		case "mix":
			c.Mix = c.readRow(s, "", pairs)
		case "start":
			c.Start = c.readRow(s, "", pairs)
		case "after":
			state := c.mention(s.arg("state"))
			c.After[state] = c.readRow(s, state, pairs)
		case "sequence":
			for _, pair := range pairs {
				c.readSequence(s, pair)
			}
		case "before":
			for _, pair := range pairs {
				state := c.mention(pair.Target)
				c.claim(s, state)
				c.before[state] = s.durationOf(pair.Value).inSeconds()
			}
		}
	}
	return c
}

func (c *chain) readRow(s *site, state string, pairs []*lang.Argument) (row []jobproc.Choice) {
	c.claim(s, state)
	for _, pair := range pairs {
		chance, _ := s.constantOf(pair.Value, "a chance in a chain")
		row = append(row, jobproc.Choice{State: c.mention(pair.Target), Chance: chance})
	}
	return row
}

func (c *chain) readSequence(s *site, pair *lang.Argument) {
	name := stateName(pair.Target)
	c.claim(s, name)
	c.Sequences[name] = []string{}
	_, steps := s.list(pair.Value)
	for _, step := range steps {
		c.Sequences[name] = append(c.Sequences[name], c.mention(step))
	}
}

// steps returns the mentions of states that are neither sequences nor the end.
func (c *chain) steps() []lang.Expr {
	return slices.DeleteFunc(slices.Clone(c.mentions), func(e lang.Expr) bool {
		_, isSequence := c.Sequences[stateName(e)]
		return isSequence || stateName(e) == "end"
	})
}

// report shows the chain's problems, unless errors since the given number may have caused them.
func (c *chain) report(s *site, problems []jobproc.Problem, errorsBefore int) {
	if len(s.problems) > errorsBefore || s.phantom {
		return
	}
	for _, problem := range problems {
		at, known := c.places[[2]string{problem.Statement, problem.State}]
		if !known {
			at = s.symbol.span
		}
		s.problems.Errorf(at, "%s", problem.Message)
	}
}

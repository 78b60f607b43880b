// This file holds the site, a statement being compiled, and matches its arguments with its entry's.

package blocks

import (
	"slices"
	"strings"

	"pacss/internal/model"
	"pacss/lang"
)

// env is where a statement stands. A body changes a copy of it.
type env struct {
	*builder
	scope   *scope
	routine *routine

	actor     bool       // a transaction or a unit runs this, so there is a job
	unit      *activator // set if a unit does
	candidate bool       // job and held both mean a transaction in a line
	watching  bool       // expressions must list the signals of what they read
	guarded   bool       // a test stands before this
	bound     int        // how many params deep the expression being read is
	account   string
	metric    func(e lang.Expr) (read func() float64, ok bool) // set where results can be read

	frames int // open in the routine
	labels *labelSet
	loop   *label // where break goes
}

// site is a statement being compiled. It is the scope of its expressions.
type site struct {
	env
	stmt   *lang.Statement
	entry  *entry
	node   *model.Node
	symbol *symbol // what a declaration declares
	thing  *thing

	args    []argument
	pairs   []*lang.Argument // name=value with the user's names
	ordinal int
	draws   *int
	emitted bool
}

type argument struct {
	name  string
	value lang.Expr
}

func (c *env) newSite(stmt *lang.Statement, e *entry) *site {
	if c.statements++; c.statements > maxStatements {
		c.refuse(stmt.Span, "the model has more than %d statements once its instances and flows are expanded; use fewer or smaller instances", maxStatements)
	}
	c.checkMemory(stmt.Span, c.statements)
	c.routine.statements++
	return &site{env: *c, stmt: stmt, entry: e, ordinal: c.routine.statements, draws: new(int),
		node: &model.Node{Word: e.Word, Statement: stmt}}
}

// entryOf finds the entry for a statement that stands in the given place.
func (c *env) entryOf(stmt *lang.Statement, place model.Place) *entry {
	word := stmt.Word
	sym := c.scope.lookup(word.Name)
	if sym != nil && sym.custom != nil && sym.custom.block != nil && place == model.Block {
		c.used[sym.span] = true
		return sym.custom.block
	}
	e := table[strings.ToLower(word.Name)]
	switch {
	case e != nil && e.Place == place:
		return e
	case e != nil && e.Place == model.Part:
		c.Errorf(word.Span, "%s can only stand in the body of %s", e.Word, listed(e.Parents, "or"))
	case e != nil && e.Place == model.Block:
		c.Errorf(word.Span, "%s is a block, and must stand in a body, as in: source jobs { %s }", e.Word, e.Example)
	case e != nil:
		c.Errorf(word.Span, "%s is a declaration; move it out of the body", e.Word)
	case place == model.Declaration:
		c.Errorf(word.Span, "no declaration is named %q%s", word.Name, lang.Suggest(word.Name, wordsOf(place)))
	case sym != nil && sym.kind == "flow":
		c.Errorf(word.Span, "%q is a flow; write: call %[1]s", word.Name)
	case sym != nil && sym.custom != nil:
		c.Errorf(word.Span, "%q is not a block, since its first parameter is not ctx; call it in an expression", word.Name)
	default:
		scripted := c.scope.names(func(sym *symbol) bool { return sym.custom != nil })
		c.Errorf(word.Span, "no block is named %q%s", word.Name, lang.Suggest(word.Name, append(wordsOf(place), scripted...)))
	}
	return nil
}

// parts returns a site, with its arguments read, for each statement of a body of parts.
func (s *site) parts() (parts []*site) {
	if s.stmt.Body == nil {
		return nil
	}
	for _, stmt := range s.stmt.Body.Statements {
		word := strings.ToLower(stmt.Word.Name)
		if table[word] == nil || !slices.Contains(table[word].Parents, s.entry.Word) {
			s.refusePart(s.entry.Word, stmt)
			continue
		}
		if part := s.newSite(stmt, table[word]); part.read() {
			part.outline()
			parts = append(parts, part)
			s.node.Body = append(s.node.Body, part.node)
		}
	}
	return parts
}

func (c *env) refusePart(parent string, stmt *lang.Statement) {
	var words []string
	for _, e := range tableOrder {
		if slices.Contains(e.Parents, parent) {
			words = append(words, e.Word)
		}
	}
	c.Errorf(stmt.Word.Span, "the body of %s holds only %s%s", parent, listed(words, "and"), lang.Suggest(strings.ToLower(stmt.Word.Name), words))
}

func (s *site) compile() {
	if !s.read() || s.entry.compile == nil {
		return
	}
	if s.entry.Place == model.Block && s.has("account") {
		s.account = s.name("account")
	}
	s.outline()
	s.entry.compile(s)
}

// read matches the arguments, and reports whether all that are required are there.
func (s *site) read() bool {
	e, stmt := s.entry, s.stmt
	s.checkShape()
	free := slices.ContainsFunc(e.Args, func(a model.Arg) bool { return a.Type == model.Assignments })
	next := 0
	for _, arg := range stmt.Args {
		if arg.Target != nil {
			s.readNamed(arg, free)
			continue
		}
		for next < len(e.Args) && (!e.Args[next].Positional || !e.Args[next].Many && s.has(e.Args[next].Name)) {
			next++
		}
		switch {
		case next < len(e.Args):
			s.args = append(s.args, argument{e.Args[next].Name, arg.Value})
		case free:
			s.pairs = append(s.pairs, arg)
		default:
			s.Errorf(arg.Span, "%s takes no further argument without a name%s", e.Word, s.optionsHint())
		}
	}
	complete := true
	for _, a := range e.Args {
		if a.Required && !s.has(a.Name) {
			s.Errorf(stmt.Word.Span, "%s needs its %s, as in: %s", e.Word, a.Name, e.Example)
			complete = false
		}
	}
	return complete
}

func (s *site) readNamed(arg *lang.Argument, free bool) {
	written, _ := arg.Target.(*lang.Name)
	known := written != nil && slices.ContainsFunc(s.entry.Args, func(a model.Arg) bool {
		// Beside the user's own names, only true options keep theirs.
		return strings.EqualFold(a.Name, written.Name) && a.Type != model.NewName && a.Type != model.Assignments &&
			(!free || !a.Positional)
	})
	switch {
	case known, !free && written != nil && s.entry.Place == model.Block && strings.EqualFold(written.Name, "account"):
		name := strings.ToLower(written.Name)
		if s.has(name) {
			s.Errorf(written.Span, "%s is given twice; remove one", name)
		}
		s.args = append(s.args, argument{name, arg.Value})
	case free:
		s.pairs = append(s.pairs, arg)
	default:
		name := arg.Target.Where().Text()
		hint := lang.Suggest(name, s.options())
		if hint == "" {
			hint = s.optionsHint()
		}
		s.Errorf(arg.Target.Where(), "%s has no option %q%s", s.entry.Word, name, hint)
	}
}

func (s *site) options() (names []string) {
	for _, a := range s.entry.Args {
		if !a.Positional && a.Type != model.Assignments {
			names = append(names, a.Name)
		}
	}
	return names
}

func (s *site) optionsHint() string {
	if options := s.options(); len(options) > 0 {
		return "; it takes " + listed(options, "and") + ", written as name=value"
	}
	return "; write it as in: " + s.entry.Example
}

func (s *site) checkShape() {
	e, stmt := s.entry, s.stmt
	switch {
	case stmt.Body != nil && e.Body == model.NoBody && e.Else:
		s.Errorf(stmt.Body.Span, "%s takes no body; is an else missing before it?", e.Word)
	case stmt.Body != nil && e.Body == model.NoBody:
		s.Errorf(stmt.Body.Span, "%s takes no body; write it as in: %s", e.Word, e.Example)
	case stmt.Body == nil && e.Body == model.Blocks:
		s.Errorf(stmt.Word.Span, "%s needs a body in braces, as in: %s", e.Word, e.Example)
	}
	if stmt.Else != nil && !e.Else {
		s.Errorf(stmt.Else.Span, "%s takes no else; remove it, or move it after an if", e.Word)
	}
	if stmt.Label != nil && e.Place != model.Block {
		s.Errorf(stmt.Label.Span, "only a block can have a label; remove it")
	}
}

// arg returns an argument as written, or nil.
func (s *site) arg(name string) lang.Expr {
	for _, a := range s.args {
		if a.name == name {
			return a.value
		}
	}
	return nil
}

func (s *site) has(name string) bool { return s.arg(name) != nil }

// all returns the values of an argument that takes many.
func (s *site) all(name string) (values []lang.Expr) {
	for _, a := range s.args {
		if a.name == name {
			values = append(values, a.value)
		}
	}
	return values
}

// spec returns the table's description of an argument.
func (s *site) spec(name string) model.Arg {
	for _, a := range s.entry.Args {
		if a.Name == name {
			return a
		}
	}
	return accountArg
}

// pairName returns the plain name that a pair gives a value to, or nil after an error.
func (s *site) pairName(pair *lang.Argument) *lang.Name {
	name, ok := pair.Target.(*lang.Name)
	if !ok {
		s.Errorf(pair.Span, "write name=value here, as in: %s", s.entry.Example)
	}
	return name
}

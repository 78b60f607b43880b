// This file holds a statement that is being compiled, and the context in which it stands.

package compile

import (
	"fmt"
	"strings"

	"pacss/internal/engine"
	"pacss/internal/model"
	"pacss/internal/random"
	"pacss/internal/readable"
	"pacss/internal/table"
	"pacss/lang"
)

// Context is where a statement stands. A body changes a copy of it.
type Context struct {
	*Builder
	Scope *Scope
	*routine

	actor     bool              // a transaction or a unit runs this, so there is a job
	unit      *engine.Activator // set if a unit does
	candidate bool              // job and held both mean a transaction in a line
	watching  bool              // expressions must list the signals of what they read
	guarded   bool              // a test stands before this, so a bad constant may never be reached
	bound     int               // how many params deep the expression being read is
	account   string
	metric    func(e lang.Expr) (read func() float64, ok bool) // set where results can be read
	ended     bool                                             // and those are of a run that has ended

	frames int // open in the routine
	labels *labelSet
	loop   *label // where break goes
}

// in returns the context for declaring names in a scope.
func (b *Builder) in(sc *Scope) *Context { return &Context{Builder: b, Scope: sc} }

// routineIn returns the context for compiling a declaration, whose streams go by the name of a place.
func (b *Builder) routineIn(sc *Scope, place string) *Context {
	return &Context{Builder: b, Scope: sc, routine: &routine{place: place}}
}

// Statement is one that is being compiled.
type Statement struct {
	Context
	Arguments
	Node   *model.Node
	Symbol *Symbol // what a declaration declares
	Entity *engine.Entity

	ordinal int  // in its routine
	draws   *int // the places so far at which it draws
	emitted bool
	counted *lang.Call // the draw that countedDraw is compiling
}

func (c *Context) NewStatement(stmt *lang.Statement, entry *Definition) *Statement {
	c.statements++
	if c.statements > maxStatements {
		c.Refuse(stmt.Span, "the model has more than %d statements once its instances and flows are expanded; use fewer or smaller instances", maxStatements)
	}
	c.checkMemory(stmt.Span, c.statements)
	c.length++
	return &Statement{Context: *c, Arguments: Arguments{Syntax: stmt, Entry: entry}, ordinal: c.length, draws: new(int),
		Node: &model.Node{Word: entry.Word, Statement: stmt}}
}

// entryOf finds the definition for a statement that stands in the given place, or reports why there is none.
func (c *Context) entryOf(stmt *lang.Statement, place model.Place) *Definition {
	word := stmt.Word
	sym, entry := c.Scope.Lookup(word.Name), Find(word.Name)
	fitting := func() []string { return table.Select(func(e *table.Entry) bool { return e.Place == place }) }
	switch {
	case sym.IsBlock() && place == model.Block:
		c.used[sym.Span] = true
		return sym.Function.Block
	case entry != nil && entry.Place == place:
		return entry
	case entry != nil && entry.Place == model.Part:
		c.Errorf(word.Span, "%s can only stand in the body of %s", entry.Word, readable.Either(entry.Parents))
	case entry != nil && entry.Place == model.Block:
		c.Errorf(word.Span, "%s is a block, and must stand in a body, as in: source jobs { %s }", entry.Word, entry.Example)
	case entry != nil:
		c.Errorf(word.Span, "%s is a declaration; move it out of the body", entry.Word)
	case place == model.Declaration:
		c.Errorf(word.Span, "no declaration is named %q%s", word.Name, lang.Suggest(word.Name, fitting()))
	case sym.Is(table.Callable):
		c.Errorf(word.Span, "%q is %s; write: %s %[1]s", word.Name, readable.Article(sym.Kind), table.Find(sym.Kind).Verb)
	case sym.IsFunction():
		c.Errorf(word.Span, "%q is not a block, since its first parameter is not ctx; call it in an expression", word.Name)
	default:
		c.Errorf(word.Span, "no block is named %q%s", word.Name, lang.Suggest(word.Name, append(fitting(), c.Scope.Names((*Symbol).IsFunction)...)))
	}
	return nil
}

// Compile matches the statement's arguments and, unless one is missing, gives it its meaning.
func (s *Statement) Compile() *model.Node {
	if !s.match(&s.diagnosis) || s.Entry.Compile == nil {
		return s.Node
	}
	if s.Entry.Place == model.Block && s.Has(table.Account.Name) {
		s.account = s.plainName(table.Account.Name)
	}
	s.outline()
	s.Entry.Compile(s)
	return s.Node
}

// peek matches the arguments without errors. It is only a look, and so doesn't count towards the limit.
func (s *Statement) peek() *Statement {
	s.statements--
	s.Quietly(func() { s.match(&s.diagnosis) })
	return s
}

// Complain reports an error at an argument.
func (s *Statement) Complain(arg, format string, args ...any) {
	s.Errorf(s.Where(arg), format, args...)
}

// WithJob returns the statement for expressions that a transaction works out, though it is not in a body.
func (s Statement) WithJob() *Statement {
	s.actor = true
	return &s
}

// ForCandidate returns the statement for expressions about a transaction in a line, which is both job and held.
func (s Statement) ForCandidate() *Statement {
	s.candidate = true
	return &s
}

// ForUnit returns the statement for a body that an activator's units run, or with nil that no unit runs.
func (s Statement) ForUnit(a *engine.Activator) *Statement {
	s.actor, s.unit = true, a
	return &s
}

// Watching returns the statement for expressions that list the signals of what they read.
func (s Statement) Watching() *Statement {
	s.watching = true
	return &s
}

// Trial returns the statement for a look at an expression, which leaves the numbering of its streams alone.
func (s Statement) Trial() *Statement {
	s.draws = new(int)
	return &s
}

// Named returns a part as a routine of its own, whose streams go by its name and so outlast edits of the others.
func (s Statement) Named(name string) *Statement {
	s.routine, s.Node.Name, s.ordinal = &routine{place: name}, name, 0
	return &s
}

// InUnit reports whether an activator's unit runs the statement.
func (c *Context) InUnit() bool { return c.unit != nil }

// NeedUnit is InUnit, with an error if not.
func (c *Context) NeedUnit(word *lang.Name) bool {
	if c.unit == nil {
		c.Errorf(word.Span, "%s belongs in the body of an activator or an interrupt", strings.ToLower(word.Name))
	}
	return c.unit != nil
}

// Guarded reports whether a test stands before the statement, so that a constant's error must wait for the run.
func (c *Context) Guarded() bool { return c.guarded }

// Place returns the stable name of the statement, after which its streams are named.
func (s *Statement) Place() string { return fmt.Sprintf("%s/%d", s.place, s.ordinal) }

// StreamFor returns a stream for the draws that the statement makes without a distribution being written.
func (s *Statement) StreamFor(purpose string) *random.Stream {
	return s.Run.Stream(s.Place() + "/" + purpose)
}

// Package lang reads the text of a .pacss model: it parses it into a tree of
// statements, formats it, and words diagnostics about places in it.
//
// The package knows the one statement form and nothing about what any word
// means; the compiler and the statements give the tree its meaning.
package lang

// File is a parsed model file.
type File struct {
	Source     *Source
	Statements []*Statement
}

// Statement is a declaration or a block:
//
//	[label ":"] word [argument {"," argument}] [body] ["else" (body | statement)]
type Statement struct {
	Span  Span
	Label *Name // nil without one
	Word  *Name // as written: the language's own words ignore letter case
	Args  []*Argument
	Body  *Body // nil without one
	Else  *Body // nil without one; `else statement` is a body of one
}

// Body is a list of statements. Its Span includes the braces, if it has any.
type Body struct {
	Span       Span
	Statements []*Statement
}

// Argument is `value` or `target = value`.
type Argument struct {
	Span   Span
	Target Expr // nil if the argument is positional
	Value  Expr
}

// Expr is an expression: a *Number, *Text, *Name, *Member, *Index, *Call,
// *List, *Unary or *Binary. Parentheses leave no node.
type Expr interface {
	// Where returns the text that the expression was read from.
	Where() Span
}

// Number is a number, or a time if it has a unit.
type Number struct {
	Span  Span
	Value float64 // in seconds if Unit is not empty
	Unit  string  // "", "ps", "ns", "us", "ms", "s", "min", "h" or "d"
}

// Text is a quoted text.
type Text struct {
	Span  Span
	Value string
}

// Name is a name, including true, false, now and job.
type Name struct {
	Span Span
	Name string
}

// Member is `of.name`.
type Member struct {
	Span Span
	Of   Expr
	Name *Name
}

// Index is `of[index]`.
type Index struct {
	Span  Span
	Of    Expr
	Index Expr
}

// Call is `function(args)`.
type Call struct {
	Span     Span
	Function *Name
	Args     []Expr
}

// List is `[items]`.
type List struct {
	Span  Span
	Items []Expr
}

// Unary is `-x` or `not x`.
type Unary struct {
	Span Span
	Op   string // in lower case
	X    Expr
}

// Binary is `x op y`.
type Binary struct {
	Span Span
	Op   string // in lower case
	X, Y Expr
}

// Where implements Expr.
func (e *Number) Where() Span { return e.Span }

// Where implements Expr.
func (e *Text) Where() Span { return e.Span }

// Where implements Expr.
func (e *Name) Where() Span { return e.Span }

// Where implements Expr.
func (e *Member) Where() Span { return e.Span }

// Where implements Expr.
func (e *Index) Where() Span { return e.Span }

// Where implements Expr.
func (e *Call) Where() Span { return e.Span }

// Where implements Expr.
func (e *List) Where() Span { return e.Span }

// Where implements Expr.
func (e *Unary) Where() Span { return e.Span }

// Where implements Expr.
func (e *Binary) Where() Span { return e.Span }

// Walk calls visit for each of the statements and, if visit returns true, for
// those in its body and its else, in the order of the text.
func Walk(statements []*Statement, visit func(*Statement) bool) {
	for _, s := range statements {
		if !visit(s) {
			continue
		}
		if s.Body != nil {
			Walk(s.Body.Statements, visit)
		}
		if s.Else != nil {
			Walk(s.Else.Statements, visit)
		}
	}
}

// WalkExpr calls visit for e and, if visit returns true, for its operands. The
// name after a dot and the name of a called function are not operands.
func WalkExpr(e Expr, visit func(Expr) bool) {
	if e == nil || !visit(e) {
		return
	}
	var operands []Expr
	switch e := e.(type) {
	case *Member:
		operands = []Expr{e.Of}
	case *Index:
		operands = []Expr{e.Of, e.Index}
	case *Call:
		operands = e.Args
	case *List:
		operands = e.Items
	case *Unary:
		operands = []Expr{e.X}
	case *Binary:
		operands = []Expr{e.X, e.Y}
	}
	for _, operand := range operands {
		WalkExpr(operand, visit)
	}
}

// This file holds the parameters of flows and submodels, and the making of instances.

package compile

import (
	"slices"

	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/lang"
)

var (
	// Submodels is the meaning of a statement whose body of declarations is copied.
	Submodels = Meaning{Compile: checkParameters, Check: checkSubmodel}
	// Instances is the meaning of a statement that makes such a copy. Its second argument names the original.
	Instances = Meaning{Open: instantiate, Compile: compileInstance}
)

// parameter is an argument that a flow or a submodel takes.
type parameter struct {
	name      *lang.Name
	byDefault lang.Expr // nil if it must be given
}

// parameters reads them from a declaration, and skips what checkParameters reports.
func (sym *Symbol) parameters() (parameters []parameter) {
	for _, arg := range sym.Syntax.Args[1:] {
		if name, ok := arg.Target.(*lang.Name); ok {
			parameters = append(parameters, parameter{name, arg.Value})
		} else if name, ok := arg.Value.(*lang.Name); ok && arg.Target == nil {
			parameters = append(parameters, parameter{name: name})
		}
	}
	return parameters
}

func checkParameters(s *Statement) {
	for _, pair := range s.Pairs {
		if _, bare := pair.Value.(*lang.Name); !bare || pair.Target != nil {
			s.PairName(pair)
		}
	}
}

// matchParameters returns the statement's value for each parameter of a flow or submodel, nil where it gives none.
func (s *Statement) matchParameters(callee *Symbol, parameters []parameter) []lang.Expr {
	given := make([]lang.Expr, len(parameters))
	names := readable.Each(parameters, func(p parameter) string { return p.name.Name })
	for i, pair := range s.Pairs {
		if pair.Target != nil {
			i = slices.Index(names, pair.Target.Where().Text())
		}
		switch {
		case i >= 0 && i < len(given) && given[i] == nil:
			given[i] = pair.Value
		case i >= 0 && i < len(given):
			s.Errorf(pair.Span, "%s is given twice; remove one", names[i])
		case len(names) == 0:
			s.Errorf(pair.Span, "%s %s takes no arguments; remove this", callee.Kind, callee.Name)
		default:
			s.Errorf(pair.Span, "%s %s has no such argument; it takes %s", callee.Kind, callee.Name, readable.List(names))
		}
	}
	for i, p := range parameters {
		if given[i] == nil && p.byDefault == nil {
			s.Errorf(s.Syntax.Word.Span, "%s %s needs a value for %s; add %[3]s=...", callee.Kind, callee.Name, names[i])
		}
	}
	return given
}

// declareUnknown declares the parameters of a flow or submodel that is only checked.
func (c *Context) declareUnknown(callee *Symbol) {
	for _, p := range callee.parameters() {
		param := c.Declare(p.name, ParamKind, callee.Syntax)
		if param != nil {
			param.bindUnknown()
		}
	}
}

// instantiate declares the parts of an instance. Its arguments stand for their expressions, as params do.
func instantiate(b *Builder, instance *Symbol) {
	s := b.statementOf(instance)
	if !s.match(&b.diagnosis) {
		return
	}
	submodel := s.Target(s.Entry.Args[1].Name).First()
	if submodel == nil {
		return
	}
	if instance.scope.depth >= maxInstanceDepth {
		b.Refuse(instance.Span, "instances are nested more than %d deep; does a submodel hold an instance of itself?", maxInstanceDepth)
	}
	parameters := submodel.parameters()
	given, c := s.matchParameters(submodel, parameters), b.openSubmodel(submodel, instance)
	for i, p := range parameters {
		param := c.Declare(p.name, ParamKind, submodel.Syntax)
		switch {
		case param == nil:
		case given[i] != nil:
			param.binding, param.scope = given[i], instance.scope
		case p.byDefault == nil:
			param.bindUnknown()
		default: // which can read the other arguments, and an outer name like its own
			param.binding, param.scope = p.byDefault, param.scope.layer()
			param.scope.hidden = param
		}
	}
	c.declareAll(model.StatementsOf(submodel.Syntax.Body))
}

func (b *Builder) openSubmodel(submodel, instance *Symbol) *Context {
	instance.Parts = newScope(submodel.scope, instance.Name+".")
	instance.Parts.self, instance.Parts.depth = max(0, instance.scope.self), instance.scope.depth+1
	return b.in(instance.Parts)
}

func compileInstance(s *Statement) {
	if s.Symbol.Parts != nil {
		s.Node.Body = s.in(s.Symbol.Parts).compileDeclarations()
	}
}

func checkSubmodel(b *Builder, submodel *Symbol) {
	c := b.openSubmodel(submodel, &Symbol{Name: submodel.Name, scope: submodel.scope})
	c.declareUnknown(submodel)
	c.declareAll(model.StatementsOf(submodel.Syntax.Body))
	c.compileDeclarations()
}

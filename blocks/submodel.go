// This file holds submodels and their instances.

package blocks

import "pacss/internal/model"

func init() {
	define(entry{
		Entry: model.Entry{
			Word: "submodel", Group: "model", Body: model.Declarations, Example: "submodel host, cores=1 { facility cpu, servers=cores }",
			Help: "Declarations of which instance makes copies.",
			Args: []model.Arg{newName("its name"), assignments("arguments", "name=default, or a bare name for one that must be given")},
		},
		compile: compileParameters,
	}, entry{
		Entry: model.Entry{
			Word: "instance", Group: "model", Example: "instance web[3], host, cores=2",
			Help: "A copy of a submodel, whose parts are reached as web[0].cpu.",
			Args: []model.Arg{
				newName("its name, with [n] for an array"),
				target("submodel", "what to copy", "submodel"),
				assignments("arguments", "values, distributions, resources, flows or arrays; self.index is the member's number"),
			},
		},
		arrays: true, compile: compileInstance,
	})
}

// instantiate declares the parts of an instance. Its arguments stand for their expressions, as params do.
func (b *builder) instantiate(instance *symbol) {
	s := b.siteOf(instance)
	if !s.read() {
		return
	}
	ref := s.target("submodel")
	if !ref.valid() {
		return
	}
	if instance.scope.depth >= maxInstanceDepth {
		b.refuse(instance.span, "instances are nested more than %d deep; does a submodel hold an instance of itself?", maxInstanceDepth)
	}
	submodel := ref.candidates[0]
	parameters := parametersOf(submodel.stmt)
	given := s.matchParameters(submodel, parameters)
	c := b.openSubmodel(submodel, instance)
	for i, p := range parameters {
		switch param := c.add(p.name, "param", submodel.stmt); {
		case param == nil:
		case given[i] != nil:
			param.binding, param.scope = given[i], instance.scope
		default:
			bindDefault(param, p)
		}
	}
	c.declareParts(submodel)
}

func (b *builder) openSubmodel(submodel, instance *symbol) *env {
	instance.inner = newScope(submodel.scope, instance.name+".")
	instance.inner.self, instance.inner.depth = max(0, instance.scope.self), instance.scope.depth+1
	return b.in(instance.inner)
}

func (c *env) declareParts(submodel *symbol) {
	if body := submodel.stmt.Body; body != nil {
		c.declareAll(body.Statements)
	}
}

func compileInstance(s *site) {
	if inner := s.symbol.inner; inner != nil {
		s.node.Body = s.in(inner).compileDeclarations()
	}
}

// checkSubmodel finds the errors of a submodel that has no instance.
func (b *builder) checkSubmodel(submodel *symbol) {
	c := b.openSubmodel(submodel, &symbol{name: submodel.name, scope: submodel.scope})
	for _, p := range parametersOf(submodel.stmt) {
		if param := c.add(p.name, "param", submodel.stmt); param != nil {
			bindUnknown(param)
		}
	}
	c.declareParts(submodel)
	c.compileDeclarations()
}

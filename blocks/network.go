// This file holds the network: what is known of a model before any run, and shared by all its runs.

package blocks

import (
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"pacss/internal/model"
	"pacss/internal/pnml"
	"pacss/lang"
)

// network is a checked model. It holds trees, not code: each run compiles them again, into closures over its
// own state, which is both faster to run and simpler than code that takes the state as an argument.
type network struct {
	files
	attributes
	scripts
	overrides map[string]override
	traces    traceCache
	netFiles  map[netFile]*pnml.Net

	title        string
	tick         float64
	tickSettled  bool
	params       []model.Param
	settings     model.Settings
	requirements []model.Requirement
	warnings     lang.Diagnostics
	endless      bool

	outlineOnce sync.Once
	outline     []*model.Node
}

const defaultTick = 1e-9

// Compile reads and checks a model. It serves the project's own tools; other programs call Load.
func Compile(in model.Input) (model.Network, error) {
	n := &network{tick: defaultTick}
	if err := n.readModel(in); err != nil {
		return nil, err
	}
	if err := n.readOverrides(in.Params); err != nil {
		return nil, err
	}
	n.title = strings.TrimSuffix(filepath.Base(in.Path), filepath.Ext(in.Path))
	n.findAttributes()
	n.findScriptAttributes()
	b := n.check()
	defer b.run.Close()
	problems := append(n.problems, b.problems...)
	if problems.HasErrors() {
		n.traces.citeCells(problems)
		return nil, n.blame(problems)
	}
	n.warnings, n.endless = problems.Sorted(), b.endless
	return n, nil
}

// check compiles the model for a scratch run. Finding that an attribute holds text, or that the clock has
// another tick, changes what was compiled before, so it starts over until nothing new turns up.
func (n *network) check() *builder {
	for {
		b := newBuilder(newRun(n, model.RunOptions{}), n)
		b.checking = true
		n.params, n.requirements, n.settings = nil, nil, model.Settings{}
		b.build()
		if !b.startOver {
			b.review()
			return b
		}
	}
}

// blame turns problems into an error, which is the caller's if the first lies in a param that it gave.
func (n *network) blame(problems lang.Diagnostics) error {
	problems = slices.DeleteFunc(problems, func(d lang.Diagnostic) bool { return d.Warning })
	for _, name := range slices.Sorted(maps.Keys(n.overrides)) {
		for _, d := range problems {
			if d.Span.Source == n.overrides[name].value.Where().Source {
				return &model.ParamError{Name: name, Problem: d.Message}
			}
		}
	}
	return problems.Err()
}

func (n *network) Title() string                     { return n.title }
func (n *network) Files() []*lang.File               { return n.parsed }
func (n *network) Inputs() []string                  { return n.inputs }
func (n *network) Params() []model.Param             { return n.params }
func (n *network) Settings() model.Settings          { return n.settings }
func (n *network) Requirements() []model.Requirement { return n.requirements }
func (n *network) Warnings() lang.Diagnostics        { return n.warnings }
func (n *network) Tick() float64                     { return n.tick }
func (n *network) Finite() bool                      { return !n.endless }

func (n *network) Outline() []*model.Node {
	n.outlineOnce.Do(func() {
		b := newBuilder(newRun(n, model.RunOptions{}), n)
		b.outlining = true
		n.outline = b.build()
	})
	return n.outline
}

func (n *network) NewRun(options model.RunOptions) (model.Run, error) {
	r := newRun(n, options)
	if err := r.Adopt(n); err != nil {
		r.Close()
		return nil, err
	}
	return r, nil
}

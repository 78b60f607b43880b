// This file holds the network: what is known of a model before any run, and shared by all its runs.

package compile

import (
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"pacss/internal/engine"
	"pacss/internal/model"
	"pacss/internal/owned"
	"pacss/lang"
)

// DefaultTick is the clock's resolution, in seconds, unless the model sets another.
const DefaultTick = 1e-9

// Network is a checked model. Statements fill in its exported fields while it is read and checked, and never later.
type Network struct {
	Summary    Summary
	Attributes map[string]Attribute // all that the text names
	Marked     map[string]bool      // the labels and probes whose passing a transaction must record
	Foreign    map[string]bool      // the words that scripts mention, which may be names of anything
	Owned      owned.Store          // what the statements' packages keep of the files that they read

	files
	columns     []string // of the traces, for the error about an attribute that nothing sets
	unreadTrace bool     // a trace could not be read, so there may be more
	labels      map[string]bool
	written     map[string]lang.Expr // the params at the top
	overrides   map[string]lang.Expr

	tick        float64
	tickSettled bool
	params      []model.Param
	warnings    lang.Diagnostics
	endless     bool

	outlineOnce sync.Once
	outline     []*model.Node
}

// Summary is what a model says about itself as a whole.
type Summary struct {
	Title        string
	Settings     model.Settings
	Requirements []model.Requirement
	Dynamics     model.Dynamics
	model.Questions
}

// Compile reads and checks a model, in the language that the linked packages have defined.
func Compile(in model.Input) (model.Network, error) {
	n := &Network{tick: DefaultTick, Attributes: map[string]Attribute{}, Marked: map[string]bool{}, written: map[string]lang.Expr{}}
	if err := n.readModel(in); err != nil {
		return nil, err
	}
	if err := n.readOverrides(in.Params); err != nil {
		return nil, err
	}
	n.findAttributesAndLabels()
	for _, d := range definitions {
		if d.Survey != nil {
			d.Survey(n)
		}
	}
	b := n.check(strings.TrimSuffix(filepath.Base(in.Path), filepath.Ext(in.Path)))
	defer b.Run.Close()
	problems := append(n.problems, b.problems...)
	if problems.HasErrors() {
		return nil, n.blame(problems)
	}
	n.warnings, n.endless = problems.Sorted(), b.endless
	return n, nil
}

// Walk visits every statement of every file.
func (n *Network) Walk(visit func(*lang.Statement)) {
	for _, file := range n.parsed {
		lang.Walk(file.Statements, func(stmt *lang.Statement) bool {
			visit(stmt)
			return true
		})
	}
}

// check builds the model for a scratch run. Finding that an attribute holds text, or that the clock has another
// tick, changes what was compiled before, so it starts over until nothing new turns up.
func (n *Network) check(title string) *Builder {
	for {
		b := newBuilder(n.emptyRun(model.RunOptions{}), n)
		b.checking = true
		n.params, n.Summary = nil, Summary{Title: title}
		b.build()
		if !b.startOver {
			b.review()
			return b
		}
	}
}

// SetTick gives the clock its resolution, during the check.
func (b *Builder) SetTick(tick float64) {
	if n := b.Net; tick != n.tick && !n.tickSettled {
		n.tick, n.tickSettled, b.startOver = tick, true, true
	}
}

// blame turns problems into an error, which is the caller's if the first lies in a param that it gave.
func (n *Network) blame(problems lang.Diagnostics) error {
	problems = slices.DeleteFunc(problems, func(d lang.Diagnostic) bool { return d.Warning })
	for _, d := range definitions {
		if d.Annotate != nil {
			d.Annotate(n, problems)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(n.overrides)) {
		for _, d := range problems {
			if d.Span.Source == n.overrides[name].Where().Source {
				return &model.ParamError{Name: name, Problem: d.Message}
			}
		}
	}
	return problems.Err()
}

func (n *Network) Title() string                     { return n.Summary.Title }
func (n *Network) Files() []*lang.File               { return n.parsed }
func (n *Network) Inputs() []string                  { return n.inputs }
func (n *Network) Params() []model.Param             { return n.params }
func (n *Network) Settings() model.Settings          { return n.Summary.Settings }
func (n *Network) Requirements() []model.Requirement { return n.Summary.Requirements }
func (n *Network) Questions() model.Questions        { return n.Summary.Questions }
func (n *Network) Dynamics() model.Dynamics          { return n.Summary.Dynamics }
func (n *Network) Warnings() lang.Diagnostics        { return n.warnings }
func (n *Network) Tick() float64                     { return n.tick }
func (n *Network) Finite() bool                      { return !n.endless }

func (n *Network) emptyRun(options model.RunOptions) *engine.Run {
	return engine.NewRun(n.tick, n.Home(), options)
}

func (n *Network) NewRun(options model.RunOptions) (model.Run, error) {
	run := n.emptyRun(options)
	r := &editableRun{run, newBuilder(run, n)}
	if err := r.Adopt(n); err != nil {
		r.Close()
		return nil, err
	}
	return r, nil
}

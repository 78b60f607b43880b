// This file holds changes to a running model. Each is made whole or refused whole, and noted for replays.

package live

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"pacss/internal/edit"
	"pacss/internal/language"
	"pacss/internal/model"
	"pacss/lang"
)

var errFailed = errors.New("the run has ended with an error; go back or reset first")

func (s *Session) change(c change) error {
	p := s.player
	if p.err != nil {
		return errFailed
	}
	// An edit first lets the present actor go on to its next wait, past any breakpoint.
	p.mark, p.visit = position{time: -1}, func(step *model.Step) bool { s.report(step); return false }
	made := p.at.changes
	if err := p.make(&c); err != nil {
		return err
	}
	s.forgot = s.forgot || made >= MaxChanges
	if s.forgot {
		p.journal = nil
	} else {
		p.journal = append(slices.Clip(p.journal[:made]), c)
	}
	s.breaks.bind(p)
	return nil
}

// Inject starts a transaction of a source, or puts a token in a graph, as the run goes on.
func (s *Session) Inject(name string) error {
	return s.change(change{act: func(run model.Run) error { return run.Inject(name) }})
}

// Do starts a transaction that runs a text of blocks, as the run goes on.
func (s *Session) Do(text string) error {
	return s.change(change{act: func(run model.Run) error { return run.Do(text) }})
}

// SetText puts another text in the model's place. Transactions finish the bodies that they are in.
// A run that has not begun, or has failed, starts over instead. An edit of a param beats its override.
func (s *Session) SetText(text string) error { return s.adopt(s.inputFor(text)) }

// Restart is SetText followed by Reset, for changes that a run can't take.
func (s *Session) Restart(text string) error {
	next, err := compileVersion(s.inputFor(text))
	if err != nil {
		return err
	}
	return s.restart(next)
}

// Check returns what SetText would find wrong with the text as a model.
func (s *Session) Check(text string) error {
	_, err := language.Compile(s.inputFor(text))
	return err
}

func (s *Session) adopt(input model.Input) error {
	next, err := compileVersion(input)
	switch {
	case err != nil:
		return err
	case !s.Begun() || s.player.err != nil:
		return s.restart(next)
	}
	return s.change(change{adopt: next})
}

// inputFor returns the input for a new text, without the overrides of params that it writes differently.
func (s *Session) inputFor(text string) model.Input {
	input := s.player.input
	input.Text, input.Params = &text, maps.Clone(input.Params)
	if len(input.Params) > 0 {
		file, _ := lang.Parse(input.Path, text)
		maps.DeleteFunc(input.Params, func(name, _ string) bool {
			old, now := declaration(s.File(), name), declaration(file, name)
			return old != nil && (now == nil || now.Span.Text() != old.Span.Text())
		})
	}
	return input
}

// declaration returns the argument that declares a name at the top of a file, or nil.
func declaration(file *lang.File, name string) *lang.Argument {
	if d, ok := edit.Find(file.Statements, name); ok && len(d.Statement.Args) > d.Arg {
		return d.Statement.Args[d.Arg]
	}
	return nil
}

// Set makes assignments, such as "x = 3, cpu.servers = 2". One to a param is an edit of the model's text,
// or an override if an import declares it.
func (s *Session) Set(assignments string) error {
	file, problems := lang.Parse("input", "set "+assignments)
	if problems != nil {
		return problems
	}
	if len(file.Statements) != 1 || len(file.Statements[0].Args) == 0 || file.Statements[0].Body != nil || file.Statements[0].Else != nil {
		return errors.New("write set NAME = VALUE, such as set users = 40")
	}
	args, params := file.Statements[0].Args, 0
	for _, arg := range args {
		if name, ok := arg.Target.(*lang.Name); ok && slices.ContainsFunc(s.Network().Params(), func(p model.Param) bool { return p.Name == name.Name }) {
			params++
		}
	}
	switch params {
	case 0:
		return s.assign(assignments, len(args))
	case len(args):
		return s.setParams(args)
	}
	return errors.New("params and variables can't be set together; write one set for each kind")
}

// assign notes assignments that fail half-way too, or a replay would miss those that were made.
func (s *Session) assign(assignments string, count int) (halfway error) {
	err := s.change(change{act: func(run model.Run) error {
		err := run.Assign(assignments)
		if _, inRun := errors.AsType[lang.Diagnostic](err); inRun && count > 1 {
			halfway, err = fmt.Errorf("%w\nany assignments before this one were made", err), nil
		}
		return err
	}})
	return errors.Join(err, halfway)
}

func (s *Session) setParams(args []*lang.Argument) error {
	input, file := s.player.input, s.File()
	input.Params = maps.Collect(maps.All(input.Params))
	for _, arg := range args {
		name, value := arg.Target.(*lang.Name).Name, arg.Value.Where().Text()
		written := declaration(file, name)
		if written == nil {
			input.Params[name] = value
			continue
		}
		text, err := edit.SetValue(file, written, value)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		delete(input.Params, name)
		file, _ = lang.Parse(input.Path, text)
	}
	input.Text = &file.Source.Text
	return s.adopt(input)
}

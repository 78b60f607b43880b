// This file holds the messages that describe the model and the table of blocks.

package web

import (
	"errors"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/internal/table"
	"pacss/lang"
)

// protocolVersion changes only if a member of a message goes, or changes its meaning.
const protocolVersion = 1

type modelMessage struct {
	Protocol   int          `json:"protocol"`
	Version    int          `json:"version"`
	Title      string       `json:"title"`
	File       string       `json:"file"`
	Text       string       `json:"text"`
	Saved      bool         `json:"saved"`
	Applied    bool         `json:"applied"`
	CanUndo    bool         `json:"canUndo"`
	CanRedo    bool         `json:"canRedo"`
	Problems   []problem    `json:"problems"`
	Params     []param      `json:"params"`
	Statements []*statement `json:"statements"`
}

type problem struct {
	Message string `json:"message"`
	Warning bool   `json:"warning,omitempty"`
	ID      string `json:"id,omitempty"`
	File    string `json:"file,omitempty"` // if not the model's own
	Line    int    `json:"line,omitempty"`
	Column  int    `json:"column,omitempty"`
	Length  int    `json:"length,omitempty"`
}

type param struct {
	ID     string   `json:"id"`
	Name   string   `json:"name"`
	Text   string   `json:"text"`
	Number *float64 `json:"number,omitempty"` // if the text is a number, in Unit
	Unit   string   `json:"unit,omitempty"`
}

func (r *room) describeModel() modelMessage {
	d := r.document
	return modelMessage{
		Protocol: protocolVersion, Version: d.version, Title: r.session.Network().Title(), File: filepath.Base(d.disk.Path),
		Text: d.text, Saved: d.saved(), Applied: r.problem == nil, CanUndo: len(d.past) > 0, CanRedo: len(d.future) > 0,
		Problems: r.problems(), Params: r.draft.params(), Statements: r.draft.top,
	}
}

func (r *room) problems() []problem {
	diagnostics := r.session.Network().Warnings()
	if r.problem != nil {
		diagnostics = diagnosticsOf(r.problem)
	}
	problems := []problem{}
	for _, d := range diagnostics[:min(len(diagnostics), maxProblems)] {
		p := problem{Message: d.Message, Warning: d.Warning, Line: d.Span.Line(), Column: d.Span.Column(), Length: utf8.RuneCountInString(d.Span.Text())}
		if source := d.Span.Source; source != nil && source.Text == r.document.text {
			p.ID = r.draft.at(d.Span)
		} else if source != nil {
			p.File = source.Name
		}
		problems = append(problems, p)
	}
	return problems
}

func diagnosticsOf(err error) lang.Diagnostics {
	if all, ok := errors.AsType[lang.Diagnostics](err); ok && len(all) > 0 {
		return all
	}
	if one, ok := errors.AsType[lang.Diagnostic](err); ok {
		return lang.Diagnostics{one}
	}
	return lang.Diagnostics{{Message: err.Error()}}
}

// plainMessage words an error without the place and the excerpt that a terminal would get.
func plainMessage(err error) string { return diagnosticsOf(err)[0].Message }

func (t *tree) params() []param {
	params := []param{}
	for _, s := range t.top {
		if s.Word != "param" || s.Fixed {
			continue
		}
		for _, arg := range s.Args {
			if !arg.Named {
				continue
			}
			p := param{ID: s.ID, Name: arg.Field, Text: s.value(arg.Field)}
			digits := strings.TrimRightFunc(p.Text, unicode.IsLetter)
			if number, err := strconv.ParseFloat(strings.TrimSpace(strings.ReplaceAll(digits, "_", "")), 64); err == nil {
				p.Number, p.Unit = &number, p.Text[len(digits):]
			}
			params = append(params, p)
		}
	}
	return params
}

type entry struct {
	Word    string   `json:"word"`
	Place   string   `json:"place"`
	Parents []string `json:"parents,omitempty"`
	Group   string   `json:"group"`
	Help    string   `json:"help"`
	Body    string   `json:"body"`
	Else    bool     `json:"else"`
	Fields  []field  `json:"fields"`
	Traits  []string `json:"traits"`
}

type field struct {
	Name     string   `json:"name"`
	Type     string   `json:"type"`
	Required bool     `json:"required,omitempty"`
	Default  string   `json:"default,omitempty"`
	Choices  []string `json:"choices,omitempty"`
	Help     string   `json:"help"`
}

var (
	placeNames = [...]string{model.Declaration: "declaration", model.Block: "block", model.Part: "part"}
	bodyNames  = [...]string{model.NoBody: "", model.Blocks: "blocks", model.Parts: "parts", model.Declarations: "declarations"}
	typeNames  = [...]string{model.Number: "number", model.Time: "time", model.Test: "test", model.Text: "text", model.Value: "value",
		model.Choice: "choice", model.NewName: "newname", model.Name: "name", model.Thing: "thing", model.Things: "things",
		model.List: "list", model.Assignments: "assignments"}
	// Only the traits that the page draws by are sent, since a name in the protocol can't be taken back.
	traitNames = map[string]table.Traits{"branches": table.Branches, "way": table.Way, "loops": table.Loops, "leaves": table.Leaves,
		"origin": table.Origin, "processor": table.Processor, "handler": table.Handler, "line": table.Line, "valued": table.Valued,
		"setting": table.Setting, "injectable": table.Injectable}
)

func describeTable() map[string][]entry {
	entries := readable.Each(table.All(), func(e table.Entry) entry {
		fields := readable.Each(e.Args, func(arg model.Arg) field {
			return field{arg.Name, typeNames[arg.Type], arg.Required, arg.Default, arg.Choices, arg.Help}
		})
		traits := slices.DeleteFunc(slices.Sorted(maps.Keys(traitNames)), func(name string) bool { return !e.Is(traitNames[name]) })
		return entry{e.Word, placeNames[e.Place], e.Parents, e.Group, e.Help, bodyNames[e.Body], e.Else, fields, traits}
	})
	return map[string][]entry{"entries": entries}
}

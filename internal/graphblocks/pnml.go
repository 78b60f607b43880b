// This file turns a PNML file into the statements of a net's parts.

package graphblocks

import (
	"errors"
	"slices"

	"pacss/internal/compile"
	"pacss/internal/graphnet"
	"pacss/internal/owned"
	"pacss/internal/pnml"
	"pacss/lang"
)

// netFiles holds those that a network has read, for its runs.
type netFiles map[netFile]*pnml.Net

// netFile names one as a model does.
type netFile struct {
	from *lang.Source
	name string
}

// fileParts returns the parts in a net's file, if any. They stand at the file's name, so that errors of the run show there.
func fileParts(s *compile.Statement) (parts []*lang.Statement) {
	if !s.Has("file") || s.IsUnknown(s.Arg("file")) {
		return nil
	}
	net, at := readNetFile(s), s.Where("file")
	name := func(text string) *lang.Name { return &lang.Name{Span: at, Name: text} }
	option := func(option string, value int64) *lang.Argument {
		return &lang.Argument{Span: at, Target: name(option), Value: &lang.Number{Span: at, Value: float64(value)}}
	}
	part := func(word, first string, args ...*lang.Argument) {
		args = slices.Insert(args, 0, &lang.Argument{Span: at, Value: name(first)})
		parts = append(parts, &lang.Statement{Span: at, Word: name(word), Args: args})
	}
	for _, place := range net.Places {
		part("place", place.Name, option("tokens", place.Tokens))
	}
	var time []*lang.Argument
	if s.Has("time") {
		time = []*lang.Argument{{Span: at, Value: s.Arg("time")}}
	}
	for _, transition := range net.Transitions {
		part("transition", transition, time...)
	}
	for _, arc := range net.Arcs {
		args := []*lang.Argument{{Span: at, Value: name(arc.To)}}
		if arc.Weight != 1 {
			args = append(args, option("weight", arc.Weight))
		}
		if arc.Inhibits {
			args = append(args, option("inhibit", 1))
		}
		part("arc", arc.From, args...)
	}
	if net.HasTimes && s.Checking() {
		s.Warnf(at, "the times, rates and priorities in this file are a tool's own and are not read; give them in the net's body")
	}
	return parts
}

// readNetFile reads it when the network is checked. After a bad file the build ends, since all the names in it would
// be reported missing.
func readNetFile(s *compile.Statement) *pnml.Net {
	known, file, at := owned.Get[netFiles](&s.Net.Owned), netFile{s.Syntax.Span.Source, s.Text("file")}, s.Where("file")
	if net := (*known)[file]; net != nil {
		return net
	}
	if file.name == "" {
		s.Refuse(at, `file must name a PNML file, as in: file="net.pnml"`)
	}
	source, err := s.Net.ReadSource(file.from, file.name, ".pnml")
	if err != nil {
		s.Refuse(at, "%v", err)
	}
	net, err := pnml.Read(source.Text, pnml.Rules{MaxTokens: graphnet.MaxTokens, MaxWeight: graphnet.MaxMoved, Reserved: compile.IsReserved})
	if fault, ok := errors.AsType[*pnml.Error](err); ok {
		s.Refuse(lang.Span{Source: source, Start: fault.Offset, End: min(fault.Offset+1, len(source.Text))}, "%s", fault.Message)
	}
	if *known == nil {
		*known = netFiles{}
	}
	(*known)[file] = net
	return net
}

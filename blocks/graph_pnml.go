// This file turns a PNML file into the statements of a net's parts.

package blocks

import (
	"errors"
	"slices"
	"strings"

	"pacss/internal/graphnet"
	"pacss/internal/pnml"
	"pacss/lang"
)

// netFile names a PNML file as a model does.
type netFile struct {
	from *lang.Source
	name string
}

// fileParts returns the parts in a net's file. They stand at the file's name, so that errors of the run show there.
func (s *site) fileParts() (parts []*lang.Statement) {
	net, at := s.readNetFile(), s.arg("file").Where()
	if net == nil {
		return nil
	}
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
	if s.has("time") {
		time = []*lang.Argument{{Span: at, Value: s.arg("time")}}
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
	if net.HasTimes && s.checking {
		s.problems.Warnf(at, "the times, rates and priorities in this file are a tool's own and are not read; give them in the net's body")
	}
	return parts
}

// readNetFile reads a net's file when the network is checked, and keeps it for the runs. After a bad file the build
// ends, since all the names in it would be reported missing.
func (s *site) readNetFile() *pnml.Net {
	file, at := netFile{s.stmt.Span.Source, s.text("file")}, s.arg("file").Where()
	if net := s.net.netFiles[file]; net != nil || s.isUnknown(s.arg("file")) {
		return net
	}
	if file.name == "" {
		s.refuse(at, `file must name a PNML file, as in: file="net.pnml"`)
	}
	_, source, err := s.net.readSource(file.from, file.name, ".pnml")
	if err != nil {
		s.refuse(at, "%v", err)
	}
	net, err := pnml.Read(source.Text, pnml.Rules{
		MaxTokens: graphnet.MaxTokens, MaxWeight: graphnet.MaxMoved,
		Reserved: func(name string) bool { return slices.Contains(reservedNames, strings.ToLower(name)) },
	})
	if fault := new(pnml.Error); errors.As(err, &fault) {
		s.refuse(lang.Span{Source: source, Start: fault.Offset, End: min(fault.Offset+1, len(source.Text))}, "%s", fault.Message)
	}
	if s.net.netFiles == nil {
		s.net.netFiles = map[netFile]*pnml.Net{}
	}
	s.net.netFiles[file] = net
	return net
}

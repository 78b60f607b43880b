// This file finds the edges of precedence graphs and Petri nets.

package web

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"pacss/internal/expr"
	"pacss/internal/model"
	"pacss/internal/table"
)

// edge joins two parts of a net. Its ID is that of its arc or, for data, of the task that reads or writes.
type edge struct {
	ID    string `json:"id"`
	From  string `json:"from"`
	To    string `json:"to"`
	Kind  string `json:"kind"` // arc, inhibitor or data
	Label string `json:"label,omitempty"`
}

func isNet(s *statement) bool {
	return s.is(table.Graph) || s.is(table.Fires) && s.entry.Body == model.Parts && s.Body != nil
}

// connect gives a net its edges, and the parts that no statement declares: a graph's start and end, and those
// read from a file.
func (t *tree) connect(net *statement, read []statement) {
	add := func(part *statement) *statement {
		part.Fixed, part.Line, part.EndLine, part.parent = true, net.Line, net.Line, net
		net.Body, t.byID[part.ID] = append(net.Body, part), part
		return part
	}
	for _, part := range read {
		add(&part)
	}
	parts := map[string]*statement{}
	for _, part := range net.Body {
		if part.Word != "arc" {
			parts[part.Name] = part
		}
	}
	find := func(name string) *statement {
		if parts[name] == nil && net.Word != "net" && (name == "start" || name == "end") {
			parts[name] = add(&statement{ID: net.ID + "/" + name, Word: "port", Name: name, Head: name, Args: []argument{}})
		}
		return parts[name]
	}

	net.Edges = []edge{}
	join := func(e edge, from, to *statement) {
		if from != nil && to != nil {
			e.From, e.To = from.ID, to.ID
			net.Edges = append(net.Edges, e)
		}
	}
	for _, part := range net.Body {
		if part.Word == "arc" {
			join(describeArc(part), find(part.value("from")), find(part.value("to")))
		}
		for _, name := range listed(part.value("reads")) {
			join(edge{ID: part.ID, Kind: "data"}, parts[name], part)
		}
		for _, name := range listed(part.value("writes")) {
			join(edge{ID: part.ID, Kind: "data"}, part, parts[name])
		}
	}
}

func describeArc(arc *statement) edge {
	e := edge{ID: arc.ID, Kind: "arc", Label: arc.value("chance")}
	if weight := arc.value("weight"); weight != "" && weight != "1" {
		e.Label = "×" + weight
	}
	if !slices.Contains([]string{"", "0", "false"}, strings.ToLower(arc.value("inhibit"))) {
		e.Kind = "inhibitor"
	}
	return e
}

// describeRead words the nth part of a PNML file as the statement that would declare it.
func describeRead(node *model.Node, net *statement, n int) statement {
	short := func(name string) string { return strings.TrimPrefix(path.Ext(name), ".") }
	part := statement{ID: fmt.Sprintf("%s/file.%d", net.ID, n+1), Word: node.Word, Name: short(node.Name), File: strings.Trim(net.value("file"), `"`)}
	part.Head, part.Args = part.Word+" "+part.Name, []argument{{Field: "name", Text: part.Name}}
	for _, arg := range node.Args {
		if len(arg.Things) > 0 {
			part.Args = append(part.Args, argument{Field: arg.Name, Text: short(arg.Things[0])})
		} else if arg.Constant && arg.Law != nil {
			part.Args = append(part.Args, argument{arg.Name, true, arg.Name + "=" + expr.Format(arg.Law.Mean)})
		}
	}
	return part
}

// listed returns the names in a or [a, b].
func listed(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune("[], \t", r) })
}

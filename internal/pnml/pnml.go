// Package pnml reads place/transition nets in the Petri Net Markup Language, with the inhibitor and test arcs
// that tools add to it. It refuses whatever else would change a net's meaning.
package pnml

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Net is a place/transition net, with its pages flattened.
type Net struct {
	Places      []Place
	Transitions []string // their names
	Arcs        []Arc
	HasTimes    bool // the file has a tool's own times, rates or priorities, which are not read
}

// Place is a place and its initial marking. Its name, like a transition's, is unique and is an identifier.
type Place struct {
	Name   string
	Tokens int64
}

// Arc joins a place and a transition, by their names.
type Arc struct {
	From, To string
	Weight   int64
	Inhibits bool
}

// Rules are what the host can take.
type Rules struct {
	Reserved             func(name string) bool
	MaxTokens, MaxWeight int64
}

type reader struct {
	Rules
	net   Net
	nodes []*element // places and transitions
	arcs  []*element
	byID  map[string]*element // also references
	names map[*element]string
}

// Read reads the one net of a document. Its error is an *Error.
func Read(text string, rules Rules) (*Net, error) {
	document, err := readTree(text)
	if err != nil {
		return nil, err
	}
	net, err := onlyNet(document)
	if err != nil {
		return nil, err
	}
	r := &reader{Rules: rules, byID: map[string]*element{}, names: map[*element]string{}}
	if err := r.collect(net); err != nil {
		return nil, err
	}
	if len(r.nodes) == 0 {
		return nil, net.errorf("this net has no place and no transition")
	}
	r.nameNodes()
	for _, node := range r.nodes {
		if err := r.readNode(node); err != nil {
			return nil, err
		}
	}
	for _, arc := range r.arcs {
		if err := r.readArc(arc); err != nil {
			return nil, err
		}
	}
	return &r.net, nil
}

func onlyNet(document *element) (*element, error) {
	root := document.child("pnml")
	if root == nil {
		return nil, document.errorf("this is not PNML, as it has no <pnml> element; export the net as PNML")
	}
	nets := slices.DeleteFunc(root.children, func(e *element) bool { return e.name != "net" })
	if len(nets) > 1 {
		return nil, nets[1].errorf("the file holds a second net; keep one net in a file")
	}
	if len(nets) == 0 {
		return nil, root.errorf("the file holds no <net>")
	}
	net := nets[0]
	if regexp.MustCompile("symmetricnet|highlevelnet|hlpng").MatchString(strings.ToLower(net.attr("type"))) {
		return nil, net.errorf("this is a high-level net; unfold it into a place/transition net")
	}
	return net, nil
}

func (r *reader) collect(page *element) error {
	for _, e := range page.children {
		switch e.name {
		case "page":
			if err := r.collect(e); err != nil {
				return err
			}
		case "arc":
			r.arcs = append(r.arcs, e)
		case "inputarc", "outputarc", "inhibitorarc", "transportarc":
			return e.errorf("<%s> is a tool's own kind of arc; export the net as standard PNML", e.name)
		case "place", "transition", "referenceplace", "referencetransition":
			id := e.attr("id")
			if id == "" || r.byID[id] != nil {
				return e.errorf("this <%s> has the id %q, which is empty or taken; give it one of its own", e.name, id)
			}
			if r.byID[id] = e; !strings.HasPrefix(e.name, "reference") {
				r.nodes = append(r.nodes, e)
			}
		}
	}
	return nil
}

// nameNodes calls each node by its name if that is unique, else by its id.
func (r *reader) nameNodes() {
	uses := map[string]int{}
	for _, node := range r.nodes {
		r.names[node] = r.identifier(node.label("name"))
		uses[r.names[node]]++
	}
	suffixes := map[string]int{}
	for _, node := range r.nodes {
		if name := r.names[node]; name != "" && uses[name] == 1 {
			continue
		}
		base := cmp.Or(r.identifier(node.attr("id")), node.name)
		name := base
		for uses[name] > 0 {
			suffixes[base]++
			name = fmt.Sprintf("%s_%d", base, suffixes[base]+1)
		}
		r.names[node], uses[name] = name, 2
	}
}

// identifier joins the runs of letters and digits in text with "_".
func (r *reader) identifier(text string) string {
	name := strings.Join(strings.FieldsFunc(text, func(c rune) bool {
		return c != '_' && !unicode.IsLetter(c) && !unicode.IsDigit(c) && !unicode.IsMark(c)
	}), "_")
	if first, _ := utf8.DecodeRuneInString(name); name != "" && (first != '_' && !unicode.IsLetter(first) || r.Reserved(name)) {
		return "_" + name
	}
	return name
}

func (r *reader) readNode(node *element) error {
	name := r.names[node]
	if node.child("hlinitialmarking", "condition") != nil {
		return node.errorf("%s belongs to a high-level net; unfold it into a place/transition net", name)
	}
	if node.name == "transition" {
		r.net.Transitions = append(r.net.Transitions, name)
		r.net.HasTimes = r.net.HasTimes || node.child("rate", "timed", "delay", "priority") != nil
		return nil
	}
	if capacity := node.label("capacity"); capacity != "" && capacity != "0" {
		return node.errorf("%s has a capacity, which a place/transition net can't have; use an inhibitor arc or a place of free slots", name)
	}
	tokens, err := number(node, "initialMarking", 0, r.MaxTokens)
	r.net.Places = append(r.net.Places, Place{name, tokens})
	return err
}

// number reads a whole label, which is least if it is missing.
func number(e *element, label string, least, most int64) (int64, error) {
	key := strings.ToLower(label)
	text := cmp.Or(e.label(key), e.attr(key))
	if c := e.child(key); text == "" && (c == nil || c.child("token") == nil) {
		return least, nil
	}
	digits := strings.TrimSpace(strings.TrimPrefix(text, "Default,")) // PIPE names the colour of its plain tokens
	n, err := strconv.ParseInt(digits, 10, 64)
	if err != nil || n < least || n > most {
		return 0, cmp.Or(e.child(key), e).errorf("the %s is %.40q; it must be a whole number from %d to %d, in digits alone", label, text, least, most)
	}
	return n, nil
}

// end returns the node at one end of an arc, through any references.
func (r *reader) end(arc *element, which string) (*element, error) {
	from, id := arc, arc.attr(which)
	for range maxDepth {
		node := r.byID[id]
		if node == nil {
			return nil, from.errorf("no place or transition has the id %q", id)
		}
		if r.names[node] != "" {
			return node, nil
		}
		from, id = node, node.attr("ref")
	}
	return nil, from.errorf("references lead in a circle, or through more than %d others; refer to the node itself", maxDepth)
}

func (r *reader) readArc(e *element) error {
	from, err := r.end(e, "source")
	if err != nil {
		return err
	}
	to, err := r.end(e, "target")
	if err != nil {
		return err
	}
	if from.name == to.name {
		return e.errorf("this arc joins two %ss; an arc joins a place and a transition", from.name)
	}
	if e.child("hlinscription") != nil {
		return e.errorf("this arc belongs to a high-level net; unfold it into a place/transition net")
	}
	arc := Arc{From: r.names[from], To: r.names[to]}
	if arc.Weight, err = number(e, "inscription", 1, r.MaxWeight); err != nil {
		return err
	}
	switch kind := kindOf(e); {
	case kind == "" || kind == "normal" || kind == "regular":
	case kind != "inhibitor" && kind != "inhibition" && kind != "test" && kind != "read":
		return e.errorf("arcs of the type %.40q can't be read; use normal, inhibitor and test arcs", kind)
	case from.name != "place":
		return e.errorf("an arc of the type %q must lead from a place to a transition", kind)
	case kind == "test" || kind == "read":
		r.net.Arcs = append(r.net.Arcs, Arc{From: arc.To, To: arc.From, Weight: arc.Weight})
	default:
		arc.Inhibits = true
	}
	r.net.Arcs = append(r.net.Arcs, arc)
	return nil
}

// kindOf returns an arc's type in lower case, from any of the places where tools write it.
func kindOf(arc *element) string {
	kind := cmp.Or(arc.label("type", "arctype"), arc.attr("type"))
	for _, c := range arc.children {
		if c.name == "toolspecific" {
			kind = cmp.Or(kind, c.label("arctype"))
		}
	}
	return strings.TrimSuffix(strings.ToLower(kind), "arc")
}

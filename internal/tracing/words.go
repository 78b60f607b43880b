// This file words steps, and chooses those that are worth a line of text.

package tracing

import (
	"fmt"
	"path/filepath"
	"strconv"
	"strings"

	"pacss/internal/edit"
	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/internal/result"
	"pacss/internal/table"
	"pacss/lang"
)

// site is how a statement appears in a trace.
type site struct {
	block, word, label string
	file               string
	line               int
	place              string // file:line
}

const longestBlock = 36

func (n *Narrator) site(node *model.Node) *site {
	if node == nil || node.Statement == nil {
		return &site{}
	}
	at := n.sites[node.Statement]
	if at == nil {
		at = siteOf(node.Statement)
		n.sites[node.Statement] = at
	}
	return at
}

func siteOf(s *lang.Statement) *site {
	at := &site{block: readable.Line(edit.Head(s)), word: strings.ToLower(s.Word.Name), line: s.Span.Line()}
	if s.Label != nil {
		at.label = s.Label.Name
	}
	if s.Span.Source != nil {
		at.file = filepath.Base(s.Span.Source.Name)
		at.place = readable.Line(fmt.Sprintf("%s:%d", at.file, at.line))
	}
	return at
}

// nameOf writes a transaction as in "#12 request", with its class if that says more.
func nameOf(who model.Who) string {
	if who.ID == 0 {
		return who.Name
	}
	name := "#" + strconv.FormatInt(who.ID, 10) + " " + who.Name
	if who.Class != "" && !strings.HasSuffix("."+who.Name, "."+who.Class) && !strings.HasSuffix(who.Name, "["+who.Class+"]") {
		name += "[" + who.Class + "]"
	}
	return readable.Line(name)
}

// kindOf returns the word that declares a name.
func (n *Narrator) kindOf(name string) string {
	if node := n.declared[name]; node != nil {
		return node.Word
	}
	return ""
}

func (n *Narrator) is(name string, traits table.Traits) bool { return table.Is(n.kindOf(name), traits) }

func (n *Narrator) line(e event) result.TraceLine {
	at := n.site(e.Node)
	return result.TraceLine{Time: n.seconds(e.Time), Who: nameOf(e.Who), Block: readable.Shorten(at.block, longestBlock),
		Place: at.place, Note: n.note(e)}
}

func (n *Narrator) note(e event) string {
	thing, after := e.Thing, ""
	if e.Amount != 1 && e.Amount != 0 {
		thing = readable.Number(e.Amount) + " of " + thing
	}
	if e.took > 0 {
		after = " after " + readable.Duration(n.seconds(e.took))
	}
	if kind := n.kindOf(e.Who.Name); kind == "transition" {
		return map[model.StepKind]string{model.Takes: "fires"}[e.Kind]
	} else if kind == "task" {
		return map[model.StepKind]string{model.Takes: "begins", model.Frees: "ends" + after}[e.Kind]
	}
	var note string
	switch e.Kind {
	case model.Born:
		note = "arrives"
		if e.Who.Parent != 0 {
			note = "is started by #" + strconv.FormatInt(e.Who.Parent, 10)
		}
	case model.Enters:
		if e.gaveUp == "" && e.before != nil && after != "" {
			note = after[1:] + " in " + n.site(e.before).word
		}
	case model.Waits:
		note = "asks for " + thing
	case model.Takes:
		if e.By != "" {
			thing += " by " + e.By
		}
		verb := "gets "
		if n.is(e.Thing, table.Feeds) {
			verb = "is taken from "
		} else if n.is(e.Thing, table.Gate) {
			verb = "passes "
		}
		note = verb + thing + strings.Replace(after, "after", "after waiting", 1)
		if e.took == 0 {
			note += " at once"
		}
	case model.Frees:
		note = "frees " + thing + after
		if n.is(e.Thing, table.Feeds) {
			note = "is let go by the activator" + after
		}
	case model.Completed:
		note = "completes" + after
	case model.Dropped:
		note = "is dropped" + after
	case model.Cancelled:
		note = "is cancelled" + after
	}
	if e.gaveUp != "" {
		note = strings.TrimSuffix("did not get "+e.gaveUp+" in "+readable.Duration(n.seconds(e.waited))+"; "+note, "; ")
	}
	return note
}

// editor leaves out the steps that other lines of text say as well.
type editor struct {
	narrator *Narrator
	print    func(event)
	entered  *event // held back, since the next step may be the same block's grant
}

func (ed *editor) add(e event) {
	// The line of a grant says what was waited for and how long. A gate is passed and a transition fires,
	// without being held.
	kind := ed.narrator.kindOf(e.Thing)
	if e.Kind == model.Waits || e.Kind == model.Frees && (table.Is(kind, table.Gate) || kind == "transition") {
		return
	}
	if last := ed.entered; last != nil && e.Thing != "" && last.Who.ID == e.Who.ID && last.Node == e.Node && last.Time == e.Time {
		ed.entered = nil
	}
	ed.flush()
	if e.Kind == model.Enters && ed.narrator.note(e) == "" {
		ed.entered = &e
	} else {
		ed.print(e)
	}
}

func (ed *editor) flush() {
	if ed.entered != nil {
		ed.print(*ed.entered)
		ed.entered = nil
	}
}

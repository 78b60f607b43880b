// This file draws precedence graphs and Petri nets.

package diagram

import (
	"slices"
	"strings"

	"pacss/internal/model"
	"pacss/internal/readable"
)

// ends are the shapes at which arcs enter and leave a part. They differ for a refined task.
type ends struct{ entry, exit int }

// graph draws a graph, a net or a refined task into a frame.
func (b *builder) graph(whole *model.Node, frame int) {
	g := &graphDrawing{builder: b, parts: map[string]ends{}}
	g.draw(whole, frame, false)
	// A task may read a repository that is declared further out or further down.
	for _, task := range g.tasks {
		reads, _ := task.Arg("reads")
		for _, name := range reads.Things {
			b.arrow(g.part(name).exit, g.part(task.Name).entry, "read", true)
		}
		writes, _ := task.Arg("writes")
		for _, name := range writes.Things {
			b.arrow(g.part(task.Name).exit, g.part(name).entry, "write", true)
		}
	}
}

type graphDrawing struct {
	*builder
	parts map[string]ends
	tasks []*model.Node
}

func (g *graphDrawing) part(name string) ends {
	if found, ok := g.parts[name]; ok {
		return found
	}
	return ends{leftOut, leftOut}
}

// draw returns the start and the end of what it draws, which a graph of its own has only if arcs use them.
func (g *graphDrawing) draw(whole *model.Node, frame int, refined bool) ends {
	terminal := func(side, word string) int {
		if refined || slices.ContainsFunc(whole.Body, func(n *model.Node) bool {
			arg, _ := n.Arg(side)
			return n.Word == "arc" && len(arg.Things) == 0
		}) {
			return g.shape(word, frame, word)
		}
		return leftOut
	}
	own := ends{entry: terminal("from", "start")}
	for _, n := range whole.Body {
		name := strings.TrimPrefix(n.Name, whole.Name+".")
		switch {
		case n.Word == "arc":
			continue
		case len(n.Body) > 0:
			g.parts[n.Name] = g.draw(n, g.frame(n.Word+" "+name, frame), true)
		default:
			shape := g.shape(n.Word, frame, append([]string{name}, settings(n)...)...)
			g.parts[n.Name] = ends{shape, shape}
		}
		g.tasks = append(g.tasks, n)
	}
	own.exit = terminal("to", "end")

	for _, n := range whole.Body {
		if n.Word != "arc" {
			continue
		}
		from, to := own.entry, own.exit
		if arg, _ := n.Arg("from"); len(arg.Things) > 0 {
			from = g.part(arg.Things[0]).exit
		}
		if arg, _ := n.Arg("to"); len(arg.Things) > 0 {
			to = g.part(arg.Things[0]).entry
		}
		g.arrow(from, to, strings.Join(settings(n), ", "), false)
	}
	return own
}

// settings words the arguments of a part that no arrow shows.
func settings(n *model.Node) []string {
	var texts []string
	for _, arg := range n.Args {
		text := arg.Text
		switch {
		case arg.Expr != nil:
			text = arg.Expr.Where().Text()
		case arg.Constant && arg.Law != nil: // read from PNML
			text = readable.Number(arg.Law.Mean)
		}
		switch arg.Name {
		case "name", "from", "to", "reads", "writes":
		case "time", "chance":
			texts = append(texts, text)
		case "inhibit":
			if text != "false" && text != "0" {
				texts = append(texts, "inhibits")
			}
		default:
			texts = append(texts, arg.Name+"="+text)
		}
	}
	return slices.DeleteFunc(texts, func(text string) bool { return text == "" })
}

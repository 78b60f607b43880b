// This file shows transactions and activators, and explains their waits.

package repl

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"pacss/internal/edit"
	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/internal/table"
	"pacss/kernel"
)

// maxExplained is how many actors why goes through.
const maxExplained = 20

func nameOf(who model.Who) string {
	if who.ID == 0 {
		return who.Name
	}
	return fmt.Sprintf("#%d %s", who.ID, who.Name)
}

func blockOf(actor model.ActorState) string {
	if actor.Node == nil || actor.Node.Statement == nil {
		return ""
	}
	return readable.Shorten(edit.Head(actor.Node.Statement), 40) + " (" + placeOf(actor.Node.Statement.Span) + ")"
}

// doing says what an actor does, for how long it has waited, and until when it will be busy.
func (p *prompt) doing(actor model.ActorState) string {
	text := actor.Doing
	if strings.HasPrefix(text, "at ") { // its block is shown anyway
		text = "busy"
	}
	if actor.WaitsFor != "" {
		text += " since " + p.clock(actor.Since)
	}
	if actor.Until != kernel.Never {
		text += " until " + p.clock(actor.Until)
	}
	return text
}

// units returns the activators' units.
func (p *prompt) units() []model.ActorState {
	count := 0
	for _, thing := range p.session.Run().Things() {
		if table.Is(thing.Kind, table.Processor) {
			count += int(thing.Capacity)
		}
	}
	return slices.DeleteFunc(p.session.Run().Actors(count), func(actor model.ActorState) bool { return actor.ID != 0 })
}

func (p *prompt) showActors(most int, units bool) {
	actors := p.units()
	if !units {
		actors = p.session.Run().Actors(len(actors) + most + 1)[len(actors):]
	}
	rows := readable.Each(actors, func(actor model.ActorState) []string {
		return []string{nameOf(actor.Who), blockOf(actor), p.doing(actor), strings.Join(actor.Holds, ", ")}
	})
	p.table(most, []string{"who", "block", "state", "holds"}, rows)
}

func (p *prompt) transaction(id int) (model.ActorState, error) {
	actor, ok := p.session.Run().Actor(int64(id))
	if !ok {
		return actor, fmt.Errorf("there is no transaction #%d now; show transactions lists them", id)
	}
	return actor, nil
}

func (p *prompt) showTransaction(id int) error {
	actor, err := p.transaction(id)
	if err != nil {
		return err
	}
	facts := [][]string{
		{"state", p.doing(actor)}, {"block", blockOf(actor)}, {"holds", strings.Join(actor.Holds, ", ")},
		{"born", p.clock(actor.Born)}, {"class", actor.Class}, {"priority", formatValue(actor.Priority)},
	}
	if actor.Parent != 0 {
		facts = append(facts, []string{"parent", fmt.Sprintf("#%d", actor.Parent)})
	}
	for _, name := range slices.Sorted(maps.Keys(actor.Attributes)) {
		facts = append(facts, []string{"job." + name, formatValue(actor.Attributes[name])})
	}
	p.table(maxRows, []string{nameOf(actor.Who), ""}, slices.DeleteFunc(facts, func(fact []string) bool { return fact[1] == "" }))
	return nil
}

func (p *prompt) why(c call) error {
	id, ok := count(c.text, 0)
	if !ok {
		return misuse("why")
	}
	actor, err := p.transaction(id)
	if err != nil {
		return err
	}
	p.explain(actor, nil, map[string]bool{})
	return nil
}

// explain follows the waits from an actor, which those of the chain wait for.
func (p *prompt) explain(actor model.ActorState, chain []string, told map[string]bool) {
	name, indent := nameOf(actor.Who), strings.Repeat("  ", len(chain))
	if slices.Contains(chain, name) {
		p.printf("%s%s closes a circle: these wait for each other", indent, name)
	}
	if told[name] {
		return
	}
	told[name] = true
	p.printf("%s%s is %s", indent, name, strings.TrimSuffix(p.doing(actor)+", at "+blockOf(actor), ", at "))
	if len(actor.Blockers) == 0 {
		return
	}
	names := readable.Each(actor.Blockers[:min(len(actor.Blockers), maxExplained)], nameOf)
	if more := len(actor.Blockers) - len(names); more > 0 {
		names = append(names, fmt.Sprintf("%d more", more))
	}
	switch {
	case actor.WaitsFor == "":
		p.printf("%sit waits for %s", indent, readable.List(names))
	case table.Is(p.kindOf(actor.WaitsFor), table.Feeds):
		p.printf("%s%s is served by %s", indent, actor.WaitsFor, readable.List(names))
	default:
		p.printf("%s%s is held by %s", indent, actor.WaitsFor, readable.List(names))
	}
	for _, who := range actor.Blockers {
		if len(told) >= maxExplained {
			return
		}
		if blocker, ok := p.actor(who); ok {
			p.explain(blocker, append(chain, name), told)
		}
	}
}

func (p *prompt) actor(who model.Who) (model.ActorState, bool) {
	if who.ID != 0 {
		return p.session.Run().Actor(who.ID)
	}
	units := p.units()
	if i := slices.IndexFunc(units, func(unit model.ActorState) bool { return unit.Name == who.Name }); i >= 0 {
		return units[i], true
	}
	return model.ActorState{}, false
}

// This file tells, from their words alone, what the blocks that a survey can't read might do.

package analytic

import (
	"slices"
	"strings"

	"pacss/internal/model"
	"pacss/internal/table"
	"pacss/lang"
)

// changes is what any block of a model may change during a run.
type changes struct {
	capacities    map[string]bool
	allCapacities bool
	priorities    bool
	cancels       bool // a join may cancel children
	interrupts    bool // a handler may end an activator's service early
}

// anyWithin reports whether a test holds for a node, or for any in its bodies and the flows that it calls.
func (s *system) anyWithin(n *model.Node, test func(*model.Node) bool) bool {
	s.spend(entryCost)
	return test(n) || slices.ContainsFunc(slices.Concat(n.Body, n.Else, slices.Concat(n.Arms...)), func(part *model.Node) bool {
		return s.anyWithin(part, test)
	})
}

func (s *system) eachWithin(n *model.Node, visit func(*model.Node)) {
	s.anyWithin(n, func(part *model.Node) bool {
		visit(part)
		return false
	})
}

func (v *survey) findChanges() {
	v.capacities = map[string]bool{}
	for _, declaration := range v.net.Outline() {
		v.at = declaration
		v.eachWithin(declaration, func(n *model.Node) {
			v.cancels = v.cancels || has(n, "cancel")
			v.interrupts = v.interrupts || table.Is(n.Word, table.Handler)
			if table.Is(n.Word, table.Assigns|table.Updates) {
				for _, target := range targetsOf(n) {
					v.noteAssignment(n, target)
				}
			} else if table.Is(n.Word, table.Resizes) {
				v.noteResizing(principal(n).Things)
			}
		})
	}
}

func (v *survey) noteAssignment(n *model.Node, target lang.Expr) {
	member, isMember := target.(*lang.Member)
	switch {
	case isMember && strings.EqualFold(member.Name.Name, "servers"):
		v.noteResizing(n.Eval(member.Of).Things)
	case isMember && strings.EqualFold(member.Name.Name, "priority"):
		v.priorities = true
	}
}

func (c *changes) noteResizing(things []string) {
	c.allCapacities = c.allCapacities || len(things) == 0
	for _, name := range things {
		c.capacities[name] = true
	}
}

// isFixed reports whether a station serves all who come, with a capacity and a speed that never change.
func (v *survey) isFixed(st *station) bool {
	resized := v.allCapacities || v.capacities[st.name()]
	interrupted := st.activator != nil && v.interrupts
	return keepsAll(st.node) && st.varying == nil && st.capacity() > 0 && !resized && !interrupted
}

// keepsAll reports whether a resource or a semaphore never turns anyone away.
func keepsAll(n *model.Node) bool {
	return !has(n, "limit") && slices.Contains([]string{"none", "resume", "restart"}, choice(n, "preempt", "none"))
}

// markUnread notes all that may be visited from within a node.
func (v *survey) markUnread(n *model.Node) {
	if v.assumption != allGoOn {
		return // the other assumptions lose sight of more, and need no such list
	}
	v.eachWithin(n, func(part *model.Node) {
		if part.Name != "" || table.Is(part.Word, table.Fetches) {
			return // these bring no work by themselves
		}
		for _, arg := range part.Args {
			for _, name := range arg.Things {
				v.unread[name] = true
			}
		}
		// Its svcs are not among its parts.
		v.allUnread = v.allUnread || part.Word == "execute"
	})
}

// leadsElsewhere reports whether a block may lead to others than its own and the next, and so add to their visits.
func leadsElsewhere(n *model.Node) bool {
	return table.Is(n.Word, table.Jumps|table.Breaks) || table.Is(n.Word, table.Calls) && n.Body == nil && n.Arms == nil
}

// mayDetain reports whether a block by itself may keep a transaction.
func mayDetain(n *model.Node) bool {
	return !slices.Contains([]string{"if", "case", "choose", "chance", "when", "otherwise", "repeat", "call", "measure",
		"set", "add", "tally", "probe", "trace", "untrace", "signal", "raise"}, n.Word)
}

// mayDivert reports whether a block by itself may keep a transaction from the next one, other than by detaining it.
func (v *survey) mayDivert(n *model.Node) bool {
	switch n.Word {
	case "delay", "await", "while", "release", "deallocate":
		return false
	case "join":
		return has(n, "count") || n.Statement.Else != nil
	case "use", "io", "with", "seize", "allocate", "wait":
		things := principal(n).Things
		refuses := func(name string) bool { return !keepsAll(v.declared[name]) }
		return has(n, "patience") || len(things) == 0 || slices.ContainsFunc(things, refuses)
	}
	return mayDetain(n) || leadsElsewhere(n)
}

// This file makes stations of facilities, storages, peripherals, and queues with their activators.

package analytic

import (
	"slices"
	"strings"

	"pacss/internal/analytic/queueing"
	"pacss/internal/expr"
	"pacss/internal/model"
	"pacss/lang"
)

// A station is a line with its servers.
type station struct {
	node       *model.Node
	activator  *model.Node // that serves a queue
	servers    int
	discipline string
	preempt    string
	limit      int // negative for none
	speed      float64
	varying    *model.Operand // the speed, if it is no constant
	overheads  []overhead

	index    int // among the system's
	holdings []*span
	sites    []site
	followed bool // a transaction may go on from here to some station

	theory   theory
	refusals float64 // the chance that its limit refuses an arrival
	sojourns map[*flow]queueing.Sojourn
	busy     float64 // mean servers, which is needed if the speed varies
}

type overhead struct {
	node *model.Node
	time model.Operand
}

// A site is a block that visits a station, as one flow reaches it.
type site struct {
	walker
	node  *model.Node
	work  expr.Law
	units float64 // that it holds across other blocks; 0 if it is served
}

func (st *station) name() string { return st.node.Name }

// written returns the place of an argument of the station's declaration.
func (st *station) written(name string) lang.Span {
	if arg, ok := st.node.Arg(name); ok {
		return arg.Expr.Where()
	}
	return st.node.Statement.Word.Span
}

func (s *system) stationsOf(n *model.Node) []*station {
	if known := s.byName[n.Name]; known != nil {
		return known
	}
	st := station{node: n, servers: 1, speed: 1, limit: int(constant(n, "limit", -1)),
		discipline: choice(n, "discipline", "fcfs"), preempt: choice(n, "preempt", "none")}
	units := 1
	switch n.Word {
	case "facility":
		only(n, "name", "servers", "discipline", "preempt", "quantum", "overhead", "speed", "limit")
		st.servers = int(constant(n, "servers", 1))
		speed, ok := n.Arg("speed")
		if ok && !speed.Constant {
			st.varying = &speed
		} else {
			st.speed = constant(n, "speed", 1)
		}
		if st.speed <= 0 {
			refuseAt(speed.Expr.Where(), "at this speed nothing is ever served")
		}
		if time, ok := n.Arg("overhead"); ok && lawOf(time).Mean > 0 {
			st.overheads = []overhead{{n, time}}
		}
	case "storage":
		only(n, "name", "capacity", "policy")
	case "peripheral":
		only(n, "name", "units", "channels", "access", "transfer")
		units = int(constant(n, "units", 1))
	case "queue":
		only(n, "name", "discipline", "limit")
		s.findActivator(&st)
	default:
		refuseKind(n)
	}
	if st.servers < 1 {
		refuse(n, "%s has no servers", n.Name)
	}
	s.spend(blockCost * float64(units))
	for range units {
		unit := st
		unit.index = len(s.stations)
		unit.sojourns = map[*flow]queueing.Sojourn{}
		s.byName[n.Name], s.stations = append(s.byName[n.Name], &unit), append(s.stations, &unit)
	}
	return s.byName[n.Name]
}

func (s *system) findActivator(st *station) {
	s.spend(float64(entryCost * len(s.order)))
	for _, n := range s.order {
		if n.Word != "activator" {
			continue
		}
		queue, sliced, overheads := readActivator(n)
		if queue != st.name() {
			continue
		}
		if st.activator != nil {
			refuse(n, "%s and %s both serve %s; make them one activator with count=", st.activator.Name, n.Name, queue)
		}
		st.activator, st.servers, st.overheads = n, int(constant(n, "count", 1)), overheads
		if sliced {
			st.discipline = "rr"
		}
	}
	if st.activator == nil {
		refuse(st.node, "no activator serves %s", st.name())
	}
}

// readActivator accepts a plain dispatcher: dequeue, any delays, serve, and resume or go round again.
func readActivator(n *model.Node) (queue string, sliced bool, overheads []overhead) {
	only(n, "name", "count")
	at, rest := n, n.Body
	next := func(word string) bool {
		if len(rest) > 0 {
			at = rest[0]
			if at.Word == word {
				rest = rest[1:]
				return true
			}
		}
		return false
	}
	plain := next("dequeue") && len(at.Args) == 1 && len(principal(at).Things) == 1
	if plain {
		queue = principal(at).Things[0]
		for next("delay") {
			overheads = append(overheads, overhead{at, principal(at)})
		}
		plain = next("serve")
	}
	if plain {
		only(at, "quantum", "account")
		sliced = has(at, "quantum")
		plain = !sliced && next("resume") || next("if") && resumesWhenDone(at, queue)
	}
	if !plain || len(rest) > 0 {
		refuse(at, "the formulas take only an activator of the form { dequeue q; serve; resume }")
	}
	return queue, sliced, overheads
}

// resumesWhenDone recognises: if outcome == "done" { resume } else { enqueue queue }
func resumesWhenDone(n *model.Node, queue string) bool {
	test := strings.Join(strings.Fields(principal(n).Expr.Where().Text()), "")
	return test == `outcome=="done"` && len(n.Body) == 1 && n.Body[0].Word == "resume" && len(n.Else) == 1 &&
		n.Else[0].Word == "enqueue" && len(n.Else[0].Args) == 1 && slices.Equal(n.Else[0].Args[0].Things, []string{queue})
}

// This file holds the blocks that work on facilities: use, seize and release, and with, which also takes storage.

package blocks

import (
	"slices"
	"strings"

	"pacss/internal/compile"
	"pacss/internal/engine"
	"pacss/internal/model"
	"pacss/internal/resource"
	"pacss/internal/table"
)

func init() {
	servers := table.Option("servers", model.Number, "1", "how many it needs at once")
	compile.Block(table.Entry{
		Word: "with", Group: "resources", Order: -2, Body: model.Blocks, Else: true, Traits: table.Serves,
		Example: "with memory, 8 { delay 1s }",
		Help:    "Takes servers or units, runs the body, and gives them back however the body is left.",
		Args: []model.Arg{
			table.Target("resource", "what to take from", "facility", "storage"),
			table.Positional("units", model.Number, "1", "how many, of a storage"),
			table.Option("servers", model.Number, "1", "how many, of a facility"),
			table.Patience, table.Account,
		},
	}, compileWith)
	compile.Block(table.Entry{
		Word: "use", Group: "resources", Order: 1, Else: true, Example: "use cpu, exponential(5ms)", Traits: table.Waits | table.Serves,
		Template: "use <facility>, exponential(500ms)",
		Help:     "Queues at a facility, is served, and leaves.",
		Args: []model.Arg{
			table.Target("facility", "where", "facility"), table.Required("work", model.Time, "the time it takes at speed 1"),
			servers, table.Patience, table.Account,
		},
	}, compileUse)
	compile.Block(table.Entry{
		Word: "seize", Group: "resources", Order: 1, Else: true, Example: "seize lock", Traits: table.Serves,
		Help: "Takes servers, and holds them across other blocks until release.",
		Args: []model.Arg{table.Target("facility", "where", "facility"), servers, table.Patience, table.Account},
	}, func(s *compile.Statement) { s.EmitElse(emitSeize(s, s.Target("facility"), "servers")) })
	compile.Block(table.Entry{
		Word: "release", Group: "resources", Order: 1, Example: "release lock", Traits: table.Instant | table.Undoes | table.Serves,
		Help: "Gives back the servers of the latest seize of a facility.",
		Args: []model.Arg{table.Target("facility", "where", "facility")},
	}, compileRelease)
}

func compileUse(s *compile.Statement) {
	which, work := s.Target("facility").Selector(), s.Duration("work")
	var servers func() int
	if s.Has("servers") {
		servers = s.Count("servers", 1, 1, maxServers)
	}
	o := s.EmitWait()
	o.DefineUse(which, work, servers)
	if servers == nil && which.Fixed != nil { // or a source would have to pool the cells of a whole array
		s.Configure(func() { o.NoteIfLast(which.Fixed) })
	}
}

// useOnly names the disciplines under which servers can't be held.
var useOnly = [...]string{resource.Sharing: "ps", resource.RoundRobin: "rr", resource.SJF: "sjf", resource.SRPT: "srpt", resource.Keyed: ""}

const cantBeHeld = "%s serves by %s, which must know each job's work, so it can't be held; write use instead"

func emitSeize(s *compile.Statement, ref compile.Reference, amount string) (failed *engine.Op) {
	for i, sym := range ref.Candidates {
		if i > 0 && sym.Syntax == ref.First().Syntax && len(ref.Candidates) > 100 {
			continue // the run checks every one
		}
		if declared := s.Peek(sym); declared.Has("discipline") && declared.Ranker("discipline") == nil {
			if word := useOnly[disciplines[strings.ToLower(declared.Word(declared.Arg("discipline")))]]; word != "" {
				s.Complain(s.Given[0].Name, cantBeHeld, sym.Name, word)
			}
		}
	}
	r, which, servers := s.Run, ref.Selector(), s.Count(amount, 1, 1, maxServers)
	o, failed := s.EmitRequest()
	o.Withdraw = engine.WithdrawFromFacility
	o.Wake = func(t *engine.Txn) *engine.Op {
		if t.Refused() {
			return o.Refuse(t)
		}
		r.Hold(t, float64(t.Servers), false)
		return o.Next
	}
	o.Run = func(t *engine.Txn) *engine.Op {
		e := which.Get()
		f := engine.FacilityOf(e)
		if word := useOnly[f.Line.Rules().Discipline]; word != "" {
			r.Fail(cantBeHeld, e.Name, word)
		}
		t.Work = 0
		r.AskForServers(t, e, servers())
		if f.Seize(&t.Request) {
			return o.Wake(t)
		}
		return nil
	}
	return failed
}

func compileRelease(s *compile.Statement) {
	r, which := s.Run, s.Target("facility").Selector()
	s.Do(func(t *engine.Txn) {
		e := which.Get()
		for i, h := range slices.Backward(t.Holdings()) {
			if h.Of == e {
				r.GiveBack(t, i, h.Amount, true)
				return
			}
		}
		r.Fail("%s releases %s, which it does not hold; seize it first (a child doesn't inherit its parent's holdings)", t, e.Name)
	})
}

func compileWith(s *compile.Statement) {
	var failed *engine.Op
	ref := s.Target("resource")
	switch {
	case s.Has("units") && s.Has("servers"):
		s.Complain("servers", "give the amount once")
		fallthrough
	case ref.Kind() != "facility":
		if s.Has("servers") {
			s.Complain("servers", "a storage has units, not servers; write: with %s, 2 { }", s.Where("resource").Text())
		}
		failed = emitAllocate(s, ref)
	case s.Has("units"):
		failed = emitSeize(s, ref, "units")
	default:
		failed = emitSeize(s, ref, "servers")
	}
	s.Emit().DefineLoan()
	s.EmitFramedBody()
	s.EmitElse(failed)
}

// markResizable notes that a block changes the capacity of whatever ref may mean.
func markResizable(s *compile.Statement, ref compile.Reference) {
	s.Configure(func() {
		for _, sym := range ref.Candidates {
			sym.Entity.Resizable = true
		}
	})
}

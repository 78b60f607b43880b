// This file holds the facility declaration, and what other lines share with it.

package blocks

import (
	"pacss/internal/compile"
	"pacss/internal/engine"
	"pacss/internal/expr"
	"pacss/internal/model"
	"pacss/internal/resource"
	"pacss/internal/stats"
	"pacss/internal/table"
)

const maxServers = 1_000_000_000

func init() {
	compile.Define(table.Entry{
		Word: "facility", Group: "resources", Example: "facility cpu, servers=4", Traits: table.Resource | table.Waitable, Verb: "use",
		Help: "Servers and their waiting line.",
		Args: []model.Arg{
			table.ArrayName,
			table.Option("servers", model.Number, "1", "how many; it follows what it reads"),
			table.OneOf("discipline", "orders those of equal priority; also a Starlark function that ranks a job",
				"fcfs", "lcfs", "random", "sjf", "srpt", "rr", "ps"),
			table.OneOf("preempt", "whether a higher priority displaces a job in use, and what becomes of its work", "none", "resume", "restart"),
			table.Option("quantum", model.Time, "", "the longest slice of service under rr"),
			table.Option("overhead", model.Time, "0", "paid before every slice"),
			table.Option("speed", model.Number, "1", "work done a second; it follows what it reads, and 0 halts service"),
			table.Limit,
			table.OneOf("shrink", "whether servers that are removed finish their jobs first, or displace them as preempt says", "finish", "preempt"),
		},
	}, compile.Meaning{Create: createFacility, Compile: compileFacility}, engine.Kind{
		Properties: map[string]func(*engine.Entity) float64{
			"length":  func(e *engine.Entity) float64 { return float64(engine.FacilityOf(e).Len()) },
			"servers": func(e *engine.Entity) float64 { return float64(engine.FacilityOf(e).Servers()) },
			"queue":   func(e *engine.Entity) float64 { return waitingIn(engine.FacilityOf(e).Outlook()) },
			"busy":    func(e *engine.Entity) float64 { return amountIn(engine.FacilityOf(e).Outlook()) },
		},
		Metrics: func(e *engine.Entity) {
			f := engine.FacilityOf(e)
			e.AddRatio("utilization", &f.Busy, &f.Available)
			e.AddLevel("queue", &f.Line.Length)
			e.AddLevel("length", &f.Present)
			e.AddLevel("servers", &f.Available)
		},
		Service: true, ObservedAtEnd: true,
		Visits: func(registry *stats.Registry, o stats.Owner, c *engine.Cell) {
			registerService(registry, o, c)
			registry.Count(o, "refused", &c.Refused)
			registry.Count(o, "preempted", &c.Preempted)
		},
		Describe: func(e *engine.Entity, state *model.ThingState) {
			waiting, busy := engine.FacilityOf(e).Outlook()
			state.Waiting, state.Busy, state.Capacity = waiting, float64(busy), float64(engine.FacilityOf(e).Servers())
		},
		Line: func(e *engine.Entity) (int, bool) {
			f := engine.FacilityOf(e)
			waiting, bounded := engine.LineOf(&f.Line)
			return max(waiting, f.Len()-f.Servers()), bounded // under ps nobody is in the line
		},
	})
}

// waitingIn and amountIn pick a result of a resource's Outlook.
func waitingIn[T int | float64](waiting int, _ T) float64 { return float64(waiting) }
func amountIn[T int | float64](_ int, amount T) float64   { return float64(amount) }

func registerService(registry *stats.Registry, o stats.Owner, c *engine.Cell) {
	registry.Rate(o, "throughput", &c.Response)
	registry.Series(o, "response", stats.Seconds, &c.Response)
	registerWait(registry, o, c)
}

func registerStays(registry *stats.Registry, o stats.Owner, c *engine.Cell) {
	registerWait(registry, o, c)
	registry.Count(o, "refused", &c.Refused)
}

func registerWait(registry *stats.Registry, o stats.Owner, c *engine.Cell) {
	registry.Series(o, "wait", stats.Seconds, &c.Wait)
	registry.Count(o, "reneged", &c.Reneged)
	stats.RegisterLoss(registry, o, &c.Wait, &c.Abandoned, &c.Refused, &c.Reneged)
}

var disciplines = map[string]resource.Discipline{
	"fcfs": resource.FCFS, "lcfs": resource.LCFS, "random": resource.Random, "sjf": resource.SJF,
	"srpt": resource.SRPT, "rr": resource.RoundRobin, "ps": resource.Sharing,
}

// rulesOf compiles the discipline and limit of a line. Only one that goes by priority may be ranked by a script.
func rulesOf(s *compile.Statement, byPriority bool) (rules resource.Rules, rank func() float64) {
	rules = resource.Rules{ByPriority: byPriority, Limit: s.Size("limit", resource.NoLimit, 0, compile.MaxWhole)}
	if ranker := s.Ranker("discipline"); ranker != nil && byPriority {
		rules.Discipline = resource.Keyed
		return rules, ranker.Rank(s, s.Where("discipline")).Num
	}
	rules.Discipline = disciplines[s.Choice("discipline")]
	if rules.Discipline == resource.Random {
		rules.Stream = s.StreamFor("order")
	}
	return rules, nil
}

func createFacility(s *compile.Statement, e *engine.Entity) {
	f := &engine.Facility{Declared: -1}
	f.Init(&s.Run.World)
	e.State, e.Changed = f, &f.Line.Changed
}

func compileFacility(s *compile.Statement) {
	e, f := s.Entity, engine.FacilityOf(s.Entity)
	servers, speed := s.Condition("servers"), s.Condition("speed")
	preemptions := map[string]resource.Preemption{"resume": resource.Resume, "restart": resource.Restart}
	service := resource.Service{
		Quantum: s.ConstantTime(s.Arg("quantum"), "quantum"), Overhead: s.ConstantTime(s.Arg("overhead"), "overhead"),
		Speed: 1, Varies: !speed.Const, Preemption: preemptions[s.Choice("preempt")], Sheds: s.Choice("shrink") == "preempt",
	}
	rules, rank := rulesOf(s, true)
	service.Rules = rules
	checkService(s, &service)
	s.NoteFeedback(speed)
	s.NoteFeedback(servers)
	resize := compileServers(s, servers)
	currentSpeed := s.Amount(speed, s.Where("speed"), "the speed")
	if f.Len() > 0 && (service.Discipline == resource.Sharing) != (f.Line.Rules().Discipline == resource.Sharing) {
		s.Errorf(s.Symbol.Span, "%s has jobs, so it can't change to or from ps now; let it drain, or reset", e.Name)
	}
	s.Configure(func() {
		e.StopFollowing()
		if !service.Varies {
			service.Speed = currentSpeed()
		}
		if !speed.Const || !servers.Const {
			followCapacity(e, speed, servers, currentSpeed, resize)
		}
		f.Rank = rank
		f.Configure(service, e.Run.InServiceAt(e))
		if servers.Const {
			resize()
		}
	})
	if !servers.Const {
		s.Configure(func() { e.Resizable = true })
		s.Start(resize) // by then all that it reads has its first value
	}
}

// compileServers returns what gives the facility its declared servers, if those have changed. Until they do, a
// number that a block has set stands.
func compileServers(s *compile.Statement, servers expr.Value) func() {
	f, count := engine.FacilityOf(s.Entity), func() int { return 0 }
	if servers.Type != expr.Invalid {
		count = s.Count("servers", 1, 0, maxServers)
	}
	return func() {
		if n := count(); n != f.Declared {
			f.SetServers(n)
			f.Declared = n
		}
	}
}

// followCapacity makes a facility follow what its speed and its servers read.
func followCapacity(e *engine.Entity, speed, servers expr.Value, currentSpeed func() float64, resize func()) {
	f, reads := engine.FacilityOf(e), speed.Reads
	reads.Merge(servers.Reads)
	e.FollowWith(reads, &engine.Follower{
		First: resize,
		React: func() {
			resize()
			f.SetSpeed(currentSpeed())
		},
		Waits: func() bool { return f.Len() > 0 || !servers.Const && e.IsAwaited() },
	})
}

// checkService refuses options that don't go together, and settles those that follow from others.
func checkService(s *compile.Statement, service *resource.Service) {
	refuse := func(arg, message string) {
		if !s.IsUnknown(s.Arg("discipline")) {
			s.Complain(arg, "%s", message)
		}
	}
	switch sliced := service.Discipline == resource.RoundRobin; {
	case sliced && !s.Has("quantum"):
		refuse("discipline", "rr needs a quantum; add one, as in quantum=10ms")
	case sliced && service.Quantum == 0 && !s.IsUnknown(s.Arg("quantum")):
		refuse("quantum", "the quantum must be at least one tick; for the limit of ever smaller ones use discipline=ps")
	case !sliced && service.Quantum > 0 && s.Has("discipline") && s.Word(s.Arg("discipline")) != s.Where("discipline").Text():
		service.Quantum = 0 // the discipline is a param, and another value of it will need the quantum
	case !sliced && service.Quantum > 0:
		refuse("quantum", "a quantum needs discipline=rr; add that, or remove the quantum")
	}
	switch discipline := service.Discipline; {
	case discipline == resource.Sharing && service.Overhead > 0:
		refuse("overhead", "ps has no slices to pay an overhead for; add it to the work, or use rr")
	case discipline == resource.Sharing && service.Preemption != resource.NoPreemption:
		refuse("preempt", "ps serves everyone at once and displaces nobody; remove preempt")
	case discipline == resource.SRPT && service.Preemption == resource.NoPreemption:
		service.Preemption = resource.Resume
	case service.Sheds && discipline != resource.Sharing && service.Preemption == resource.NoPreemption && !s.IsUnknown(s.Arg("preempt")):
		refuse("shrink", "shrink=preempt displaces jobs as preempt= says, and that is none; add preempt=resume or preempt=restart")
	}
}

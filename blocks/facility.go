// This file holds the facility declaration.

package blocks

import (
	"slices"
	"strings"

	"pacss/internal/expr"
	"pacss/internal/model"
	"pacss/internal/resource"
	"pacss/internal/stats"
)

func init() {
	define(entry{
		Entry: model.Entry{
			Word: "facility", Group: "resources", Example: "facility cpu, servers=4",
			Help: "Servers and their waiting line.",
			Args: []model.Arg{
				newName("its name, with [n] for an array"),
				option("servers", model.Number, "1", "how many"),
				oneOf("discipline", "orders those of equal priority; also a Starlark function that ranks a job",
					"fcfs", "lcfs", "random", "sjf", "srpt", "rr", "ps"),
				oneOf("preempt", "whether a higher priority displaces a job in use, and what becomes of its work", "none", "resume", "restart"),
				option("quantum", model.Time, "", "the longest slice of service under rr"),
				option("overhead", model.Time, "0", "paid before every slice"),
				option("speed", model.Number, "1", "work done a second; it follows what it reads, and 0 halts service"),
				limitArg,
			},
		},
		arrays: true, compile: compileFacility,
		create: func(s *site, th *thing) {
			f := new(facility)
			f.Init(&s.run.world)
			th.state, th.changed = f, &f.Line.Changed
		},
		properties: map[string]func(*thing) float64{
			"length":  func(th *thing) float64 { return float64(facilityOf(th).Len()) },
			"servers": func(th *thing) float64 { return float64(facilityOf(th).Servers()) },
			"queue":   func(th *thing) float64 { waiting, _ := facilityOf(th).Outlook(); return float64(waiting) },
			"busy":    func(th *thing) float64 { _, busy := facilityOf(th).Outlook(); return float64(busy) },
		},
		metrics: func(r *run, th *thing) {
			f := facilityOf(th)
			r.ratio(th, "utilization", &f.Busy, &f.Available)
			r.level(th, "queue", &f.Line.Length)
			r.level(th, "length", &f.Present)
		},
		visits: func(registry *stats.Registry, o stats.Owner, c *cell) {
			registerService(registry, o, c)
			registry.Count(o, "refused", &c.refused)
			registry.Count(o, "preempted", &c.preempted)
		},
		describe: func(th *thing, state *model.ThingState) {
			waiting, busy := facilityOf(th).Outlook()
			state.Waiting, state.Busy, state.Capacity = waiting, float64(busy), float64(facilityOf(th).Servers())
		},
	})
}

func registerService(registry *stats.Registry, o stats.Owner, c *cell) {
	registry.Rate(o, "throughput", &c.response)
	registry.Series(o, "response", stats.Seconds, &c.response)
	registerWait(registry, o, c)
}

func registerWait(registry *stats.Registry, o stats.Owner, c *cell) {
	registry.Series(o, "wait", stats.Seconds, &c.wait)
	registry.Count(o, "reneged", &c.reneged)
}

type facility struct {
	resource.Facility
	rank       func() float64 // of the current transaction, under a Starlark discipline
	discipline string
	declared   int // the servers in the text; a block may have set others since
	configured bool
}

func facilityOf(th *thing) *facility { return th.state.(*facility) }

var disciplines = map[string]resource.Discipline{
	"fcfs": resource.FCFS, "lcfs": resource.LCFS, "random": resource.Random, "sjf": resource.SJF,
	"srpt": resource.SRPT, "rr": resource.RoundRobin, "ps": resource.Sharing,
}

// rules compiles the discipline and limit of a line. rank is set if the discipline is a script's.
func (s *site) rules(byPriority bool) (rules resource.Rules, rank func() float64) {
	rules = resource.Rules{ByPriority: byPriority, Limit: s.size("limit", resource.NoLimit, 0, maxWhole)}
	if script := s.scriptDiscipline(); script != nil {
		ranker := *s
		ranker.candidate = true
		rules.Discipline = resource.Keyed
		return rules, script.rank(&ranker, s.arg("discipline").Where()).Num
	}
	if rules.Discipline = disciplines[s.choice("discipline")]; rules.Discipline == resource.Random {
		rules.Stream = s.streamFor("order")
	}
	return rules, nil
}

func (s *site) scriptDiscipline() *custom {
	if !s.has("discipline") || s.entry.Word == "semaphore" {
		return nil
	}
	in, _ := s.unbind(s.arg("discipline"))
	sym := in.scope.lookup(s.word(s.arg("discipline")))
	if sym == nil || sym.custom == nil || sym.custom.rank == nil {
		return nil
	}
	s.used[sym.span] = true
	return sym.custom
}

// disciplineOf returns a facility's discipline as declared, in lower case.
func (b *builder) disciplineOf(sym *symbol) (discipline string) {
	s := b.siteOf(sym)
	b.statements--
	b.quietly(func() {
		if s.read() && s.has("discipline") && s.scriptDiscipline() == nil {
			discipline = strings.ToLower(s.word(s.arg("discipline")))
		}
	})
	return discipline
}

func takesUseOnly(discipline string) bool {
	return slices.Contains([]string{"ps", "rr", "sjf", "srpt"}, discipline)
}

func compileFacility(s *site) {
	r, th, f := s.run, s.thing, facilityOf(s.thing)
	servers, speed := s.size("servers", 1, 0, maxServers), s.condition("speed")
	service := resource.Service{
		Quantum: s.constantTime(s.arg("quantum"), "quantum"), Overhead: s.constantTime(s.arg("overhead"), "overhead"),
		Speed: 1, Varies: !speed.Const,
		Preemption: resource.Preemption(slices.Index(s.spec("preempt").Choices, s.choice("preempt"))),
	}
	var rank func() float64
	service.Rules, rank = s.rules(true)
	s.checkService(&service)
	currentSpeed := speed.Num
	if s.has("speed") {
		currentSpeed = s.amount(speed, s.arg("speed").Where(), "the speed")
	}
	if sharing := resource.Sharing; f.Len() > 0 && (service.Discipline == sharing) != (f.Line.Rules().Discipline == sharing) {
		s.Errorf(s.symbol.span, "%s has jobs, so it can't change to or from ps now; let it drain, or reset", th.name)
	}
	discipline := s.disciplineOf(s.symbol)
	s.configure(func() {
		if th.stopFollowing(); service.Varies {
			th.follow(speed.Reads, func() { f.SetSpeed(currentSpeed()) })
		} else {
			service.Speed = currentSpeed()
		}
		f.rank, f.discipline = rank, discipline
		f.Configure(service, r.inServiceAt(th))
		if !f.configured || servers != f.declared {
			f.SetServers(servers)
		}
		f.declared, f.configured = servers, true
	})
}

func (s *site) checkService(service *resource.Service) {
	refuse := func(arg, format string) {
		if !s.has("discipline") || !s.isUnknown(s.arg("discipline")) {
			s.Errorf(s.arg(arg).Where(), "%s", format)
		}
	}
	switch discipline := service.Discipline; {
	case discipline == resource.RoundRobin && !s.has("quantum"):
		refuse("discipline", "rr needs a quantum; add one, as in quantum=10ms")
	case discipline == resource.RoundRobin && service.Quantum == 0 && !s.isUnknown(s.arg("quantum")):
		refuse("quantum", "the quantum must be at least one tick; for the limit of ever smaller ones use discipline=ps")
	case discipline != resource.RoundRobin && service.Quantum > 0 && s.has("discipline") && s.word(s.arg("discipline")) != s.arg("discipline").Where().Text():
		service.Quantum = 0 // the discipline is a param, and another value of it will need the quantum
	case discipline != resource.RoundRobin && service.Quantum > 0:
		refuse("quantum", "a quantum needs discipline=rr; add that, or remove the quantum")
	}
	switch discipline := service.Discipline; {
	case discipline == resource.Sharing && service.Overhead > 0:
		refuse("overhead", "ps has no slices to pay an overhead for; add it to the work, or use rr")
	case discipline == resource.Sharing && service.Preemption != resource.NoPreemption:
		refuse("preempt", "ps serves everyone at once and displaces nobody; remove preempt")
	case discipline == resource.SRPT && service.Preemption == resource.NoPreemption:
		service.Preemption = resource.Resume
	}
}

// inServiceAt lists the requests that a facility is serving, which there are only after an edit.
func (r *run) inServiceAt(th *thing) (requests []*resource.Request) {
	if facilityOf(th).Len() == 0 {
		return nil
	}
	if r.inService == nil {
		r.inService = map[*thing][]*resource.Request{}
		for _, t := range r.byAge() {
			if t.State == resource.Serving {
				r.inService[t.at] = append(r.inService[t.at], &t.Request)
			}
		}
	}
	return r.inService[th]
}

func amountOf(x float64, noun string) string {
	if x != 1 {
		noun += "s"
	}
	return expr.Format(x) + " " + noun
}

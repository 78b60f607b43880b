package engine_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// generator writes random models that use every block. Their times are mostly small whole numbers, so that
// things keep meeting at one instant.
type generator struct {
	*rand.Rand
	labels int
}

// room says what a body may hold.
type room struct {
	depth          int
	inLoop, inUnit bool
	noCalls        bool // of flows and processes, which could recurse
	paired         bool // between a taking and its giving back, so nothing may jump out
}

func (g *generator) pick(choices ...string) string { return choices[g.IntN(len(choices))] }

func (g *generator) maybe(text string) string { return g.pick("", "", text) }

func (g *generator) time() string {
	return g.pick("0", "1", "1", "2", "3", "randint(0, 3)", "randint(1, 5)", "exponential(1)", "0.5")
}

func (g *generator) model() string {
	held := func() string {
		return fmt.Sprintf("servers=%s, discipline=%s", g.pick("2", "3", "2", "3", "roster", "2 + x % 2"), g.pick("fcfs", "lcfs", "random")) +
			g.maybe(", preempt="+g.pick("resume", "restart")+g.pick("", ", shrink=preempt")) + g.maybe(", limit="+g.pick("0", "1", "3")) +
			g.maybe(", overhead=1") + g.maybe(", speed="+g.pick("2", "pace", "1 + x % 2", "tide"))
	}
	lines := []string{
		"var x = 0, pace = 1",
		"schedule roster, at=[0, 2, 3, 7, 9], values=[2, 0, 3, 1, 2]",
		"schedule tide, at=[0, 1, 3], values=[1, 0, 2]" + g.pick("", ", period=4"),
		"schedule slope, at=[0, 4], values=[0, 2], linear=true" + g.maybe(", period=6"),
		"facility f[2], " + held(),
		"facility g, " + held(),
		fmt.Sprintf("facility h, servers=%d, discipline=", 1+g.IntN(2)) +
			g.pick("ps", "rr, quantum=1", "rr, quantum=1, overhead=0.5", "sjf", "srpt", "sjf, preempt=resume") +
			g.maybe(", limit=2") + g.maybe(", speed="+g.pick("pace", "min(h.length, 3)")),
		"storage s, capacity=6, policy=" + g.pick("fcfs", "firstfit", "priority"),
		"storage heap, capacity=5",
		fmt.Sprintf("peripheral p, units=2, channels=%d, access=%s, transfer=%s", 1+g.IntN(2), g.time(), g.time()),
		"semaphore sem, initial=2, discipline=" + g.pick("fcfs", "random"),
		"queue q1" + g.pick("", ", discipline=lcfs", ", discipline=random", ", by=job.work", ", limit=1"),
		"queue q2",
		"sample line, g.length + q1.length + s.free, every=3",
		g.activator("a", "q1, q2"+g.maybe(", weights=[1, 2]")),
		g.activator("b", "q2"+g.maybe(", where=held.size < 2 + x % 2")),
		"interrupt low, on=a" + g.maybe(", reschedule=true") + g.body(room{depth: 2, inUnit: true, noCalls: true}),
		"interrupt high, on=a, priority=1" + g.maybe(", reschedule=true") + " { delay " + g.time() + " }",
		"flow part, n=1" + g.body(room{depth: 1, noCalls: true}),
		"svc read" + g.body(room{depth: 2, noCalls: true}),
		"svc write, wait=false" + g.body(room{depth: 2, noCalls: true}),
		"process work, interval=" + g.time() + g.pick(", svcs=2", ", svcs=3, time=3") + " { mix read=0.5, write=0.3, end=0.2 }",
		"source first { set job.size = 1; probe in }",
	}
	for i := range 2 + g.IntN(3) {
		timing := g.pick("count=3", "at=[0, 1, 1, 4]", "every=1, count=6", "rate=1, count=6", "rate=pace, count=4",
			"population=2, think=1, count=6", "when=x % 3 == 1, count=3",
			g.pick("rate=tide, count=4", "rate=slope * pace, count=4", "when=tide == 0, count=3", "when=recent(g.utilization, 2) > 0.2, count=2"))
		lines = append(lines, fmt.Sprintf("source s%d, %s, priority=%s%s", i, timing, g.pick("0", "1", "randint(0, 2)"), g.body(room{})))
	}
	if g.IntN(4) == 0 {
		lines = append(lines, "generation staff, terminals=2, pause=2, think=1, reply=1 { command one"+g.body(room{depth: 1})+"\nmix one=0.7, end=0.3 }")
	}
	// It ends most waits that the others would never end.
	return strings.Join(append(lines, "source keeper { repeat 30 { delay 2; add x, 1; signal sem }; set pace = 1, g.servers = 2; create heap, 50 }"), "\n")
}

func (g *generator) activator(name, queues string) string {
	work := g.pick("serve", "serve quantum=1", "within 1 { serve }", "mask low; serve quantum=2; unmask low", "delay 1; serve", "serve; use g, 1 else { }")
	if name != "a" && strings.Contains(work, "mask") {
		work = "serve"
	}
	return fmt.Sprintf("activator %s, count=%d { dequeue %s%s; %s; if held.work > 0 { enqueue %s } else { %s } }",
		name, 1+g.IntN(2), queues, g.maybe(", batch=2"), work, g.pick("q1", "q2"), g.pick("resume", "resume", "resume", "drop"))
}

func (g *generator) body(in room) string {
	in.depth++
	var blocks []string
	for range 1 + g.IntN(4) {
		blocks = append(blocks, g.block(in))
	}
	return " {\n" + strings.Join(blocks, "\n") + "\n}"
}

func (g *generator) block(in room) string {
	if in.depth < 4 && g.IntN(5) < 2 {
		return g.compound(in)
	}
	orElse := g.maybe(", patience="+g.time()) + g.pick("", " else { }", " else { delay 1 }")
	facility := g.pick("f[0]", "f[shortest(f)]", "f[job.number % 2]", "g")
	choices := []string{
		"delay " + g.time() + g.maybe(", account=busy"),
		"use " + facility + ", " + g.time() + g.maybe(", servers=2") + orElse,
		"use " + facility + ", " + g.time() + g.maybe(", account=busy") + orElse,
		"use h, " + g.time() + orElse,
		"io p" + orElse,
		"wait sem" + orElse,
		g.pick("signal sem", "add x, 1", "await x % 4 == "+g.pick("0", "job.size"), "set job.size = randint(0, 3)"),
		g.pick("set g.servers = randint(0, 3)", "set pace = randint(0, 2)", "set h.servers = randint(1, 2)", "set job.priority = randint(0, 2)"),
		g.pick("await tide != 1", "tally seen, recent("+g.pick("h.response.max", "f.queue.mean", "s0.loss")+", 3)", "delay slope"),
		g.pick("allocate heap, 2; destroy heap, 1; deallocate heap", "create heap, 1"),
		g.pick("tally sizes, job.size", "probe in", "probe out, since=in", "trace", "untrace", "interact", `set job.class = "other"`),
		"join" + g.pick("", " count=1", " count=2", " count=1, cancel=true", " last=true", " count=0, last=true, cancel=true") + g.maybe(" else { }"),
	}
	if !in.inUnit {
		choices = append(choices, "enqueue "+g.pick("q1", "q2")+", work="+g.time()+g.maybe(", prefer=[b]")+orElse)
	}
	if !in.noCalls {
		choices = append(choices, "call part, n="+g.pick("2", "job.size"), "execute work"+g.pick("", ", on=g", ", on=h", ", on=q1", ", on=q2"),
			g.pick("raise low", "raise high", "raise low, after=1", "raise high, after=2, unit=0", "cancel low"))
	}
	if !in.paired && g.IntN(3) == 0 {
		choices = append(choices, "if bernoulli(0.3) { "+g.pick("drop", "terminate")+" }")
	}
	if in.inLoop && !in.paired {
		choices = append(choices, "if bernoulli(0.5) { break }")
	}
	return g.pick(choices...)
}

func (g *generator) compound(in room) string {
	own, loop, paired := room{depth: in.depth, noCalls: in.noCalls}, in, in
	loop.inLoop, paired.paired = true, true
	paired.noCalls = true // a flow may terminate
	switch g.IntN(12) {
	case 0, 1:
		return "within " + g.time() + g.body(in) + g.pick("", " else { drop }", " else"+g.body(in))
	case 2, 3:
		return "fork count=" + g.pick("1", "2", "3") + g.body(own) + g.pick("", "\njoin", "\njoin count=1, cancel=true")
	case 4:
		return "spawn" + g.body(own)
	case 5:
		return "with " + g.pick("f[0]", "f[1]", "g", "s, 2", "s, 4") + g.maybe(", patience=2") + g.body(in)
	case 6:
		if g.IntN(2) == 0 {
			return "seize f[1]\nif true" + g.body(paired) + "\nrelease f[1]"
		}
		return "allocate s, 1\nif true" + g.body(paired) + "\ndeallocate s, 1"
	case 7:
		return g.pick("repeat 2", "while bernoulli(0.5)") + g.body(loop)
	case 8:
		return "measure span" + g.body(in)
	case 9:
		return "choose { chance 0.5" + g.body(in) + " otherwise" + g.body(in) + " }"
	case 10:
		return "case x % 2 { when 0" + g.body(in) + " }"
	}
	g.labels++
	label := g.labels
	return fmt.Sprintf("again%d: if g.busy < 2%s\nwith s, 1 { if bernoulli(0.3) { goto again%[1]d } }", label, g.body(in))
}

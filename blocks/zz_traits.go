// This file fills the shared table from this package's own, until each entry states its traits itself.

package blocks

import shared "pacss/internal/table"

var traits = map[string]shared.Traits{
	"import": shared.Setting | shared.TopOnly, "load": shared.Setting | shared.TopOnly,
	"model": shared.Setting | shared.TopOnly | shared.Single, "experiment": shared.Setting | shared.TopOnly | shared.Single,
	"require": shared.Setting | shared.TopOnly, "param": shared.Passive | shared.Setting, "submodel": shared.Passive | shared.Reusable,
	"instance": shared.Instance | shared.Passable | shared.Array,
	"source":   shared.Origin | shared.Routine | shared.Injectable | shared.Valued, "facility": shared.Resource | shared.Waitable,
	"storage": shared.Resource | shared.Pool | shared.Waitable, "peripheral": shared.Resource | shared.Waitable | shared.Impartial,
	"queue": shared.Line | shared.Waitable | shared.Feeds, "semaphore": shared.Line | shared.Gate | shared.Waitable | shared.Valued,
	"var": shared.Variable | shared.Valued | shared.Passive | shared.Array, "activator": shared.Processor | shared.Recurs,
	"interrupt": shared.Handler | shared.Passive | shared.Passable | shared.Recurs,
	"flow":      shared.Callable | shared.Passive | shared.Passable | shared.Reusable, "generation": shared.Origin | shared.Chain,
	"command": shared.Routine, "svc": shared.Routine | shared.Passive | shared.Impartial,
	"process": shared.Chain | shared.Passive | shared.Passable, "sample": shared.Series, "graph": shared.Graph | shared.Injectable,
	"net": shared.Graph, "task": shared.Fires | shared.Histogram | shared.Injectable, "transition": shared.Fires,
	"arc": shared.Store | shared.Injectable, "place": shared.Store | shared.Injectable, "repository": shared.Store | shared.Valued,

	"delay": shared.Waits, "use": shared.Waits | shared.Serves, "io": shared.Waits | shared.Serves,
	"dequeue": shared.Waits | shared.Fetches, "enqueue": shared.Requeues, "serve": shared.Serves, "within": shared.Expires,
	"if": shared.Branches, "choose": shared.Branches | shared.Exhaustive, "case": shared.Branches,
	"otherwise": shared.Fallback | shared.Way, "repeat": shared.Loops, "while": shared.Loops | shared.Recurs,
	"loop": shared.Loops | shared.Endless | shared.Recurs, "goto": shared.Jumps | shared.Recurs, "break": shared.Breaks,
	"fork": shared.Forks, "spawn": shared.Forks | shared.Recurs, "terminate": shared.Ends, "drop": shared.Ends, "call": shared.Calls,
	"set": shared.Assigns | shared.Instant | shared.Refers, "add": shared.Updates | shared.Instant, "await": shared.Watches,
	"signal": shared.Instant, "release": shared.Instant | shared.Undoes | shared.Serves,
	"deallocate": shared.Instant | shared.Undoes | shared.Serves, "create": shared.Instant | shared.Resizes,
	"destroy": shared.Instant | shared.Resizes, "tally": shared.Instant | shared.Meter | shared.Histogram,
	"probe": shared.Instant | shared.Meter, "measure": shared.Meter | shared.Histogram, "trace": shared.Instant, "untrace": shared.Instant,
	"cancel": shared.Instant | shared.Undoes, "mask": shared.Instant | shared.Undoes, "unmask": shared.Undoes, "chance": shared.Way,
	"when": shared.Way, "seize": shared.Serves, "allocate": shared.Serves, "with": shared.Serves, "mix": shared.Refers,
	"start": shared.Refers, "after": shared.Refers, "before": shared.Refers, "take": shared.Fetches,
}

var verbs = map[string]string{"facility": "use", "storage": "with", "peripheral": "io", "queue": "enqueue", "semaphore": "wait",
	"var": "add", "flow": "call", "interrupt": "raise", "process": "execute", "graph": "put", "task": "put", "place": "put"}

var templates = map[string]string{
	"param":      "param <new> = 1",
	"var":        "var <new> = 0",
	"storage":    "storage <new>, capacity=10",
	"source":     "source <new>, rate=1 { }",
	"activator":  "activator <new> {\n    dequeue <queue>\n    serve\n    resume\n}",
	"process":    "process <new>, interval=exponential(10ms), svcs=5 {\n    mix <svc>=1\n}",
	"generation": "generation <new>, terminals=5, think=exponential(5s) {\n    command work { delay exponential(500ms) }\n    mix work=1\n}",
	"set":        "set <var> = 1",
	"add":        "add <var>, 1",
	"use":        "use <facility>, exponential(500ms)",
	"if":         "if bernoulli(0.5) { }",
	"choose":     "choose {\n    chance 0.5 { }\n    otherwise { }\n}",
	"chance":     "chance 0.1 { }",
	"case":       "case 1 {\n    when 1 { }\n    otherwise { }\n}",
	"while":      "while bernoulli(0.5) { }",
	"loop":       "loop {\n    delay exponential(500ms)\n}",
	"execute":    "execute <process>, on=<facility|queue>",
	"experiment": "experiment duration=1h",
	"sample":     "sample <new>, now, every=1s",
	"task":       "task <new>, exponential(500ms)",
	"transition": "transition <new>, exponential(500ms)",
	"arc":        "arc <task|place>, <task|transition>",
}

func init() {
	for _, e := range tableOrder {
		shared.Add(shared.Entry{Word: e.Word, Place: e.Place, Parents: e.Parents, Group: e.Group, Help: e.Help, Args: e.Args,
			Body: e.Body, Else: e.Else, Example: e.Example, Traits: traits[e.Word], Verb: verbs[e.Word], Template: templates[e.Word]})
	}
}

// This file fills the shared table from this package's own, until each entry states its traits itself.

package blocks

import shared "pacss/internal/table"

var traits = map[string]shared.Traits{
	"import": shared.Setting | shared.TopOnly, "load": shared.Setting | shared.TopOnly, "model": shared.Setting | shared.TopOnly,
	"experiment": shared.Setting | shared.TopOnly, "require": shared.Setting | shared.TopOnly,
	"param": shared.Passive, "submodel": shared.Passive, "instance": shared.Instance | shared.Passable | shared.Array,
	"source": shared.Origin | shared.Routine, "facility": shared.Resource | shared.Waitable,
	"storage": shared.Resource | shared.Pool | shared.Waitable, "peripheral": shared.Resource | shared.Waitable,
	"queue": shared.Line | shared.Waitable, "semaphore": shared.Line | shared.Gate | shared.Waitable,
	"var": shared.Variable | shared.Valued | shared.Passive | shared.Array, "activator": shared.Processor,
	"interrupt": shared.Handler | shared.Passive | shared.Passable, "flow": shared.Callable | shared.Passive | shared.Passable,
	"generation": shared.Origin | shared.Chain, "command": shared.Routine, "svc": shared.Routine | shared.Passive,
	"process": shared.Chain | shared.Passive | shared.Passable, "sample": shared.Series,
	"graph": shared.Graph, "net": shared.Graph, "task": shared.Fires, "transition": shared.Fires,
	"arc": shared.Store, "place": shared.Store, "repository": shared.Store,

	"delay": shared.Waits, "use": shared.Waits | shared.Serves, "io": shared.Waits | shared.Serves,
	"dequeue": shared.Waits | shared.Fetches, "enqueue": shared.Requeues | shared.Serves, "serve": shared.Serves,
	"within": shared.Expires, "if": shared.Branches, "choose": shared.Branches | shared.Exhaustive, "case": shared.Branches,
	"otherwise": shared.Fallback, "repeat": shared.Loops, "while": shared.Loops, "loop": shared.Loops | shared.Endless,
	"goto": shared.Jumps, "break": shared.Breaks, "fork": shared.Forks, "spawn": shared.Forks,
	"terminate": shared.Ends, "drop": shared.Ends, "call": shared.Calls,
	"set": shared.Assigns | shared.Instant, "add": shared.Updates | shared.Instant, "await": shared.Watches,
	"signal": shared.Instant, "release": shared.Instant | shared.Undoes, "deallocate": shared.Instant | shared.Undoes,
	"create": shared.Instant | shared.Resizes, "destroy": shared.Instant | shared.Resizes,
	"tally": shared.Instant | shared.Meter, "probe": shared.Instant | shared.Meter, "measure": shared.Meter,
	"trace": shared.Instant, "untrace": shared.Instant,
	"cancel": shared.Instant | shared.Undoes, "mask": shared.Instant | shared.Undoes, "unmask": shared.Undoes,
}

var verbs = map[string]string{}

var templates = map[string]string{}

func init() {
	for _, e := range tableOrder {
		shared.Add(shared.Entry{Word: e.Word, Place: e.Place, Parents: e.Parents, Group: e.Group, Help: e.Help, Args: e.Args,
			Body: e.Body, Else: e.Else, Example: e.Example, Traits: traits[e.Word], Verb: verbs[e.Word], Template: templates[e.Word]})
	}
}

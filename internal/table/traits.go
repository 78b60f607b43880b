package table

// Traits is a set of things that are true of a statement.
type Traits uint64

// Of blocks: how they lead on, and what they do to the entities that they name.
const (
	Waits      Traits = 1 << iota // it goes back to the kernel every time, if only for no time
	Instant                       // it never waits, nor lets a handler take the unit
	Branches                      // it takes one of several ways
	Exhaustive                    // one of its parts is always taken
	Way                           // it is one of the parts among which a block branches
	Fallback                      // it is the part taken when no other is
	Loops                         // it runs its body again and again
	Endless                       // a loop without a test or a count
	Recurs                        // it can keep a run going for ever
	Forks                         // other transactions run its body
	Expires                       // its body may be cut short, even without an else
	Ends                          // it ends the transaction
	Breaks                        // it leaves the innermost loop
	Jumps                         // it goes on at a label
	Calls                         // it runs a flow
	Assigns                       // it changes the targets of its pairs
	Updates                       // it changes its first argument
	Refers                        // the targets of its pairs are declared things, not options or parameters
	Watches                       // it waits for a change in what it reads
	Serves                        // it takes or gives back servers or units, or works as one
	Undoes                        // it only undoes or holds back what another block does
	Fetches                       // work comes from what it names, instead of going there
	Resizes                       // it may change a capacity
	Requeues                      // a unit runs it for those that it holds, and is never refused itself
	Meter                         // it feeds a name that needs no declaration

	// Of declarations and parts: what they are.
	Origin     // it starts transactions, and has their response times
	Resource   // it has servers or units, a utilization, and a line for them
	Pool       // a resource whose units are counted, and not told apart
	Line       // transactions wait in it, and it has no servers of its own
	Feeds      // a line from which processors take their work
	Gate       // a line that is passed, so that nothing is held afterwards
	Processor  // its units run its body
	Handler    // its body interrupts a processor
	Routine    // transactions are started in its body
	Callable   // its body runs where a block calls it
	Reusable   // its pairs are parameters, which each call or copy of its body fills in
	Chain      // its body is a Markov chain
	Graph      // its body is parts that arcs join
	Fires      // a part of a graph that is active for a time
	Store      // a part of a graph that holds tokens or records
	Variable   // its name is a value that changes in a run
	Valued     // its state is one value
	Series     // its name is that of a series of observations
	Derived    // its names are metrics that are worked out from others
	Histogram  // reports draw the distribution of its observations
	Impartial  // it treats all classes alike, so brief reports leave them out
	Injectable // a user may add a transaction or a token to it during a run
	Instance   // it is a copy of other declarations
	Setting    // it configures the model, and takes no part in its network
	Single     // a model has at most one, which goes by its word
	Passive    // it does nothing unless something names it
	Passable   // a script may pass it to a flow by its name
	Array      // name[n] declares several
	TopOnly    // it can't stand in a submodel
	Scheduled  // a variable that changes with time alone, and can't be set

	// Leaves is true of a block that never leads to the next one.
	Leaves = Ends | Breaks | Jumps
	// Waitable is what the declarations of resources and lines have in common.
	Waitable = Passive | Passable | Array
)

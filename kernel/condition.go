// This file holds state variables, and the conditions on them for which processes wait.

package kernel

// Number is what a state variable can hold.
type Number interface {
	~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~float32 | ~float64
}

// A Var is a state variable: a number that conditions and monitors follow.
type Var[T Number] struct {
	sim      *Simulation
	value    T
	changed  Signal
	monitors []*Monitor
}

// NewVar returns a state variable of s.
func NewVar[T Number](s *Simulation, initial T) *Var[T] { return &Var[T]{sim: s, value: initial} }

// Get returns the value.
func (v *Var[T]) Get() T {
	if c := v.sim.testing; c != nil {
		v.changed.Watch(&c.retest)
		c.read = append(c.read, &v.changed)
	}
	return v.value
}

// Set assigns the value. Conditions see it once no process is ready, so one that is set back before then wakes nobody.
func (v *Var[T]) Set(value T) {
	if value != v.value {
		v.sim.scheduler.Notify(&v.changed)
	}
	v.value = value
	for _, monitor := range v.monitors {
		monitor.Record(float64(value))
	}
}

// Monitor has monitor record the value, now and at each Set.
func (v *Var[T]) Monitor(monitor *Monitor) {
	v.monitors = append(v.monitors, monitor)
	monitor.Record(float64(v.value))
}

// A Condition is a test of state variables and semaphores, with the processes that wait for it to be true.
type Condition struct {
	sim     *Simulation
	test    func() bool
	retest  Event
	read    []*Signal // by the last test
	waiters []*Process
	waiting Var[int]
	truth   Var[int]
}

// NewCondition returns a condition. The simulation notes which variables and semaphores test reads, and calls it
// again only if one of them has changed while a process waits. It cannot see changes to anything else, the clock
// included. The test must change nothing.
func (s *Simulation) NewCondition(test func() bool) *Condition {
	c := &Condition{sim: s, test: test, waiting: Var[int]{sim: s}, truth: Var[int]{sim: s}}
	c.retest.Handler = HandlerFunc(c.settle)
	return c
}

// Wait has p wait until the condition is true when no process is ready. All its waiters then go on, in order.
func (c *Condition) Wait(p *Process) {
	p.mustRunIn(c.sim)
	c.waiters = append(c.waiters, p)
	c.waiting.Set(len(c.waiters))
	c.sim.scheduler.Post(&c.retest, Conditions)
	p.block()
}

// MonitorWaiting has monitor record the number of waiters, now and at each change.
func (c *Condition) MonitorWaiting(monitor *Monitor) { c.waiting.Monitor(monitor) }

// MonitorValue has monitor record 1 for true and 0 for false, now and at each change.
// The condition is then tested whether or not a process waits.
func (c *Condition) MonitorValue(monitor *Monitor) {
	c.evaluate()
	c.truth.Monitor(monitor)
}

func (c *Condition) settle() {
	if c.evaluate(); c.truth.value == 0 || len(c.waiters) == 0 {
		return
	}
	// They wait in Yielded so that all conditions are tested on the same state.
	for _, p := range c.waiters {
		p.wake(Yielded)
	}
	c.waiters = c.waiters[:0]
	c.waiting.Set(0)
	if len(c.truth.monitors) == 0 {
		c.forget()
	}
}

func (c *Condition) evaluate() {
	c.forget()
	c.sim.testing = c
	defer func() { c.sim.testing = nil }()
	truth := 0
	if c.test() {
		truth = 1
	}
	if truth != c.truth.value {
		c.truth.Set(truth)
	}
}

func (c *Condition) forget() {
	for _, signal := range c.read {
		signal.Unwatch(&c.retest)
	}
	c.read = c.read[:0]
}

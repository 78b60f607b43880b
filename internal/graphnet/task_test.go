package graphnet

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/kernel"
)

// The task has two input arcs, and each firing takes 3.
func TestWhenATaskFires(t *testing.T) {
	for name, c := range map[string]struct {
		all              bool
		servers          int
		left, right, own times // when tokens come
		want             times
	}{
		"any: on each token":              {left: times{0, 1}, right: times{1}, want: times{0, 1, 1}},
		"all: on a token from each":       {all: true, left: times{0, 1, 2}, right: times{4, 9}, want: times{4, 9}},
		"all: never on one arc alone":     {all: true, left: times{0, 1}},
		"all: yet on a token of its own":  {all: true, left: times{0}, own: times{2}, want: times{2}},
		"one server":                      {servers: 1, left: times{0, 1, 2, 20}, want: times{0, 3, 6, 20}},
		"two servers":                     {servers: 2, left: times{0, 0, 0}, right: times{1, 2}, want: times{0, 0, 3, 3, 6}},
		"one server for a join's firings": {all: true, servers: 1, left: times{0, 0}, right: times{1, 1}, want: times{1, 4}},
	} {
		r := newRun()
		left, right := r.NewPlace("left"), r.NewPlace("right")
		task := r.task("task", TaskSpec{Inputs: arcs(left, right), All: c.all, Servers: c.servers, Time: lasting(3)})
		r.putAt(left, c.left...)
		r.putAt(right, c.right...)
		r.putAt(task.Own, c.own...)
		r.finish()
		assert.Equal(t, c.want, r.began["task"], name)
	}
}

func TestATaskTakesTheTokenThatHasWaitedLongest(t *testing.T) {
	r := newRun()
	left, right := r.NewPlace("left"), r.NewPlace("right")
	task := r.task("task", TaskSpec{Inputs: arcs(left, right), Servers: 1, Time: lasting(10)})
	r.putAt(left, 0, 2)  // taken at 0 and 20
	r.putAt(right, 1, 4) // at 10 and 40
	r.putAt(task.Own, 3) // at 30
	r.finish()
	assert.EqualValues(t, 0+18, left.Dwell.Sum())
	assert.EqualValues(t, 9+36, right.Dwell.Sum())
	assert.EqualValues(t, 27, task.Own.Dwell.Sum())
}

func TestMetricsOfATask(t *testing.T) {
	r := newRun()
	r.PerSecond = 2
	in := r.NewPlace("in")
	task := r.task("task", TaskSpec{Inputs: arcs(in), Servers: 2, Time: lasting(4, 6, 2)})
	r.putAt(in, 0, 1, 1) // served 0-4, 1-7 and 4-6
	r.finish()
	assert.Equal(t, times{4, 6, 7}, r.ended["task"])
	assert.EqualValues(t, 3, task.Activations.N)
	assert.EqualValues(t, 4+6+2, r.area(&task.Active))
	assert.EqualValues(t, 3, r.area(&task.Queue))
	assert.Equal(t, (4+6+2)/2.0, task.Time.Sum(), "in seconds")
	assert.Equal(t, 3/2.0, in.Dwell.Sum(), "in seconds")
}

func TestAJoinFiresWhenTheSlowerBranchEnds(t *testing.T) {
	r := newRun()
	toFast, toSlow := r.NewPlace("to fast"), r.NewPlace("to slow")
	fromFast, fromSlow := r.NewPlace("from fast"), r.NewPlace("from slow")
	fork := r.task("fork", TaskSpec{Time: lasting(1), Output: toAll(toFast, toSlow)})
	r.task("fast", TaskSpec{Inputs: arcs(toFast), Time: lasting(2), Output: toAll(fromFast)})
	r.task("slow", TaskSpec{Inputs: arcs(toSlow), Time: lasting(5), Output: toAll(fromSlow)})
	r.task("join", TaskSpec{Inputs: arcs(fromFast, fromSlow), All: true})
	r.putAt(fork.Own, 0, 10)
	r.finish()
	assert.Equal(t, times{1 + 5, 10 + 1 + 5}, r.ended["join"])
	assert.Zero(t, fromFast.Count()+fromSlow.Count())
}

// chooser returns a task that puts each token on one of its arcs, which have the given chances.
func (r *run) chooser(chances ...func() float64) (*Task, []*Place) {
	output := Output{One: true, Chances: chances, Stream: newStream()}
	for range chances {
		output.Arcs = append(output.Arcs, r.NewPlace("arc"))
	}
	return r.task("chooser", TaskSpec{Output: output}), output.Arcs
}

func TestOneOutputFollowsTheChances(t *testing.T) {
	const tokens = 10_000
	type chances = []func() float64
	for name, c := range map[string]struct {
		chances chances
		want    []float64
	}{
		"all given":          {chances{constant(0.2), constant(0), constant(0.5), constant(0.3)}, []float64{0.2, 0, 0.5, 0.3}},
		"none given":         {chances{nil, nil}, []float64{0.5, 0.5}},
		"the rest is shared": {chances{nil, constant(0.6), nil}, []float64{0.2, 0.6, 0.2}},
		"there is no rest":   {chances{nil, constant(1)}, []float64{0, 1}},
	} {
		r := newRun()
		task, outputs := r.chooser(c.chances...)
		task.Own.Put(tokens, 0)
		r.finish()
		var total int64
		for i, chance := range c.want {
			total += outputs[i].Count()
			assert.InDelta(t, tokens*chance, outputs[i].Count(), fourDeviations(tokens, chance), "%s, arc %d", name, i)
		}
		assert.EqualValues(t, tokens, total, name)
	}
}

func TestChancesMustSumToOne(t *testing.T) {
	for _, c := range []struct {
		sum     float64
		sharing int
		wrong   bool
	}{
		{1, 0, false},
		{0.9999999, 0, false},
		{1.0000001, 1, false},
		{0.5, 1, false},
		{0.9999, 0, true},
		{1.0001, 1, true},
	} {
		assert.Equal(t, c.wrong, ChanceProblem(c.sum, c.sharing) != "", "%+v", c)
	}

	r := newRun()
	task, _ := r.chooser(constant(0.5), constant(0.25))
	task.Own.Put(1, 0)
	const want = "chooser has arcs whose chances sum to 0.75; make them sum to 1, or to less beside an arc without a chance"
	assert.PanicsWithError(t, want, r.finish)
}

// interpreted begins one firing of a task that takes 3 and whose chances favour the first of its two arcs.
func (r *run) interpreted(t *testing.T) (firing *Firing, task, second *Task) {
	toFirst, toSecond := r.NewPlace("to first"), r.NewPlace("to second")
	r.task("first", TaskSpec{Inputs: arcs(toFirst)})
	second = r.task("second", TaskSpec{Inputs: arcs(toSecond)})
	task = r.task("task", TaskSpec{
		Interpret: func(f *Firing) { firing = f },
		Time:      lasting(3),
		Output:    Output{Arcs: arcs(toFirst, toSecond), One: true, Chances: []func() float64{constant(1), nil}, Stream: newStream()},
	})
	task.Own.Put(1, 0)
	r.runTo(0)
	require.Equal(t, task.Owner(), firing.Owner())
	return firing, task, second
}

// The interpretation ends at 5.
func TestWhatAnInterpretationDecides(t *testing.T) {
	for name, c := range map[string]struct {
		interpret func(f *Firing, second *Task)
		want      map[string]times
	}{
		"the task's time passes afterwards": {
			func(f *Firing, _ *Task) { f.Proceed() },
			map[string]times{"task": {8}, "first": {8}},
		},
		"a route overrides the chances": {
			func(f *Firing, second *Task) {
				f.Route(second.spec.Inputs[0])
				f.Proceed()
			},
			map[string]times{"task": {8}, "second": {8}},
		},
		"unless its arc is removed meanwhile": {
			func(f *Firing, second *Task) {
				f.Route(second.spec.Inputs[0])
				f.Proceed()
				second.Retire()
			},
			map[string]times{"task": {8}, "first": {8}},
		},
		"an abandoned firing loses its token": {
			func(f *Firing, _ *Task) { f.Abandon() },
			map[string]times{"task": {5}},
		},
	} {
		r := newRun()
		firing, task, second := r.interpreted(t)
		r.at(5, func() { c.interpret(firing, second) })
		r.finish()
		assert.Equal(t, c.want, r.ended, name)
		assert.Zero(t, task.Active.Value(), name)
	}
}

func TestFiringsUnderWayKeepTheirTimesAndLeaveByTheNewArcs(t *testing.T) {
	r := newRun()
	in, before, after := r.NewPlace("in"), r.NewPlace("before"), r.NewPlace("after")
	task := r.task("task", TaskSpec{Inputs: arcs(in), Servers: 1, Time: lasting(10), Output: toAll(before)})
	in.Put(2, 0)
	r.runTo(4)
	task.Configure(TaskSpec{Inputs: arcs(in), Servers: 2, Time: lasting(1), Output: toAll(after)})
	r.finish()
	assert.Equal(t, times{4 + 1, 10}, r.ended["task"])
	assert.Equal(t, []int64{0, 2}, []int64{before.Count(), after.Count()})
}

func TestAnArcTakesItsTokensToItsNewTask(t *testing.T) {
	r := newRun()
	arc := r.NewPlace("arc")
	old := r.task("old", TaskSpec{Inputs: arcs(arc), Servers: 1, Time: lasting(10)})
	arc.Put(2, 0)
	r.runTo(4)
	r.task("new", TaskSpec{Inputs: arcs(arc)})
	old.Configure(TaskSpec{Servers: 1})
	r.putAt(arc, 6)
	r.finish()
	assert.Equal(t, map[string]times{"old": {0}, "new": {4, 6}}, r.began)
	assert.Zero(t, old.Queue.Value())
}

func TestARetiredTaskEndsItsFiringsWithoutOutput(t *testing.T) {
	r := newRun()
	out := r.NewPlace("out")
	task := r.task("task", TaskSpec{Servers: 1, Time: lasting(10), Output: toAll(out)})
	task.Own.Put(3, 0)
	r.at(4, task.Retire)
	r.finish()
	assert.Equal(t, times{10}, r.ended["task"])
	assert.Zero(t, out.Count())
	assert.Zero(t, task.Own.Count())
}

func TestWatchersAreToldOfChanges(t *testing.T) {
	r := newRun()
	out := r.NewPlace("out")
	task := r.task("task", TaskSpec{Time: lasting(3), Output: toAll(out)})
	told := map[string]times{}
	for name, changed := range map[string]*kernel.Signal{"task": &task.Changed, "out": &out.Changed} {
		note := func() { told[name] = append(told[name], r.Clock.Now()) }
		changed.Watch(&kernel.Event{Handler: kernel.HandlerFunc(note)})
	}
	r.putAt(task.Own, 1)
	r.finish()
	assert.Equal(t, map[string]times{"task": {1, 4}, "out": {4}}, told)
}

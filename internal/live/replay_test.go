package live

import (
	"context"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/internal/experiment"
	"pacss/internal/model"
	"pacss/internal/result"
	"pacss/kernel"
)

// models have a variable x, a param p and a source jobs, and last 20 seconds.
var models = map[string]string{
	"network": `experiment duration=20, warmup=3
param p = 0.2
var x = 0
facility cpu, servers=2, discipline=ps
facility db, limit=2
storage memory, capacity=3
source jobs, rate=4 {
    with memory, 1 { use cpu, exponential(p) }
    within 0.5 { fork count=2 { use db, exponential(0.05) }; join } else { add x, 1 }
}
source alarm, when=x > 2 { delay 0.1; set x = 0 }`,
	"ties": `experiment duration=20
param p = 1
var x = 0
facility cpu, discipline=rr, quantum=0.5
semaphore ready
source jobs, every=2 { add x, 1; use cpu, p; signal ready; delay 0 }
source pairs, population=2, think=1 { wait ready, patience=1 else { await x > 0 }; use cpu, randint(0, 1) }
sample load, cpu.length, every=1`,
	"operating system": `experiment duration=20, warmup=1
param p = 0.05
var x = 0
queue ready
peripheral disk, access=uniform(0, 0.1)
activator cpu, count=2 { dequeue ready; serve quantum=p; if outcome == "done" { resume } else { enqueue ready } }
interrupt done, on=cpu { delay 1ms }
svc read { io disk; raise done }
process work, interval=exponential(0.05) { mix read=0.6, end=0.4 }
generation staff, terminals=3, pause=exponential(1), think=exponential(1) {
    command go { execute work, on=ready }
    mix go=0.8, end=0.2
}
source jobs, rate=0.5 { enqueue ready, work=0.1 + x / 100 }`,
}

func open(t testing.TB, text string) *Session {
	s, err := New(model.Input{Path: "m.pacss", Text: &text}, Options{History: true})
	require.NoError(t, err)
	t.Cleanup(s.Close)
	return s
}

func runUntil(t *testing.T, s *Session, seconds float64) Stop {
	stop, err := s.RunUntil(t.Context(), s.Ticks(seconds))
	require.NoError(t, err)
	return stop
}

func step(t *testing.T, s *Session, n int) Stop {
	stop, err := s.Step(t.Context(), n, kernel.Never)
	require.NoError(t, err)
	return stop
}

// numbers returns the metrics as text, in which NaN equals NaN.
func numbers(r *result.Run) map[string]string {
	values := map[string]string{}
	for name, metric := range r.Metrics {
		values[name] = fmt.Sprint(metric.Value)
	}
	return values
}

// meddle does one of the things that must leave no mark on a run.
func meddle(t *testing.T, s *Session, random *rand.Rand) {
	end := s.Ticks(20)
	var err error
	switch random.IntN(9) {
	case 0, 1:
		_, err = s.Step(t.Context(), 1+random.IntN(12), end)
	case 2:
		_, err = s.RunUntil(t.Context(), min(s.Now()+s.Ticks(float64(random.IntN(8))/2), end))
	case 3:
		_, err = s.Advance(end, 1+random.IntN(40))
	case 4:
		err = s.Back(t.Context(), 1+random.IntN(20))
	case 5:
		err = s.BackTo(t.Context(), s.Now()-s.Ticks(random.Float64()))
	case 6:
		_, err = s.Break([]string{"jobs", "if x > 0", fmt.Sprint("at ", s.Seconds(s.Now())+0.5), "jobs if uniform(0, 1) < 0.5"}[random.IntN(4)])
	case 7:
		deleteAll(t, s)
		_, err = s.Watch("jobs.response.p90")
	case 8:
		deleteAll(t, s)
		s.Report()
		s.Run().Actors(10)
		s.Run().Agenda(10)
		_, err = s.Evaluate("exponential(p) + x")
	}
	require.NoError(t, err)
}

func deleteAll(t *testing.T, s *Session) {
	for _, b := range s.Breakpoints() {
		require.NoError(t, s.Delete(b.ID))
	}
}

func TestMeddlingEndsInTheNumbersOfAStraightRun(t *testing.T) {
	for name, text := range models {
		straight, err := experiment.Execute(t.Context(), open(t, text).Network(), experiment.Options{})
		require.NoError(t, err)
		require.Greater(t, straight.Metrics["jobs.completed"].Value, 3.0)
		for seed := range uint64(3) {
			s, random := open(t, text), rand.New(rand.NewPCG(seed, 0))
			for range 50 {
				meddle(t, s, random)
			}
			deleteAll(t, s)
			runUntil(t, s, 20)
			require.Equal(t, numbers(straight), numbers(s.Report()), "%s, seed %d", name, seed)
		}
	}
}

// alter makes one of each kind of change in turn.
func alter(t *testing.T, s *Session, turn int) {
	require.NoError(t, []func() error{
		func() error { return s.Set(fmt.Sprint("x = ", turn)) },
		func() error { return s.Inject("jobs") },
		func() error { return s.Set(fmt.Sprint("p = ", 0.01*float64(turn))) },
		func() error { return s.Do("delay 0.25; add x, 1") },
	}[turn%4]())
}

func TestChangesAreMadeAgainWhereTheyWereMade(t *testing.T) {
	for name, text := range models {
		s, random := open(t, text), rand.New(rand.NewPCG(7, 0))
		for turn := range 16 {
			switch random.IntN(3) { // within an instant, at its end, or right after another change
			case 0:
				step(t, s, 1+random.IntN(5))
			case 1:
				runUntil(t, s, s.Seconds(s.Now())+1)
			}
			alter(t, s, turn)
		}
		runUntil(t, s, 20)
		want, wantText := numbers(s.Report()), s.Text()

		require.NoError(t, s.BackTo(t.Context(), -1))
		assert.Positive(t, s.Ahead())
		for range 50 {
			meddle(t, s, random)
		}
		deleteAll(t, s)
		runUntil(t, s, 20)
		assert.Equal(t, want, numbers(s.Report()), name)
		assert.Equal(t, wantText, s.Text(), name)
	}
}

// sight is what a user sees at a stop.
func sight(t *testing.T, s *Session) string {
	x, err := s.Evaluate("x")
	require.NoError(t, err)
	at := s.Current()
	return fmt.Sprint(s.Now(), at.Kind, at.Who, x, s.Run().Events(), s.Run().Agenda(3))
}

func TestBackRetracesTheSteps(t *testing.T) {
	for name, text := range models {
		s := open(t, text)
		var seen []string
		for i := range 120 {
			if step(t, s, 1); i%25 == 10 {
				require.NoError(t, s.Set(fmt.Sprint("x = ", i%2)))
			}
			seen = append(seen, sight(t, s))
		}
		for i := len(seen) - 8; i >= 0; i -= 7 {
			require.NoError(t, s.Back(t.Context(), 7))
			require.Equal(t, seen[i], sight(t, s), "%s, step %d", name, i)
		}
		require.NoError(t, s.Back(t.Context(), 99))
		assert.False(t, s.Begun())
	}
}

func TestBackFindsStepsThatNobodyWatched(t *testing.T) {
	watched := open(t, models["network"])
	var seen []string
	for watched.Now() <= watched.Ticks(10) {
		step(t, watched, 1)
		seen = append(seen, sight(t, watched))
	}
	for _, n := range []int{1, 2, 150} {
		s := open(t, models["network"])
		runUntil(t, s, 10)
		require.NoError(t, s.Back(t.Context(), n))
		assert.Equal(t, seen[len(seen)-1-n], sight(t, s))
	}
}

func TestAnInterruptedBackChangesNothing(t *testing.T) {
	s := open(t, models["ties"])
	step(t, s, 30)
	before := sight(t, s)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	assert.ErrorIs(t, s.Back(ctx, 5), context.Canceled)
	assert.Equal(t, before, sight(t, s))
}

func TestAnObservedRunCanBeInterruptedWithinAnInstant(t *testing.T) {
	s := open(t, "var x = 0\nsource jobs { repeat 1000 { add x, 1 } }")
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	s.Observe(func(*model.Step) {
		if value(t, s, "x") == 5.0 {
			cancel()
		}
	})
	stop, err := s.RunUntil(ctx, kernel.Never)
	require.NoError(t, err)
	assert.Equal(t, Paused, stop.Reason)
	assert.Equal(t, 5.0, value(t, s, "x"))
}

func TestBackLeadsOutOfAnError(t *testing.T) {
	s := open(t, "var x = 3\nsource jobs, every=1, count=4 {\n add x, -1\n delay 1 / x\n}")
	_, err := s.RunUntil(t.Context(), kernel.Never)
	require.ErrorContains(t, err, "m.pacss:4")
	assert.Error(t, s.Set("x = 2"))

	require.NoError(t, s.Back(t.Context(), 1))
	assert.Equal(t, 4, s.Current().Node.Statement.Span.Line())
	require.NoError(t, s.Set("x = 2"))
	assert.Equal(t, Drained, runUntil(t, s, 99).Reason)
	assert.Equal(t, s.Ticks(5), s.Now(), "the last job comes at 4, and leaves x at 1")
}

// BenchmarkFlatOut compares a session with the bare executor.
func BenchmarkFlatOut(b *testing.B) {
	const text = "facility cpu\nsource jobs, rate=0.8 { use cpu, exponential(1) }"
	b.Run("bare", func(b *testing.B) {
		s := open(b, text)
		_, err := s.Run().Advance(s.Ticks(float64(b.N)), whole)
		require.NoError(b, err)
	})
	for name, observer := range map[string]model.Observer{"session": nil, "observed": func(*model.Step) {}} {
		b.Run(name, func(b *testing.B) {
			s := open(b, text)
			s.Observe(observer)
			_, err := s.RunUntil(b.Context(), s.Ticks(float64(b.N)))
			require.NoError(b, err)
		})
	}
}

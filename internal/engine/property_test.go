package engine_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"pacss/internal/engine"
	"pacss/internal/language"
	"pacss/internal/model"
	"pacss/kernel"
)

var randomModels = flag.Int("models", 250, "how many random models TestRandomModels tries")

const (
	second  = kernel.Time(1e9)
	horizon = 400 * second // ends the runs of random models that would go on for good
)

func compileText(t testing.TB, text string) model.Network {
	t.Helper()
	net, err := language.Compile(model.Input{Path: "m.pacss", Text: &text})
	require.NoError(t, err, text)
	return net
}

func startRun(t testing.TB, net model.Network, options model.RunOptions) model.Run {
	t.Helper()
	r, err := net.NewRun(options)
	require.NoError(t, err)
	t.Cleanup(r.Close)
	return r
}

// outcome is all that a run has to say.
func outcome(r *engine.Run) map[string]string {
	all := map[string]string{"end": fmt.Sprint(r.Now(), r.Events(), r.Made())}
	for _, name := range r.Stats().Names() {
		value, ok := r.Stats().Value(name)
		all[name] = fmt.Sprintf("%v %v", value, ok)
	}
	warnings, err := r.Review()
	all["review"] = fmt.Sprint(warnings, err)
	return all
}

func TestRandomModels(t *testing.T) {
	t.Parallel()
	drained := 0
	for seed := range uint64(*randomModels) {
		text := (&generator{Rand: rand.New(rand.NewPCG(seed, 0))}).model()
		if !t.Run(fmt.Sprint(seed), func(t *testing.T) {
			defer func() {
				if t.Failed() {
					t.Log(text)
				}
			}()
			if checkRandomModel(t, compileText(t, text), seed) {
				drained++
			}
		}) {
			return
		}
	}
	require.Greater(t, drained, *randomModels/5, "too few runs drained for Little's law to be tested")
}

func checkRandomModel(t *testing.T, net model.Network, seed uint64) (drained bool) {
	r := engine.Of(startRun(t, net, model.RunOptions{Seed: seed}))
	ledger := newLedger()
	r.Observe(ledger.observe)
	var circle error
	for stop := kernel.Reached; stop == kernel.Reached && r.Clock.NextTime() <= horizon; {
		var err error
		stop, err = r.Advance(r.Clock.NextTime(), 1e7)
		require.NoError(t, err)
		require.NotEqual(t, kernel.Paused, stop)
		r.CheckInstant(t)
		r.CheckAccounts(t)
		if circle == nil {
			circle = r.FindDeadlock()
		} else {
			require.Error(t, r.FindDeadlock(), "it went on after: %v", circle)
		}
	}
	drained = r.Drained()
	if drained {
		ledger.checkLittlesLaw(t, r)
	}

	// The same seed gives the same result: watched or not, with short cuts or without, in one go or step by step.
	want := outcome(r)
	for _, way := range []struct {
		careful bool
		steps   int
	}{{false, 1e7}, {true, 1e7}, {false, 3}} {
		again := engine.Of(startRun(t, net, model.RunOptions{Seed: seed, NoShortCuts: way.careful}))
		for stop := kernel.Paused; stop == kernel.Paused; {
			var err error
			stop, err = again.Advance(r.Now(), way.steps)
			if err != nil {
				require.ErrorContains(t, err, "deadlock")
				require.Error(t, circle)
				return drained
			}
		}
		require.Equal(t, want, outcome(again), "%+v", way)
	}
	return drained
}

// One random model is turned into another at some instant, after which the laws must still hold.
func TestRandomEdits(t *testing.T) {
	t.Parallel()
	adopted := 0
	for seed := range uint64(*randomModels / 4) {
		g := &generator{Rand: rand.New(rand.NewPCG(seed, 2))}
		before, after := g.model(), g.model()
		run := startRun(t, compileText(t, before), model.RunOptions{Seed: seed})
		r := engine.Of(run)
		stop, err := r.Advance(kernel.Time(1+g.IntN(8))*second, 1e8)
		require.NoError(t, err)
		require.NotEqual(t, kernel.Paused, stop)
		if run.Adopt(compileText(t, after)) != nil {
			continue
		}
		adopted++
		for _, e := range r.Declared {
			e.Resizable = true // the edit may have cut its servers or channels
		}
		for r.Clock.NextTime() < 100*second {
			// What was right in the old model may be wrong in the new, but it must get a message.
			if _, err := r.Advance(r.Clock.NextTime(), 1e7); err != nil {
				break
			}
			r.CheckInstant(t)
		}
	}
	require.Greater(t, adopted, *randomModels/16)
}

// ledger adds up stays from the steps that an observer sees, without the statistics.
type ledger struct {
	ticks map[string]float64 // by source, the time of its transactions in the model; by resource, of its servers in use
	born  map[int64]bool
}

func newLedger() *ledger { return &ledger{ticks: map[string]float64{}, born: map[int64]bool{}} }

func (l *ledger) observe(step *model.Step) {
	switch now := float64(step.Time); step.Kind {
	case model.Born:
		l.born[step.Who.ID] = step.Who.Parent == 0 && step.Node.Word == "source"
		if l.born[step.Who.ID] {
			l.ticks[step.Who.Name] -= now
		}
	case model.Completed, model.Dropped, model.Cancelled:
		if l.born[step.Who.ID] {
			l.ticks[step.Who.Name] += now
		}
	case model.Takes:
		l.ticks[step.Thing] -= now * step.Amount
	case model.Frees:
		l.ticks[step.Thing] += now * step.Amount
	}
}

func (l *ledger) checkLittlesLaw(t *testing.T, r *engine.Run) {
	end := r.Since(0)
	for _, e := range r.Declared {
		stays := l.ticks[e.Name] / r.PerSecond()
		switch e.Kind.Word {
		case "source":
			require.InDelta(t, stays, r.Metric(t, e.Name+".active.mean")*end, 1e-6, e.Name)
			if r.Metric(t, e.Name+".dropped") == 0 {
				require.InDelta(t, stays, r.Metric(t, e.Name+".response.mean")*r.Metric(t, e.Name+".completed"), 1e-6, e.Name)
			}
		case "storage":
			require.InDelta(t, stays, r.Metric(t, e.Name+".used.mean")*end, 1e-6, e.Name)
		case "facility":
			length, queue := r.Metric(t, e.Name+".length.mean")*end, r.Metric(t, e.Name+".queue.mean")*end
			finished := r.Metric(t, e.Name+".response.mean") * r.Metric(t, e.Name+".response.count")
			require.LessOrEqual(t, finished, length+1e-6, e.Name)
			if strings.HasPrefix(e.Name, "h") { // whose jobs take one server each
				require.InDelta(t, stays, length-queue, 1e-6, e.Name)
			}
		}
	}
}

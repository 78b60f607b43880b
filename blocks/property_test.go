package blocks

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"pacss/internal/model"
	"pacss/internal/resource"
	"pacss/kernel"
)

var randomModels = flag.Int("models", 250, "how many random models TestRandomModels tries")

// horizon ends the runs of random models that would go on for good.
const horizon = 400 * kernel.Time(1e9)

func compileText(t testing.TB, text string) model.Network {
	t.Helper()
	net, err := Compile(model.Input{Path: "m.pacss", Text: &text})
	require.NoError(t, err, text)
	return net
}

func startRun(t testing.TB, net model.Network, options model.RunOptions) *run {
	t.Helper()
	r, err := net.NewRun(options)
	require.NoError(t, err)
	t.Cleanup(r.Close)
	return r.(*run)
}

// outcome is all that a run has to say.
func outcome(r *run) map[string]string {
	all := map[string]string{"end": fmt.Sprint(r.Now(), r.Events(), r.lastID)}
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
	r := startRun(t, net, model.RunOptions{Seed: seed})
	ledger := newLedger()
	r.Observe(ledger.observe)
	var circle error
	for stop := kernel.Reached; stop == kernel.Reached && r.clock.NextTime() <= horizon; {
		var err error
		stop, err = r.Advance(r.clock.NextTime(), 1e7)
		require.NoError(t, err)
		require.NotEqual(t, kernel.Paused, stop)
		checkInstant(t, r)
		checkAccounts(t, r)
		if circle == nil {
			circle = r.findCircle()
		} else {
			require.Error(t, r.findCircle(), "it went on after: %v", circle)
		}
	}
	if drained = r.clock.Len() == 0 && r.live == 0; drained {
		ledger.checkLittlesLaw(t, r)
	}

	// The same seed gives the same result: watched or not, with short cuts or without, in one go or step by step.
	want := outcome(r)
	for _, way := range []struct {
		careful bool
		steps   int
	}{{false, 1e7}, {true, 1e7}, {false, 3}} {
		again := startRun(t, net, model.RunOptions{Seed: seed, NoShortCuts: way.careful})
		for stop := kernel.Paused; stop == kernel.Paused; {
			stop, _ = again.Advance(r.Now(), way.steps)
			if again.failure != nil {
				require.ErrorContains(t, again.failure, "deadlock")
				require.Error(t, circle)
				return drained
			}
		}
		require.Equal(t, want, outcome(again), "%+v", way)
	}
	return drained
}

func metric(t *testing.T, r *run, name string) float64 {
	require.True(t, r.Stats().Has(name), name)
	value, _ := r.Stats().Value(name)
	return value
}

// census counts what the live transactions say of themselves, to be held against what the resources say.
type census struct {
	present, busy map[*thing]float64
	roots         map[*source]int
	live          int
}

func takeCensus(r *run) census {
	c := census{present: map[*thing]float64{}, busy: map[*thing]float64{}, roots: map[*source]int{}}
	for t := range r.everyone() {
		if t.asWorker() == nil {
			c.live++
			c.roots[t.tag.source]++
		}
		if t.State != resource.Idle {
			c.present[t.at]++
		}
		if t.State == resource.Serving && t.at.kind.Word == "facility" {
			c.busy[t.at] += float64(t.Servers)
		}
		if t.more != nil {
			for _, h := range t.more.holdings {
				c.busy[h.thing] += h.amount
				c.present[h.thing]++
			}
		}
	}
	return c
}

func checkInstant(t *testing.T, r *run) {
	c := takeCensus(r)
	check := func(ok bool, th *thing, law string) {
		if !ok {
			t.Fatalf("%s at %v: %s", th.name, r.seconds(r.Now()), law)
		}
	}
	require.Equal(t, r.live, c.live)
	for _, th := range r.declared {
		switch state := th.state.(type) {
		case *source:
			check(metric(t, r, th.name+".created") == metric(t, r, th.name+".completed")+metric(t, r, th.name+".dropped")+float64(c.roots[state]),
				th, "created = completed + dropped + active")
			check(state.active == c.roots[state], th, "active counts the live")
		case *facility:
			busy, servers := state.Busy.Value(), float64(state.Servers())
			if state.discipline == "ps" {
				c.busy[th] = min(c.busy[th], servers)
			}
			check(busy == c.busy[th] && float64(state.Len()) == c.present[th], th, "only the live hold servers")
			check(busy <= servers || th.resizable && busy <= state.Available.Value(), th, "no more are busy than there are")
			check(state.Line.Len() == 0 || busy+float64(state.Line.First().Servers) > servers, th, "no server idles while the head fits")
		case *storage:
			check(state.Used.Value() == c.busy[th] && c.busy[th] <= state.Size(), th, "the live hold what is used, within the capacity")
			for request := range state.Line.InOrder {
				if check(c.busy[th]+request.Work > state.Size(), th, "nobody waits who could have units"); !state.FirstFit {
					break
				}
			}
		case *peripheral:
			waiting, busy := state.Outlook()
			check(float64(state.Len()) == c.present[th] && busy <= state.UnitCount(), th, "only the live hold units")
			check(float64(waiting) == state.Waiting.Value(), th, "no unit idles while its line has anyone")
			check(state.ChannelsBusy.Value() <= float64(busy), th, "a channel needs a unit")
			check(state.ChannelsBusy.Value() <= state.ChannelCount.Value() || th.resizable, th, "no more channels are busy than there are")
		case *semaphore:
			waiting, _ := state.Outlook()
			check(waiting == state.Line.Len() && float64(waiting) == c.present[th], th, "nobody waits while there is a signal")
		case *queue:
			check(float64(state.Len()) == c.present[th], th, "only the live are queued")
			for k := state.takers.after; k != &state.takers; k = k.after {
				check(k.worker.first(state) == nil, th, "no unit idles while one that it accepts waits")
			}
		case *activator:
			for _, u := range state.units {
				check(u.nextBacklog() == nil, th, "no raise is pending that could run")
				for _, w := range u.workers {
					for _, held := range w.held {
						check(held.pc != nil && held.more.holder == w, th, "it holds only the live")
					}
				}
			}
		}
	}
}

func checkAccounts(t *testing.T, r *run) {
	for _, th := range r.declared {
		if a, ok := th.state.(*activator); ok {
			total := 0.0
			for name := range a.accounts {
				total += metric(t, r, th.name+".account."+name)
			}
			require.InDelta(t, r.seconds(r.Now())*float64(a.count), total, 1e-6, "the accounts of %s sum to the elapsed time", th.name)
		}
	}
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
		if l.born[step.Who.ID] = step.Who.Parent == 0 && step.Node.Word == "source"; l.born[step.Who.ID] {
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

func (l *ledger) checkLittlesLaw(t *testing.T, r *run) {
	end := r.seconds(r.Now())
	for _, th := range r.declared {
		stays := l.ticks[th.name] / r.perSecond
		switch th.kind.Word {
		case "source":
			require.InDelta(t, stays, metric(t, r, th.name+".active.mean")*end, 1e-6, th.name)
			if metric(t, r, th.name+".dropped") == 0 {
				require.InDelta(t, stays, metric(t, r, th.name+".response.mean")*metric(t, r, th.name+".completed"), 1e-6, th.name)
			}
		case "storage":
			require.InDelta(t, stays, metric(t, r, th.name+".used.mean")*end, 1e-6, th.name)
		case "facility":
			length, queue := metric(t, r, th.name+".length.mean")*end, metric(t, r, th.name+".queue.mean")*end
			finished := metric(t, r, th.name+".response.mean") * metric(t, r, th.name+".response.count")
			require.LessOrEqual(t, finished, length+1e-6, th.name)
			if strings.HasPrefix(th.name, "h") { // whose jobs take one server each
				require.InDelta(t, stays, length-queue, 1e-6, th.name)
			}
		}
	}
}

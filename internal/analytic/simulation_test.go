package analytic_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/internal/experiment"
	"pacss/internal/result"
)

// agree simulates a model, and wants each solved metric within the run's 99.99% interval, widened by a share of slack.
// It returns how many metrics it could compare.
func agree(t *testing.T, text string, events, slack float64) (compared int) {
	t.Helper()
	solution := solved(t, text, "auto")
	assert.Equal(t, slack == 0, solution.Solved == result.Exact, text)
	return compare(t, text, solution, events, slack)
}

// compare is agree for a given solution. Without slack it passes over the metrics that are not said to be exact.
func compare(t *testing.T, text string, solution *result.Run, events, slack float64) (compared int) {
	t.Helper()
	pace := 0.0
	for _, owner := range solution.Owners {
		if owner.Class == "" && !owner.Group {
			pace += solution.Metrics[owner.Name+".throughput"].Value
		}
	}
	var o experiment.Options
	o.Duration, o.Warmup, o.Replications, o.Confidence, o.Brief = new(events/pace/20), new(events/pace/200), 20, 0.9999, true
	run, err := experiment.Execute(t.Context(), compile(t, text), o)
	require.NoError(t, err, text)
	for name, want := range solution.Metrics {
		if strings.HasSuffix(name, ".upper") || strings.HasSuffix(name, ".lower") || strings.HasSuffix(name, ".saturation") {
			continue
		}
		got, ok := run.Metrics[name]
		if !assert.True(t, ok, "a run has no %s in\n%s", name, text) {
			continue
		}
		assert.Equal(t, got.Unit, want.Unit, name)
		isExact := solution.Solved == result.Exact || want.Exact != nil
		if got.Interval != nil && (isExact || slack > 0) {
			margin := 1e-6
			if !isExact {
				margin += slack * want.Value
			}
			assert.True(t, got.Interval.Low-margin <= want.Value && want.Value <= got.Interval.High+margin,
				"%s is solved as %g, and simulated as %g %v in\n%s", name, want.Value, got.Value, *got.Interval, text)
			compared++
		}
	}
	return compared
}

// randomModel writes a product-form network of open and closed sources, in which open ones load no station fully.
func randomModel(r *rand.Rand) string {
	var text strings.Builder
	var uses []func() string
	for k := range 2 + r.IntN(3) {
		mean := 0.3 + 0.7*r.Float64()
		work := func() string { return fmt.Sprintf("exponential(%g)", mean) }
		options := []string{"", ", servers=3", ", servers=2", fmt.Sprintf(", speed=1 + min(f%d.length, 4)/3", k),
			", discipline=ps", ", discipline=ps, servers=2", ", discipline=lcfs, preempt=resume"}
		kind := r.IntN(len(options))
		if kind >= 4 {
			work = func() string {
				return fmt.Sprintf([]string{"%g", "uniform(0, 2*%g)", "erlang(3, %g)", "lognormal(%g, 0.5)"}[r.IntN(4)], 0.2+0.8*r.Float64())
			}
		}
		fmt.Fprintf(&text, "facility f%d%s\n", k, options[kind])
		uses = append(uses, func() string { return fmt.Sprintf("use f%d, %s", k, work()) })
	}
	var block func(depth int) string
	block = func(depth int) string {
		if depth == 0 {
			return uses[r.IntN(len(uses))]()
		}
		return fmt.Sprintf([]string{
			"%s; %s", "choose { chance 0.3 { %s } otherwise { %s } }", "repeat 2 { %s }; delay uniform(0, 1)%.0s",
			"loop { %s; if bernoulli(0.7) { break }; %s }", "%s; if bernoulli(0.2) { drop }; %s", "measure part { %s }; %s",
		}[r.IntN(6)], block(depth-1), block(depth-1))
	}
	for c := range 1 + r.IntN(3) {
		timing := fmt.Sprintf("population=%d, think=uniform(0, %d)", 1+r.IntN(5), 2+r.IntN(20))
		if r.IntN(3) == 0 {
			timing = "rate=0.06"
		}
		fmt.Fprintf(&text, "source s%d, %s {\n%s\n}\n", c, timing, block(2))
	}
	return text.String()
}

func TestRandomNetworksAgreeWithSimulation(t *testing.T) {
	r, compared := rand.New(rand.NewPCG(1, 1)), 0
	for range 20 {
		compared += agree(t, randomModel(r), 200_000, 0)
	}
	assert.Greater(t, compared, 400)
}

func TestOtherTheoriesAgreeWithSimulation(t *testing.T) {
	for _, text := range []string{
		`facility front; facility f, preempt=resume
		source high, rate=0.2, priority=1 { use front, exponential(1); use f, uniform(0, 2) }
		source low, rate=0.3 { use f, 1.5; delay 1 }`,
		`facility f, servers=3
		source high, rate=1, priority=1 { use f, exponential(1) }; source low, rate=1.2 { use f, exponential(1) }`,
		`facility f, discipline=ps, servers=2, limit=2
		source a, rate=1 { use f, 2 else { delay 3; terminate }; delay 1 }; source b, rate=1 { use f, uniform(0, 1) }`,
		`facility f, discipline=random, servers=2; facility g, discipline=lcfs
		source s, population=6, think=uniform(0, 8) { loop { use f, exponential(1); if bernoulli(0.5) { break } }; use g, exponential(1) }`,
		`facility f, discipline=rr, quantum=0.3; facility disk[3]
		source s, population=6, think=exponential(4) { use f, exponential(0.5); use disk[randint(1, 2)], exponential(1) }`,
		`submodel host, cost { facility cpu; flow handle { measure stay { use cpu, exponential(cost) } } }
		instance web[2], host, cost=0.5 + self.index
		source s, rate=0.6, class="page" { measure mixed { call web[0].handle }; tally mixed, 9; call web[randint(0, 1)].handle }`,
		`submodel host { facility cpu, limit=1; source jobs, rate=1 + self.index { use cpu, exponential(1) } }; instance web[2], host`,
		`storage memory, capacity=100; queue ready; activator cpu, count=2 { dequeue ready; serve; resume }
		peripheral disk, units=2, transfer=exponential(0.6)
		svc read { io disk }; svc ask { interact }
		process p, interval=exponential(0.4), time=exponential(2) { mix read=0.7, ask=0.3 }
		generation g, terminals=8, pause=exponential(9), think=2, reply=uniform(0, 2) {
			command edit { with memory, 10 { execute p, on=ready } }
			command list { io disk, unit=0 }
			before list = 5
			start edit=0.5, list=0.5; after edit, edit=0.2, list=0.5, end=0.3; after list, edit=0.6, end=0.4
		}`,
	} {
		assert.Greater(t, agree(t, text, 400_000, 0), 10, text)
	}
}

func TestDecompositionComesClose(t *testing.T) {
	for _, timing := range []string{"population=20, think=exponential(12)", "rate=0.9"} {
		text := `storage memory, capacity=70; facility cpu, discipline=ps; facility disk
		source s, ` + timing + ` { with memory, 20 { loop { use cpu, exponential(0.1); use disk, exponential(0.12); if bernoulli(0.2) { break } } } }`
		assert.Greater(t, agree(t, text, 400_000, 0.05), 10)
	}
}

package jobproc_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/jobproc"
)

func always(x float64) func() float64 { return func() float64 { return x } }

func only(state string) []jobproc.Choice { return []jobproc.Choice{{State: state, Chance: 1}} }

// life returns one process as its intervals, in ticks of a second, and its SVCs.
func life(t *testing.T, spec jobproc.Spec) string {
	spec.Tick = 1
	p, problems := jobproc.New(spec)
	require.Empty(t, problems)
	var c jobproc.Cursor
	var pairs []string
	p.Begin(&c)
	for ticks, step, ok := p.Next(&c); ok; ticks, step, ok = p.Next(&c) {
		pairs = append(pairs, fmt.Sprint(ticks))
		if step != jobproc.End {
			pairs = append(pairs, spec.Chain.Steps[step])
		}
	}
	return fmt.Sprintf("%s (net %d, svcs %d)", strings.Join(pairs, " "), c.Net(), c.SVCs())
}

func TestTheThreeEnds(t *testing.T) {
	reads := jobproc.Chain{Steps: []string{"read"}, Mix: only("read")}
	for want, spec := range map[string]jobproc.Spec{
		"2 read 2 read 1 (net 5, svcs 2)":      {Chain: reads, Time: always(5)},
		"2 read 2 (net 4, svcs 1)":             {Chain: reads, Time: always(4)},
		"0 (net 0, svcs 0)":                    {Chain: reads, Time: always(0)},
		"2 read 2 read 2 read (net 6, svcs 3)": {Chain: reads, SVCs: always(3)},
		" (net 0, svcs 0)":                     {Chain: reads, SVCs: always(0)},
		"2 read (net 2, svcs 1)":               {Chain: reads, SVCs: always(1), Time: always(1e300)},
		"2 read 1 (net 3, svcs 1)":             {Chain: reads, SVCs: always(2), Time: always(3)},
		"2 (net 2, svcs 0)":                    {Chain: jobproc.Chain{Mix: only("end")}, SVCs: always(2)},
	} {
		spec.Interval = always(2)
		assert.Equal(t, want, life(t, spec))
	}
}

func TestStepsHaveTheirOwnIntervals(t *testing.T) {
	assert.Equal(t, "7 read 1 write 3 read 3 read 5 (net 19, svcs 4)", life(t, jobproc.Spec{
		Chain: jobproc.Chain{
			Steps: []string{"read", "write"}, Sequences: map[string][]string{"move": {"read", "write", "read"}},
			Start: only("move"), After: map[string][]jobproc.Choice{"move": only("read"), "read": only("end")},
		},
		Interval: always(1),
		Before:   map[string]func() float64{"read": always(3), "move": always(7), "end": always(5)},
	}))
}

func TestAnExponentialTimeMakesAGeometricNumberOfSVCs(t *testing.T) {
	const n = 50_000
	r := rand.New(rand.NewPCG(1, 2))
	p, _ := jobproc.New(jobproc.Spec{
		Chain:    jobproc.Chain{Steps: []string{"read"}, Mix: []jobproc.Choice{{State: "read", Chance: 0.9}, {State: "end", Chance: 0.1}}},
		Interval: r.ExpFloat64, Time: func() float64 { return 4 * r.ExpFloat64() }, Uniform: r.Float64,
	})
	svcs := 0
	for range n {
		var c jobproc.Cursor
		p.Begin(&c)
		for ok := true; ok; {
			_, _, ok = p.Next(&c)
		}
		svcs += c.SVCs()
	}
	const q = 0.8 * 0.9 // the interval ends before the time does, and the chain goes on
	assert.InDelta(t, q/(1-q), float64(svcs)/n, 5*math.Sqrt(q/n)/(1-q))
}

func TestProblems(t *testing.T) {
	spec := jobproc.Spec{Chain: jobproc.Chain{Steps: []string{"read"}, Mix: only("read")}}
	p, problems := jobproc.New(spec)
	assert.Nil(t, p)
	require.Len(t, problems, 1)
	assert.Contains(t, problems[0].Message, "could never end")

	spec.Before = map[string]func() float64{"reed": always(1)}
	_, problems = jobproc.New(spec)
	assert.Equal(t, []jobproc.Problem{{Statement: "before", State: "reed", Message: `no svc or sequence is named "reed"; did you mean "read"?`}}, problems)
}

func Example() {
	steps := []string{"read"}
	p, _ := jobproc.New(jobproc.Spec{
		Chain:    jobproc.Chain{Steps: steps, Mix: []jobproc.Choice{{State: "read", Chance: 1}}},
		Interval: func() float64 { return 0.002 },
		Time:     func() float64 { return 0.005 },
	})
	var c jobproc.Cursor
	p.Begin(&c)
	for ticks, step, ok := p.Next(&c); ok; ticks, step, ok = p.Next(&c) {
		if step == jobproc.End {
			fmt.Println(ticks, "ns, then the end")
		} else {
			fmt.Println(ticks, "ns, then", steps[step])
		}
	}
	// Output:
	// 2000000 ns, then read
	// 2000000 ns, then read
	// 1000000 ns, then the end
}

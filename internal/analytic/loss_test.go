package analytic_test

import (
	"fmt"
	"math/big"
	"testing"

	"github.com/stretchr/testify/assert"

	"pacss/internal/result"
)

// full returns the chance that M/M/c/K is full, worked out in fractions.
func full(load *big.Rat, servers, limit int64) float64 {
	weight, total := big.NewRat(1, 1), big.NewRat(1, 1)
	for n := int64(1); n <= servers+limit; n++ {
		weight.Mul(weight, load).Quo(weight, big.NewRat(min(n, servers), 1))
		total.Add(total, weight)
	}
	chance, _ := weight.Quo(weight, total).Float64()
	return chance
}

func TestLossesKeepTheirDigits(t *testing.T) {
	for _, c := range []struct{ tenths, servers, limit int64 }{
		{5, 1, 3}, {5, 1, 48}, {9, 1, 310}, {10, 1, 99}, {10, 17, 0}, {8000, 1000, 40}, {30, 4, 110}, {1, 1, 200}, {1e9, 2, 3},
	} {
		text := fmt.Sprintf("facility f, servers=%d, limit=%d; source s, rate=%d/10, class=\"x\" { use f, exponential(1) }", c.servers, c.limit, c.tenths)
		run, want := solved(t, text, "auto"), full(big.NewRat(c.tenths, 10), c.servers, c.limit)
		assert.Equal(t, result.Exact, run.Solved)
		for _, name := range []string{"s.loss", "s[x].loss", "f.loss", "f[x].loss"} {
			assert.InEpsilon(t, want, run.Metrics[name].Value, 1e-12, "%s in %s", name, text)
		}
	}
}

func TestLossesAddUpByTheirRequests(t *testing.T) {
	run := solved(t, `facility f[2], limit=60; facility g, servers=3
		source a, rate=0.25 { use f[0], exponential(1) else { if bernoulli(0.5) { drop } } }
		source b, rate=0.5 { use f[randint(0, 1)], exponential(1) }
		source c, rate=1 { use g, exponential(1); if bernoulli(1e-15) { drop } }
		source d, population=2 { use g, exponential(1) }`, "auto")
	first, second := full(big.NewRat(1, 2), 1, 60), full(big.NewRat(1, 4), 1, 60)
	for name, want := range (values{"a.loss": first / 2, "b.loss": (first + second) / 2, "c.loss": 1e-15, "f[1].loss": second,
		"f.loss": (2*first + second) / 3, "f[b].loss": (first + second) / 2, "f.servers.mean": 2, "g.servers.mean": 3}) {
		assert.InEpsilon(t, want, run.Metrics[name].Value, 1e-12, name)
	}
	assertValues(t, values{"d.loss": 0, "g.loss": 0, "g[d].loss": 0}, run)
}

// Each way to a limit is simulated, and all that is said to be exact must agree.
func TestWhatIsExactBeforeALimit(t *testing.T) {
	const a, b, gate = "use a, exponential(1); ", "use b, exponential(1); ", "use gate, exponential(2)"
	for _, c := range []struct {
		a, b, body string
		exact      bool // the mean response
	}{
		{"", "", a + gate, true},
		{"", "", "delay exponential(3); " + a + "delay 1; " + b + gate, true},
		{", servers=2", "", "use a, exponential(2); " + b + gate, true},
		{"", "", a + gate + " }; source other, rate=0.1 { " + a + "delay exponential(1); " + gate, true},
		{", discipline=ps", "", a + gate + " else { delay 1 }", true},
		{", discipline=ps", "", "if bernoulli(0.5) { " + a + "} else { delay exponential(1); " + gate + " }", true},
		{", discipline=ps", "", a + gate, false},
		{", discipline=ps", "", "measure before { " + a + "}; measure both { " + b + gate + " }", false},
		{", discipline=lcfs", "", a + gate, false},
		{", discipline=random", "", a + gate, false},
		{", speed=1+a.queue", "", a + gate, false},
		{"", ", servers=2", a + "use b, exponential(2); " + gate, false},
		{"", "", a + "delay exponential(3); " + gate, false},
		{"", "", "loop { use a, exponential(0.2); if bernoulli(0.2) { break } }; " + gate, false},
	} {
		text := fmt.Sprintf("facility a%s; facility b%s; facility gate, limit=0\nsource s, rate=0.7 { %s }", c.a, c.b, c.body)
		run := solved(t, text, "auto")
		assert.Equal(t, c.exact, run.Solved == result.Exact || run.Metrics["s.response.mean"].Exact != nil, text)
		assert.Greater(t, compare(t, text, run, 300_000, 0), 15, text)
	}
}

func TestLimitsAgreeWithSimulation(t *testing.T) {
	for _, options := range []string{"discipline=lcfs", "discipline=random, servers=2",
		"discipline=rr, quantum=0.5", "discipline=ps", "speed=f.length/2+0.5", "preempt=resume"} {
		for _, limit := range []int{0, 2} {
			text := fmt.Sprintf("facility f, limit=%d, %s; source s, rate=0.8 { use f, exponential(1) }", limit, options)
			assert.Greater(t, agree(t, text, 100_000, 0), 8, text)
		}
	}
	agree(t, `queue q, limit=1; activator c, count=2 { dequeue q; serve; resume }
		source s, rate=2 { enqueue q, work=exponential(1) }`, 100_000, 0)
}

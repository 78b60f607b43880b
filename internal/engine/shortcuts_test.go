package engine_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"pacss/internal/engine"
	"pacss/internal/model"
	"pacss/kernel"
)

// The models of TestRandomModels are seldom plain enough for a short cut. These are, for most of the time, and their
// coarse tick makes ties common. .ci/shortcuts checks that between them the two tests run every line of the short cuts.
func TestRandomPlainModels(t *testing.T) {
	t.Parallel()
	for seed := range uint64(*randomModels) {
		text := (&generator{Rand: rand.New(rand.NewPCG(seed, 3))}).plainModel()
		net := compileText(t, text)
		result := func(general bool) map[string]string {
			r := engine.Of(startRun(t, net, model.RunOptions{Seed: seed, NoShortCuts: general}))
			stop, err := r.Advance(3000, 1e7)
			require.NoError(t, err, text)
			require.Equal(t, kernel.Reached, stop, text)
			require.Greater(t, r.Events(), int64(50), text)
			r.CheckInstant(t)
			return outcome(r)
		}
		require.Equal(t, result(true), result(false), text)
	}
}

func (g *generator) plainModel() string {
	time := func() string {
		return g.pick("exponential(1)", "exponential(1)", "exponential(0.3)", "randint(0, 2)", "1")
	}
	use := func() string { return "use " + g.pick("f", "f", "g", "a[randint(0, 2)]") + ", " + time() }
	lines := []string{
		`model "plain", resolution=100ms`,
		"facility f, servers=" + g.pick("1", "1", "3"),
		"facility g" + g.pick("", "", ", discipline=ps", ", discipline=lcfs", ", limit=2"),
		"facility a[3]",
		"storage s, capacity=2; semaphore sem; queue q",
		fmt.Sprintf("activator cpu, count=%s { dequeue q; %s; if held.work > 0 { enqueue q } else { resume } }",
			g.pick("1", "2"), g.pick("serve", "serve quantum=1", "delay 0.2; serve", "signal sem; serve")),
		"svc read { " + use() + " }; svc none { }",
		"process p, interval=" + time() + " { mix read=0.5, none=0.3, end=0.2 }",
	}
	for i := range 1 + g.IntN(3) {
		timing := g.pick("rate=0.5", "rate=0.9", "every=randint(0, 3)", "population=4, think=randint(0, 9)")
		body := g.pick(use(), use(), use(), use()+"; "+use(), "if bernoulli(0.5) { "+use()+" } else { "+use()+" }",
			"seize f; delay "+time()+"; release f", use()+", patience=2", "with s { "+use()+" }", "signal sem; wait sem; "+use(),
			"fork count=2 { "+use()+" }; join", "execute p, on="+g.pick("q", "q", "f"), "enqueue q, "+time()+g.maybe(", prefer=[cpu]"))
		lines = append(lines, fmt.Sprintf("source s%d, %s%s { %s }", i, timing, g.pick("", "", "", ", priority=1"), body))
	}
	disturbance := g.pick("source t, when=s0.active > 3 { use f, 1 }", "source t, when=f.queue > 2 { }",
		"source t, every=7 { set f.servers = randint(0, 3) }", "source t, count=5, start=9 { use f, 1 }")
	return strings.Join(append(lines, g.maybe(disturbance)), "\n")
}

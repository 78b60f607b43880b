package blocks

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"pacss/internal/model"
	"pacss/kernel"
)

// Random models are seldom plain enough for the fused paths. Coarse ticks and whole times make ties common.
// A large array's table is used even without short cuts, unless the block names its servers, at @.
func TestFusedPathsGiveTheGeneralResults(t *testing.T) {
	for name, text := range map[string]string{
		"one server":      "facility f\nsource s, rate=0.9 { use f, exponential(1) }",
		"three servers":   "facility f, servers=3\nsource s, rate=2.5 { use f, exponential(1) }",
		"ties and zeros":  "facility f, servers=2\nsource s, every=randint(0, 2) { use f, randint(0, 3) }",
		"tandem":          "facility f\nfacility g\nsource s, rate=0.8 { use f, exponential(1); use g, exponential(1) }",
		"two last uses":   "facility f\nfacility g\nsource s, rate=1.5 { if bernoulli(0.5) { use f, 1 } else { use g, 1 } }",
		"priorities":      "facility f\nsource s, rate=0.5 { use f, exponential(1) }\nsource t, rate=0.4, priority=1 { use f, exponential(1) }",
		"holders in line": "facility f\nsource s, rate=0.5 { use f, exponential(1) }\nsource t, rate=0.3 { seize f; delay 1; release f }",
		"gaps in line":    "facility f\nsource s, rate=0.6 { use f, exponential(1) }\nsource t, rate=0.5 { use f, 1, patience=2 }",
		"closed":          "facility f\nsource s, population=5, think=randint(0, 8) { use f, randint(1, 2) }",
		"watched":         "facility f\nsource s, rate=0.8 { use f, exponential(1) }\nsource t, when=s.active > 3 { use f, 1 }",
		"changing":        "facility f\nsource s, rate=0.9 { use f, exponential(1) }\nsource t, every=7 { set f.servers = randint(0, 3) }",
		"large array":     "facility f[500]\nsource s, rate=20 { use f[randint(0, 499)], exponential(15)@ }",
		"system calls": "facility f\nqueue q\nactivator cpu, count=2 { dequeue q; serve quantum=1; if outcome == \"done\" { resume } else { enqueue q } }\n" +
			"svc read { use f, randint(0, 2) }\nsvc none { }\nprocess p, interval=randint(0, 2) { mix read=0.5, none=0.3, end=0.2 }\n" +
			"source s, population=4, think=randint(0, 9) { execute p, on=q }",
	} {
		t.Run(name, func(t *testing.T) {
			result := func(servers string, careful bool) any {
				net := compileText(t, "model \"fused\", resolution=100ms\n"+strings.ReplaceAll(text, "@", servers))
				r := startRun(t, net, model.RunOptions{Seed: 1, NoShortCuts: careful})
				stop, err := r.Advance(20_000, 1e7)
				require.NoError(t, err)
				require.Equal(t, kernel.Reached, stop)
				require.Greater(t, r.Events(), int64(1000))
				return outcome(r)
			}
			require.Equal(t, result(", servers=1", true), result("", false))
		})
	}
}

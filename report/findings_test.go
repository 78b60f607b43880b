package report

import (
	"math"
	"math/rand/v2"
	"regexp"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/internal/result"
)

func TestFindingsOfARun(t *testing.T) {
	assert.Equal(t, []string{
		"✓ Requirement met: request.response.p99 < 100ms; it is 83.0 ± 3.0 ms.",
		"• request responds in 12.5 ± 0.4 ms on average, and 95% of the time within 30.0 ms.",
		"• The bottleneck is cpu, 67.5% busy. Next is db, at 40%.",
		"• request[web] takes 10.0 ms: 50% waiting for cpu, 25% in service at cpu, 12% in service at db and 13% elsewhere.",
		"! Warning: web.",
	}, said(shop("web")))
}

func TestDoubtfulAndBadNewsIsSaid(t *testing.T) {
	run := shop("web")
	run.Partial = "interrupted"
	run.Requirements[0].Met, run.Requirements[0].Close = false, true
	run.Metrics["request.dropped"], run.Metrics["request.completed"] = number(250, 0), number(1000, 0)
	run.Metrics["db.utilization"] = number(0.67, 0.01)
	assert.Subset(t, said(run), []string{
		"! These results are partial: interrupted.",
		"? Requirement undecided: request.response.p99 < 100ms; it is 83.0 ± 3.0 ms. " +
			"The estimates fail it, but the run was cut short.",
		"! request loses 20% of its transactions (250 of 1,250). Response times leave those out.",
		"• The bottleneck is cpu, 67.5% busy. At 67%, db is about as busy.",
	})
}

func TestWhatHoldsNobodyUpIsNoBottleneck(t *testing.T) {
	run := shop("web")
	run.Owners = append(run.Owners, result.Owner{Name: "timer", Kind: "activator"}, result.Owner{Name: "cache", Kind: "storage"})
	for name, value := range map[string]float64{"timer.utilization": 1, "timer.account.overhead": 540, "cache.utilization": 1, "cache.queue.mean": 0} {
		run.Metrics[name] = number(value, 0)
	}
	assert.Contains(t, said(run), "• The bottleneck is cpu, 67.5% busy. Next is db, at 40%.")

	run.Metrics["cache.queue.mean"] = number(3, 0)
	assert.Contains(t, said(run), "! The bottleneck is cache, 100% full. Next is cpu, at 67.5%.")
}

func TestTheSharesOfAResponseSumToTheWhole(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	percentage := regexp.MustCompile(`(\d+)%`)
	for range 300 {
		b := result.Breakdown{Origin: "s", Total: float64(r.IntN(2)) * r.ExpFloat64()}
		for i := range 1 + r.IntN(15) {
			p := result.Part{Resource: []string{"f", "g[", "h["}[r.IntN(3)] + strconv.Itoa(i) + "]", Wait: r.ExpFloat64(), Service: r.ExpFloat64()}
			b.Parts, b.Total = append(b.Parts, p), b.Total+p.Wait+p.Service
		}
		s := spendingOf(b)
		worded, drawn := 0, 0.0
		for _, match := range percentage.FindAllStringSubmatch(s.finding().Text, -1) {
			points, _ := strconv.Atoi(match[1])
			worded += points
		}
		for _, part := range s.stack(map[string]int{}).Segments {
			drawn += part.Share
		}
		require.Equal(t, 100, worded, s.finding().Text)
		require.InDelta(t, 1, drawn, 2*negligible)
		require.LessOrEqual(t, len(s.Parts), maxParts)
	}
}

func TestParallelWorkIsNotPassedOffAsShares(t *testing.T) {
	s := spendingOf(result.Breakdown{Origin: "s", Total: 2, Parts: []result.Part{{Resource: "a", Service: 2}, {Resource: "b", Service: 1}}})
	assert.Equal(t, "2 s in service at a and 1 s in service at b, some of it at the same time.", s.finding().Text)
	rows := s.rows()
	assert.Equal(t, words("(counted twice: in parallel)", "", "", "-1.00 s", "-50.0%", ""), rows[len(rows)-1].Cells)
}

func TestFindingsOfASweep(t *testing.T) {
	sweep, _, _ := studies("a")
	assert.Equal(t, []string{
		"• Required: request.response.p99 < 100ms.",
		"• The requirements are met at 1 of 4 points: quantum = 50ms, mode = a.",
		"• request.response.mean ranges from 10.0 ms (quantum = 50ms, mode = a) to 30.0 ms (quantum = 100ms, mode = a). " +
			"80% of that variation comes from quantum.",
		"• a is 1 throughout.",
		"✗ No result at quantum = 100ms, mode = b: a.",
		"! Warning: a.",
	}, said(sweep))

	sweep.Points[1].Run.Requirements[0].Met = true
	assert.Equal(t, "• The requirements are met at 2 of 4 points: those where quantum is 50ms.", said(sweep)[1])
}

func TestAMarginCoversItsInterval(t *testing.T) {
	for want, m := range map[string]Metric{
		"12.3 ± 0.4 ms":            seconds(0.0123, 0.00031),
		"12.300 ± 0.002 s":         seconds(12.3, 0.002),
		"10.0 ± 1.2":               {Value: 10, Interval: &Interval{Low: 9, High: 11.2}},
		"10.0 (9.0 to 15.0)":       {Value: 10, Interval: &Interval{Low: 9, High: 15}},
		"10.0 ms (8.9 to 15.1 ms)": {Value: 0.01, Interval: &Interval{Low: 0.00899, High: 0.01501}, Unit: result.Seconds},
		"0 (0 to 0.000741)":        {Interval: &Interval{High: 0.00074001}},
		"0.00 ± 1.50":              number(0, 1.5),
		"0.00 ± 1.60 s":            seconds(0.0011, 1.6),
		"3":                        {Value: 3, Interval: &Interval{Low: 3, High: 3}},
		"–":                        {Value: math.NaN()},
	} {
		assert.Equal(t, want, phrase("x", m))
	}
	assert.Equal(t, "0.0%", phrase("x.utilization", number(1.7e-9, 1e-10)))
}

func TestADistributionIsReadOffItsBins(t *testing.T) {
	d := distribution{count: 100, bins: []result.Bin{{Count: 20}, {Low: 1, High: 2, Count: 40}, {Low: 4, High: 8, Count: 40}}}
	for x, want := range map[float64]float64{-1: 0, 0: 0.2, 0.5: 0.2, 1.5: 0.4, 3: 0.6, 7: 0.9, 9: 1} {
		assert.InDelta(t, want, d.upTo(x), 1e-8, "up to %g", x)
	}
	for p, want := range map[float64]float64{0.1: 0, 0.4: 1.5, 0.9: 7, 1: 8} {
		assert.InDelta(t, want, d.quantile(p), 1e-12, "quantile %g", p)
	}
}

func TestAConstantTimeIsNotSplitBetweenBars(t *testing.T) {
	d := distribution{count: 4, bins: []result.Bin{{Low: 0.299, High: 0.301, Count: 3}, {Low: 0.4, High: 0.4, Count: 1}}}
	assert.Equal(t, []float64{0, 0.75, 1}, []float64{d.upTo(0.2), d.upTo(0.3), d.upTo(0.4)})
}

func TestServiceFromAQueueIsPutDownToItsActivatorIfThereIsOnlyOne(t *testing.T) {
	run := shop("web")
	run.Breakdowns[0].Parts = []result.Part{{Resource: "ready", Wait: 0.004, Service: 0.006}}
	run.Owners = append(run.Owners, result.Owner{Name: "ready", Kind: "queue"}, result.Owner{Name: "os", Kind: "activator"})
	assert.Contains(t, said(run), "• request[web] takes 10.0 ms: 60% in service at os and 40% waiting in ready.")

	run.Owners = append(run.Owners, result.Owner{Name: "gpu", Kind: "activator"})
	assert.Contains(t, said(run), "• request[web] takes 10.0 ms: 60% being served from ready and 40% waiting in ready.")
}

func TestAMissingIntervalIsExplained(t *testing.T) {
	run := shop("web")
	run.Metrics["request.response.mean"] = Metric{Value: 1, Note: "too few observations"}
	assert.Equal(t, []string{"± marks 95% confidence intervals (batch means).", "request.response.mean has none: too few observations."},
		viewOf(run, brief).intervalFacts())
	run.Metrics = map[string]Metric{"cpu.utilization": {Value: 1, Note: "too few observations"}}
	assert.Equal(t, []string{"There are no confidence intervals: too few observations."}, viewOf(run, brief).intervalFacts())
}

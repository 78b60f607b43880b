package stats

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"pacss/kernel"
)

func values(r *Registry, names ...string) []float64 {
	var all []float64
	for _, name := range names {
		value, ok := r.Value(name)
		if !ok {
			value = -1
		}
		all = append(all, value)
	}
	return all
}

func TestOnlyTheLastValueOfAnInstantCounts(t *testing.T) {
	clock := kernel.NewScheduler()
	r := NewRegistry(clock, 1)
	var x Level
	r.Level(Owner{Name: "x"}, "", &x)
	x.Set(0, 5)
	x.Set(2, 100)
	x.Set(2, 3)
	x.Set(8, 7)
	clock.AdvanceTo(10)
	assert.Equal(t, []float64{(2*5 + 6*3 + 2*7) / 10.0, 3, 7, 7}, values(r, "x.mean", "x.min", "x.max", "x.final"))
}

func TestTotalsFollowTheirParts(t *testing.T) {
	clock := kernel.NewScheduler()
	r := NewRegistry(clock, 1)
	var a, b, pair, all Level
	r.Level(Owner{Name: "all"}, "", &all)
	a.Set(0, 2)
	a.Feed(&pair, 0)
	b.Feed(&pair, 0)
	pair.Feed(&all, 0)
	b.Set(1, 3)
	a.Set(3, 0)
	clock.AdvanceTo(4)
	assert.Equal(t, []float64{(2 + 2*5 + 3) / 4.0, 2, 5}, values(r, "all.mean", "all.min", "all.max"))
}

func TestRestartForgetsTheWarmup(t *testing.T) {
	clock := kernel.NewScheduler()
	r := NewRegistry(clock, 0.5)
	f := Owner{Name: "f", Kind: "facility"}
	var batch, online Series
	var busy, servers Level
	var refused Count
	r.Series(Owner{Name: "f", Class: "batch"}, "response", Seconds, &batch)
	for _, s := range []*Series{&batch, &online} {
		r.Series(f, "response", Seconds, s)
		r.Rate(f, "throughput", s)
		r.CountOf(f, "completed", s)
	}
	r.Count(f, "refused", &refused)
	r.Ratio(f, "utilization", &busy, &servers)
	r.Area(f, "account.net", &busy)
	servers.Set(0, 2)
	busy.Set(0, 2)
	for range 100 {
		batch.Add(50)
	}
	refused.N = 4

	clock.AdvanceTo(10)
	r.Restart()
	assert.Equal(t, []float64{0, -1, -1}, values(r, "f.response.count", "f.response.max", "f.utilization"))
	busy.Set(12, 1)
	batch.Add(1)
	online.Add(2)
	online.Add(6)
	refused.N++
	clock.AdvanceTo(18)

	assert.Equal(t, []float64{3, 6, 2, math.Sqrt(7), 1},
		values(r, "f.response.mean", "f.response.max", "f.response.p50", "f.response.sd", "f[batch].response.mean"))
	assert.Equal(t, []float64{0.75, 3, 1, 10.0 / 16, 5},
		values(r, "f.throughput", "f.completed", "f.refused", "f.utilization", "f.account.net"))
	assert.EqualValues(t, 5, refused.N, "the executor may number things by a count")
}

func TestANilCellDeclaresItsName(t *testing.T) {
	r := NewRegistry(kernel.NewScheduler(), 1)
	r.Series(Owner{Name: "t"}, "", Plain, nil)
	r.Count(Owner{Name: "p"}, "count", nil)
	assert.Equal(t, []string{"t.count", "t.mean", "t.sd", "t.min", "t.max", "t.p50", "t.p90", "t.p95", "t.p99",
		"t.p999", "p.count"}, r.Names())
	assert.True(t, r.Has("t.p99"))
	assert.False(t, r.Has("t") || r.Has("t.final") || r.Has("p.count.mean"))
	assert.Equal(t, []float64{0, -1, 0}, values(r, "t.count", "t.mean", "p.count"))
}

package engine_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"pacss/internal/engine"
	"pacss/internal/model"
	"pacss/internal/paths"
	"pacss/internal/table"
	"pacss/kernel"
)

// Following changes no result, and in every random model each response has a path that is as long as itself.
func TestPathsOfRandomModels(t *testing.T) {
	t.Parallel()
	checked := 0
	for seed := range uint64(*randomModels) {
		text := (&generator{Rand: rand.New(rand.NewPCG(seed, 3))}).model()
		net := compileText(t, text)
		plain := engine.Of(startRun(t, net, model.RunOptions{Seed: seed}))
		followed := engine.Of(startRun(t, net, model.RunOptions{Seed: seed}))
		followed.FollowPaths(kernel.Never)
		_, plainErr := plain.Advance(horizon, 1e8)
		_, err := followed.Advance(horizon, 1e8)
		require.Equal(t, plainErr, err, text)
		require.Equal(t, outcome(plain), outcome(followed), text)
		checked += checkPaths(t, followed, text)
	}
	require.Greater(t, checked, *randomModels)
}

func checkPaths(t *testing.T, r *engine.Run, text string) (checked int) {
	for _, statistic := range r.Stats().Statistics() {
		owner, times := statistic.Owner, &statistic.Read().Summary
		if !table.Is(owner.Kind, table.Origin) || statistic.Field != "response" || times.N == 0 {
			continue
		}
		estimator := r.Paths().Estimator(owner.Name, owner.Class, times)
		require.NotNil(t, estimator, "%s\n%s", statistic.Name, text)
		estimate, sum := estimator.Slowest(times.N), 0.0
		require.True(t, estimate.Whole, "%s\n%s", statistic.Name, text)
		for _, part := range estimate.Parts {
			require.NotEqual(t, paths.Children, part.Resource, text)
			require.True(t, part.Wait >= 0 && part.Shared >= 0 && part.Service >= part.Shared, "%+v\n%s", part, text)
			require.Contains(t, []string{"", "delay", "await", "execute", "interact"}, part.Block, text)
			sum += part.Sum()
		}
		require.InDelta(t, times.Mean(), sum, 1e-9, "%s\n%s", statistic.Name, text)
		checked++
	}
	return checked
}

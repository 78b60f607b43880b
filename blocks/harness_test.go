package blocks

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"pacss/internal/compile"
	"pacss/internal/model"
)

func compileText(t testing.TB, text string) model.Network {
	t.Helper()
	net, err := compile.Compile(model.Input{Path: "m.pacss", Text: &text})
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

func metric(t *testing.T, r model.Run, name string) float64 {
	require.True(t, r.Stats().Has(name), name)
	value, _ := r.Stats().Value(name)
	return value
}

// outcome is all that a run has to say.
func outcome(r model.Run) map[string]string {
	all := map[string]string{"end": fmt.Sprint(r.Now(), r.Events()), "review": fmt.Sprint(r.Review())}
	for _, name := range r.Stats().Names() {
		all[name] = fmt.Sprint(r.Stats().Value(name))
	}
	return all
}

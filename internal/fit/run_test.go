package fit

import (
	"testing"

	"github.com/stretchr/testify/require"

	"pacss/internal/experiment"
	"pacss/internal/language"
	"pacss/internal/model"
)

func compile(t *testing.T, m *Model) model.Network {
	t.Helper()
	net, err := language.Compile(model.Input{Path: "fitted.pacss", Text: &m.Text})
	require.NoError(t, err, m.Text)
	require.Empty(t, net.Warnings(), m.Text)
	return net
}

// run simulates a fitted model for at most so many events.
func run(t *testing.T, m *Model, events int64) map[string]float64 {
	t.Helper()
	result, err := experiment.Execute(t.Context(), compile(t, m), experiment.Options{MaxEvents: events, Brief: true})
	require.NoError(t, err, m.Text)
	values := map[string]float64{}
	for name, metric := range result.Metrics {
		values[name] = metric.Value
	}
	return values
}

package experiment_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/internal/experiment"
)

const (
	embracingLocks = `facility a; facility b
		source r, every=1 { with a { delay 0.5; with b { } } }
		source q, every=1 { with b { delay 0.75; with a { } } }`
	embracingMutexes = `semaphore a, initial=1; semaphore b, initial=1
		source r, every=1 { wait a; delay 0.5; wait b; signal b; signal a }
		source q, every=1 { wait b; delay 0.75; wait a; signal a; signal b }`
)

func TestDeadlockIsNoOverload(t *testing.T) {
	var stopped experiment.Options
	stopped.MaxEvents = 100
	for _, c := range []struct {
		text    string
		options experiment.Options
	}{
		{text: embracingLocks},
		{text: embracingLocks + "\nexperiment duration=1000"},
		{text: embracingLocks, options: stopped},
		{text: embracingMutexes},
	} {
		_, err := experiment.Execute(t.Context(), compile(t, c.text), c.options)
		require.ErrorContains(t, err, "deadlock", c.text)
		assert.ErrorContains(t, err, "(at time 1.75 s)")
		assert.NotErrorIs(t, err, experiment.ErrOverloaded)
	}

	warnings := strings.Join(execute(t, embracingMutexes+"\nexperiment duration=1000", experiment.Options{}).Warnings, "\n")
	assert.Contains(t, warnings, "(at time 1.75 s)")
	assert.NotContains(t, warnings, "lower the load")
}

func TestDeadlockInALaterReplication(t *testing.T) {
	_, err := experiment.Execute(t.Context(), compile(t, `experiment duration=100, replications=200; facility a
		source others, rate=1 { }
		source x { delay 3; if bernoulli(0.05) { with a { use a, 1 } } }`), experiment.Options{})
	assert.ErrorContains(t, err, "(at time 3 s)")
	assert.ErrorContains(t, err, "This happened in replication")
}

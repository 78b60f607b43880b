package tracing

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/internal/model"
)

// recorded returns the records of a run of so many seconds, and the run.
func recorded(t *testing.T, text string, seconds float64, asJSON bool) (string, model.Run) {
	t.Helper()
	var out strings.Builder
	net := compile(t, text)
	records := NewRecords(&out, net, asJSON)
	run := watch(t, net, seconds, records)
	require.NoError(t, records.Close())
	return out.String(), run
}

func TestRecordsAgreeWithTheMetrics(t *testing.T) {
	const text = `facility cpu, limit=3
facility disk
source web, rate=4, class=cond(bernoulli(0.5), "a", "b") {
    fork 2 { delay exponential(1) }
    join 1, cancel=true
    spawn { delay 1; drop }
    use cpu, exponential(0.2)
}
source plain, rate=1 { use disk, exponential(0.5) }
generation staff, terminals=3, think=exponential(1) {
    command edit { fork { delay 1 }; use cpu, exponential(0.1) }
    start edit=1
    after edit, edit=0.9, end=0.1
}`
	written, run := recorded(t, text, 200, false)
	rows, err := csv.NewReader(strings.NewReader(written)).ReadAll()
	require.NoError(t, err)
	counts, times := map[string]float64{}, map[string]float64{}
	for _, row := range rows[1:] {
		start, _ := strconv.ParseFloat(row[2], 64)
		end, _ := strconv.ParseFloat(row[3], 64)
		owner := row[0]
		if row[1] != owner {
			owner += "[" + row[1] + "]"
		}
		counts[owner+"."+row[4]]++
		if row[4] == "completed" {
			times[owner] += end - start
		}
	}
	unwatched := watch(t, compile(t, text), 200)
	value := func(metric string) float64 {
		x, ok := run.Stats().Value(metric)
		require.True(t, ok, metric)
		y, _ := unwatched.Stats().Value(metric)
		assert.InDelta(t, y, x, 0, metric)
		return x
	}
	assert.Len(t, counts, 7) // all but plain drop some
	for metric, count := range counts {
		assert.InDelta(t, value(strings.Replace(metric, "edit].completed", "edit].command.count", 1)), count, 0, metric)
	}
	for owner, total := range times {
		assert.InEpsilon(t, value(owner+".response.mean"), total/counts[owner+".completed"], 1e-9, owner)
	}
}

func TestRecordsCanBeReplayed(t *testing.T) {
	const system = `facility cpu, discipline=ps, limit=4
source first { use cpu, 0 }
`
	const body = "\n    use cpu, job.size * cond(job.kind == \"x, \\\"y\\\"\", 2, 1)\n}"
	original := system + `source jobs, every=exponential(1), count=300, class=cond(bernoulli(0.5), "a", "b") {
    set job.size = exponential(0.6), job.kind = cond(bernoulli(0.5), "x, \"y\"", "z")` + body
	for _, name := range []string{"r.csv", "r.jsonl"} {
		asJSON := name == "r.jsonl"
		written, _ := recorded(t, original, 1000, asJSON)
		require.Contains(t, written, "dropped")
		path := filepath.Join(t.TempDir(), name)
		require.NoError(t, os.WriteFile(path, []byte(written), 0o600))
		// The row of first stands for that source, and keeps the earliest time at 0.
		replay := "facility cpu, discipline=ps, limit=4\nsource jobs, trace=" + strconv.Quote(path) + `, time="start" {
    set job.number = job.number` + body
		again, _ := recorded(t, replay, 1000, asJSON)
		assert.Equal(t, strings.Replace(written, "first", "jobs", 1), again, name)
	}
}

func TestRecordsAreStreamedAndStopAtAFailure(t *testing.T) {
	net := compile(t, "source jobs, every=1ms { }")
	records := NewRecords(fullDisk{}, net, false)
	watch(t, net, 20, records)
	assert.Less(t, records.Rows(), int64(5000)) // of 20,000
	assert.Error(t, records.Close())
}

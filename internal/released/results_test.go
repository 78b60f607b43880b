// This file holds the models of the release to the results that they had then.
//
//	testdata/models.txtar       frozen copies of the models; their imports of std/ use today's library
//	testdata/runs.txt           the runs to make of them
//	testdata/results.txtar.gz   for each run, a line for each metric and breakdown; zcat shows it
//
// A change that is meant to alter results, such as another sampler, renews the last in a commit of its own:
//
//	go test ./internal/released -run TestResults -update

package released

import (
	"bytes"
	"compress/gzip"
	"flag"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/internal/experiment"
	"pacss/internal/model"
	"pacss/internal/result"
)

var update = flag.Bool("update", false, "record today's results in place of the released ones")

const (
	resultsFile = "testdata/results.txtar.gz"
	maxShown    = 10 // differences of one run; once its events differ, nearly all its metrics do
)

// figures has the numbers of a run as text, by the name of the metric or breakdown.
type figures map[string]string

func TestResultsAreThoseOfTheRelease(t *testing.T) {
	models := unpack(t, "testdata/models.txtar")
	runs := readList(t, "testdata/runs.txt")
	if *update {
		recordResults(t, models, runs)
	}
	recorded := readResults(t)
	require.ElementsMatch(t, runs, slices.Collect(maps.Keys(recorded)), "runs.txt and the results must have the same runs")

	for _, run := range runs {
		t.Run(run, func(t *testing.T) {
			t.Parallel()
			want := recorded[run]
			require.Contains(t, want, "run.events")
			got := figuresOf(execute(t, models, run))

			var missing, changed []string
			for _, name := range slices.Sorted(maps.Keys(want)) {
				numbers, found := got[name]
				if !found {
					missing = append(missing, name)
				} else if numbers != want[name] {
					changed = append(changed, fmt.Sprintf("%s is %s, and was %s", name, numbers, want[name]))
				}
			}
			failIfAny(t, run+": missing", missing)
			reason := otherRounding()
			if reason != "" {
				t.Skip("only the names of the metrics are checked, not the numbers: " + reason)
			}
			failIfAny(t, run+": changed", changed)
		})
	}
}

func failIfAny(t *testing.T, heading string, differences []string) {
	t.Helper()
	if len(differences) == 0 {
		return
	}
	shown := differences[:min(len(differences), maxShown)]
	assert.Fail(t, fmt.Sprintf("%s since the release (%d in all):\n%s", heading, len(differences), strings.Join(shown, "\n")))
}

// execute makes the run that a line of runs.txt describes.
func execute(t *testing.T, models, run string) *result.Run {
	words := strings.Fields(run)
	params, options := parseFlags(t, words[1:])
	net, err := compile(model.Input{Path: filepath.Join(models, words[0]), Params: params})
	require.NoError(t, err, run)
	r, err := experiment.Execute(t.Context(), net, options)
	require.NoError(t, err, run)
	return r
}

// parseFlags reads the few flags of "pacss run" that runs.txt uses.
func parseFlags(t *testing.T, words []string) (params map[string]string, options experiment.Options) {
	params = map[string]string{}
	for pair := range slices.Chunk(words, 2) {
		require.Len(t, pair, 2, "a flag needs a value")
		name, value := pair[0], pair[1]
		switch name {
		case "--param":
			param, expression, _ := strings.Cut(value, "=")
			params[param] = expression
		case "--duration":
			options.Duration = new(parseNumber(t, value))
		case "--warmup":
			options.Warmup = new(parseNumber(t, value))
		case "--replications":
			options.Replications = int(parseNumber(t, value))
		case "--seed":
			options.Seed = new(uint64(parseNumber(t, value)))
		case "--method":
			options.Method = experiment.Method(value)
		default:
			require.Fail(t, "unknown flag "+name)
		}
	}
	return params, options
}

func parseNumber(t *testing.T, text string) float64 {
	number, err := strconv.ParseFloat(text, 64)
	require.NoError(t, err)
	return number
}

// figuresOf writes with %v, which gives the fewest digits that tell a float64 from every other.
func figuresOf(r *result.Run) figures {
	f := figures{}
	for name, metric := range r.Metrics {
		f[name] = fmt.Sprint(metric.Value)
		if metric.Interval != nil {
			f[name] += fmt.Sprintf(" [%v, %v]", metric.Interval.Low, metric.Interval.High)
		}
	}
	for _, breakdown := range r.Breakdowns {
		name := "breakdown of " + breakdown.Origin
		f[name] = fmt.Sprint(breakdown.Total)
		for _, part := range breakdown.Parts {
			f[name] += fmt.Sprintf("; %s wait %v service %v", part.Resource, part.Wait, part.Service)
		}
	}
	return f
}

// readResults returns the recorded figures of each run.
func readResults(t *testing.T) map[string]figures {
	packed, err := os.ReadFile(resultsFile)
	require.NoError(t, err)
	reader, err := gzip.NewReader(bytes.NewReader(packed))
	require.NoError(t, err)
	text, err := io.ReadAll(reader)
	require.NoError(t, err)

	recorded := map[string]figures{}
	for _, file := range txtar.Parse(text).Files {
		f := figures{}
		for line := range strings.Lines(string(file.Data)) {
			name, numbers, _ := strings.Cut(line, "\t")
			f[name] = strings.TrimSpace(numbers)
		}
		recorded[file.Name] = f
	}
	return recorded
}

func recordResults(t *testing.T, models string, runs []string) {
	require.Empty(t, otherRounding(), "results cannot be recorded on this machine")
	var archive txtar.Archive
	for _, run := range runs {
		f := figuresOf(execute(t, models, run))
		var lines []byte
		for _, name := range slices.Sorted(maps.Keys(f)) {
			lines = fmt.Appendf(lines, "%s\t%s\n", name, f[name])
		}
		archive.Files = append(archive.Files, txtar.File{Name: run, Data: lines})
	}

	var packed bytes.Buffer
	writer := gzip.NewWriter(&packed)
	_, err := writer.Write(txtar.Format(&archive))
	require.NoError(t, err)
	require.NoError(t, writer.Close())
	require.NoError(t, os.WriteFile(resultsFile, packed.Bytes(), 0o644))
}

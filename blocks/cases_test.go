package blocks

import (
	"context"
	"math"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/internal/compile"
	"pacss/internal/experiment"
	"pacss/internal/model"
	"pacss/internal/textfile"
)

// A case is a model whose comments say what must come of it:
//
//	# expect METRIC = VALUE [within N%]     (VALUE may be null)
//	# fails LINE WORD...                    (LINE may be -)
//	# warns WORD...                         (of the check, or of the run)
//	# status 3                              (a requirement fails)
var expectation = regexp.MustCompile(`(?m)^# (expect|fails|warns|status) (.*)$`)

func TestCases(t *testing.T) {
	paths, err := filepath.Glob("testdata/*/*.pacss")
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	for _, path := range paths {
		text, err := textfile.Read(path)
		require.NoError(t, err)
		t.Run(strings.TrimPrefix(filepath.ToSlash(path), "testdata/"), func(t *testing.T) { checkCase(t, path, text) })
	}
}

// TestScenarios runs the small cases that are kept many to a file.
func TestScenarios(t *testing.T) {
	paths, err := filepath.Glob("testdata/*.txtar")
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	for _, path := range paths {
		archive, err := txtar.ParseFile(path)
		require.NoError(t, err)
		for _, file := range archive.Files {
			t.Run(filepath.Base(path)+"/"+file.Name, func(t *testing.T) { checkCase(t, "testdata/"+file.Name, string(file.Data)) })
		}
	}
}

func checkCase(t *testing.T, path, text string) {
	t.Parallel()
	expectations := expectation.FindAllStringSubmatch(text, -1)
	require.NotEmpty(t, expectations)
	net, err := compile.Compile(model.Input{Path: path, Text: &text})
	if expectations[0][1] == "fails" {
		if err == nil {
			_, err = experiment.Execute(context.Background(), net, experiment.Options{Brief: true})
		}
		require.Error(t, err)
		for _, e := range expectations {
			checkFailure(t, err.Error(), path, strings.Fields(e[2]))
		}
		return
	}
	require.NoError(t, err)
	result, err := experiment.Execute(context.Background(), net, experiment.Options{Brief: true})
	require.NoError(t, err)
	assert.Equal(t, strings.Contains(text, "# status 3"), result.Failed())
	for _, e := range expectations {
		switch fields := strings.Fields(e[2]); e[1] {
		case "warns":
			for _, word := range fields {
				assert.Contains(t, net.Warnings().Error()+strings.Join(result.Warnings, "\n"), word)
			}
		case "expect":
			require.Contains(t, result.Metrics, fields[0])
			checkValue(t, result.Metrics[fields[0]].Value, fields)
		}
	}
}

func checkValue(t *testing.T, got float64, fields []string) {
	if fields[2] == "null" {
		assert.True(t, math.IsNaN(got), "%s is %v", fields[0], got)
		return
	}
	want, err := strconv.ParseFloat(fields[2], 64)
	require.NoError(t, err)
	tolerance := 1e-9
	if len(fields) == 5 {
		percent, err := strconv.ParseFloat(strings.TrimSuffix(fields[4], "%"), 64)
		require.NoError(t, err)
		tolerance = percent / 100
	}
	assert.InDelta(t, want, got, math.Abs(want)*tolerance+1e-15, fields[0])
}

// checkFailure looks for one message that has the line and all the words. The quoted source doesn't count.
func checkFailure(t *testing.T, failure, path string, fields []string) {
	place := path + ":"
	if fields[0] != "-" {
		place += fields[0] + ":"
	}
	for message := range strings.Lines(failure) {
		message, found := strings.CutPrefix(message, place)
		for _, word := range fields[1:] {
			found = found && strings.Contains(message, word)
		}
		if found {
			return
		}
	}
	t.Errorf("no message has %v:\n%s", fields, failure)
}

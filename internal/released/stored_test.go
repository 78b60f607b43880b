// This file opens the results and the sweep folders that the release stored. They stand for the files that users
// have kept, so they are never made anew. testdata/stored/README.md has the commands that made them.

package released

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/internal/experiment"
	"pacss/internal/model"
	"pacss/internal/result"
	"pacss/internal/study"
	"pacss/report"
)

const stored = "testdata/stored"

func TestStoredDocumentsAreOpenedWhole(t *testing.T) {
	// For each document, a name from its contents that a report in any format must show.
	for name, shown := range map[string]string{
		"run":                   "staff[edit]",
		"run-replicated":        "staff",
		"run-overloaded":        "guests",
		"solved":                "staff",
		"solved-approximately":  "staff",
		"sweep":                 "staff.response.mean",
		"sweep-partial":         "staff.response.mean",
		"sweep-fractional":      "staff.response.mean",
		"sweep-with-errors":     "staff.response.mean",
		"comparison":            "staff.response.mean",
		"search":                "staff.response.mean",
		"search-without-answer": "staff.response.mean",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			saved := readDocument(t, name)
			document, err := report.Read(bytes.NewReader(saved))
			require.NoError(t, err)

			requireKept(t, name, decode(t, saved), decode(t, render(t, document, "json")))
			assert.Subset(t, report.Formats(), []string{"text", "json", "csv", "markdown", "html"})
			for _, format := range report.Formats() {
				text := string(render(t, document, format))
				text = strings.ReplaceAll(text, `\`, "") // Markdown escapes brackets
				assert.True(t, strings.Contains(text, shown), "the %s report lacks %s", format, shown)
			}
		})
	}
}

func TestCompleteFolderMergesToTheStoredSweep(t *testing.T) {
	folder, err := study.OpenFolder(filepath.Join(stored, "folders", "complete"))
	require.NoError(t, err)
	table := load(t, folder, folder.Plan)
	require.Empty(t, table.Missing())

	want := decode(t, readDocument(t, "sweep"))
	if otherRounding() != "" {
		delete(want, "effects") // the only numbers that a merge works out
	}
	requireKept(t, "sweep", want, decode(t, render(t, table.Result(""), "json")))
}

func TestPartialFolderIsResumed(t *testing.T) {
	path := t.TempDir()
	require.NoError(t, os.CopyFS(path, os.DirFS(filepath.Join(stored, "folders", "partial"))))
	before := map[string]os.FileInfo{}
	for _, name := range []string{"plan.json", "point-00001.json", "point-00003.json"} {
		info, err := os.Stat(filepath.Join(path, name))
		require.NoError(t, err)
		before[name] = info
	}

	sweep := storedSweep(t)
	folder, err := study.UseFolder(path, sweep.Plan)
	require.NoError(t, err, "the same model, values and settings must still make the same plan")
	table := load(t, folder, sweep.Plan)
	require.Equal(t, []int{1, 3}, table.Missing())
	require.NoError(t, sweep.Run(t.Context(), table, study.Shard{}, folder, nil))

	// A point that is made again may have the same bytes, but it is a new file.
	for name, old := range before {
		now, err := os.Stat(filepath.Join(path, name))
		require.NoError(t, err)
		assert.True(t, os.SameFile(old, now) && old.ModTime().Equal(now.ModTime()), "%s was written again", name)
	}

	// The folder now mixes the points of two versions, and they must merge.
	merged := load(t, folder, sweep.Plan)
	require.Empty(t, merged.Missing())
	require.NoError(t, merged.Failure())
	want := decode(t, readDocument(t, "sweep"))["points"].([]any)
	got := decode(t, render(t, merged.Result(""), "json"))["points"].([]any)
	require.Len(t, got, len(want))
	requireKept(t, "point 1", want[0], got[0])
	requireKept(t, "point 3", want[2], got[2])
}

// storedSweep plans the sweep that made the stored folders.
func storedSweep(t *testing.T) *study.Sweep {
	design, err := study.Grid([]result.Factor{
		{Name: "users", Levels: []string{"10", "30"}},
		{Name: "work", Levels: []string{"50ms", "100ms"}},
	})
	require.NoError(t, err)
	subject := study.Subject{Input: model.Input{Path: filepath.Join(stored, "models", "shop.pacss")}, Compile: compile}
	settings := model.Settings{Duration: new(300.0), Warmup: new(30.0), Replications: 3, Seed: new(uint64(7))}
	sweep, err := study.NewSweep(subject, design, experiment.Options{Settings: settings}, false)
	require.NoError(t, err)
	return sweep
}

// load returns a table of the folder's finished points.
func load(t *testing.T, folder *study.Folder, plan study.Plan) *study.Table {
	table := study.NewTable(plan, study.Select(nil))
	notes, err := folder.Load(table, study.Shard{})
	require.NoError(t, err)
	require.Empty(t, notes, "no file may count as damaged")
	return table
}

func readDocument(t *testing.T, name string) []byte {
	data, err := os.ReadFile(filepath.Join(stored, "documents", name+".json"))
	require.NoError(t, err)
	return data
}

func render(t *testing.T, document report.Document, format string) []byte {
	var out bytes.Buffer
	require.NoError(t, report.Write(&out, document, format), format)
	return out.Bytes()
}

func decode(t *testing.T, data []byte) map[string]any {
	var members map[string]any
	require.NoError(t, json.Unmarshal(data, &members))
	return members
}

// requireKept checks that all of before is in after, whose objects may have more members.
func requireKept(t *testing.T, path string, before, after any) {
	require.IsType(t, before, after, path)
	switch before := before.(type) {
	case map[string]any:
		for key, value := range before {
			kept, found := after.(map[string]any)[key]
			require.True(t, found, "%s/%s is lost", path, key)
			requireKept(t, path+"/"+key, value, kept)
		}
	case []any:
		list := after.([]any)
		require.Equal(t, len(before), len(list), "the length of %s", path)
		for i, value := range before {
			requireKept(t, fmt.Sprintf("%s/%d", path, i), value, list[i])
		}
	default:
		require.Equal(t, before, after, path)
	}
}

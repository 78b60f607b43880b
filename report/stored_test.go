package report

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// The files in testdata/format1 were saved by the first version, and must never be made anew.
func TestFilesOfFormat1AreStillRead(t *testing.T) {
	for name, finding := range map[string]string{
		"run":        "• guests takes 19.4 ms: 51% in service at clerk and 49% waiting for clerk.",
		"sweep":      "• guests.response.mean ranges from 6.52 ms (service = 5ms) to 52.5 ms (service = 15ms).",
		"comparison": "guests.response.mean is 66.5% lower",
		"search":     "✓ Answer: service=10ms is the largest value",
	} {
		saved, err := os.ReadFile(filepath.Join("testdata", "format1", name+".json"))
		require.NoError(t, err)
		d, err := Read(strings.NewReader(string(saved)))
		require.NoError(t, err)
		assert.Contains(t, strings.Join(said(d), "\n"), finding)
		checkReports(t, d)

		var before, after any
		require.NoError(t, json.Unmarshal(saved, &before))
		require.NoError(t, json.Unmarshal([]byte(render(t, d, "json")), &after))
		requireKept(t, name, before, after)
	}
}

// requireKept checks that all of before is in after, which may have more members.
func requireKept(t *testing.T, path string, before, after any) {
	switch before := before.(type) {
	case map[string]any:
		require.IsType(t, before, after, path)
		for key, value := range before {
			requireKept(t, path+"/"+key, value, after.(map[string]any)[key])
		}
	case []any:
		require.Len(t, after, len(before), path)
		for i, value := range before {
			requireKept(t, path, value, after.([]any)[i])
		}
	default:
		require.Equal(t, before, after, path)
	}
}

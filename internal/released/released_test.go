// Package released guards what was released at commit fcd0375: the results of its models (results_test.go), the files
// that it stored (stored_test.go), and the part of its Go API that apidiff cannot see (api_test.go). The rest of the
// API is held by .ci/api. The package has only tests, and all that they expect was made by the code of that commit.
package released

import (
	"math"
	"os"
	"runtime"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"
	"github.com/stretchr/testify/require"

	"pacss/internal/language"
	"pacss/internal/model"
)

func compile(in model.Input) (model.Network, error) {
	return language.Compile(in)
}

// Variables, so that the compiler cannot work out their product in advance.
var justAboveOne, justBelowOne = 1 + 0x1p-30, 1 - 0x1p-30

// otherRounding says why this machine rounds otherwise than the one that made the recorded numbers, or returns "".
// One last bit can reorder two events, after which two runs have nothing in common, so no tolerance would do instead.
func otherRounding() string {
	const exp19WithoutFMA = 1.7848230096318728e+08
	switch {
	case runtime.GOARCH != "amd64":
		return "they were made on amd64, and " + runtime.GOARCH + " rounds differently"
	case justAboveOne*justBelowOne-1 != 0:
		return "this build fuses multiplications with additions, as GOAMD64=v3 does"
	case math.Exp(19) == exp19WithoutFMA:
		return "this processor has no FMA, without which math.Exp rounds differently"
	}
	return ""
}

// unpack writes the files of an archive to a new folder, and returns its path.
func unpack(t *testing.T, path string) string {
	archive, err := txtar.ParseFile(path)
	require.NoError(t, err)
	folder := t.TempDir()
	require.NoError(t, txtar.Write(archive, folder))
	return folder
}

// readList returns the lines of a file, without comments and empty lines.
func readList(t *testing.T, path string) []string {
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	var list []string
	for line := range strings.Lines(string(text)) {
		line = strings.TrimSpace(line)
		if line != "" && !strings.HasPrefix(line, "#") {
			list = append(list, line)
		}
	}
	require.NotEmpty(t, list, path)
	return list
}

package blocks

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/internal/compile"
	"pacss/internal/experiment"
	"pacss/internal/model"
	"pacss/lang"
	"pacss/stdlib"
)

func TestModelsOfTheStarlarkAndLibraryPagesRun(t *testing.T) {
	fenced := regexp.MustCompile("(?s)```(?:pacss|python\n# (\\S+))\n(.*?)```")
	for _, page := range []string{"starlark.md", "library.md"} {
		text, err := os.ReadFile("../docs/" + page)
		require.NoError(t, err)
		folder, listings := t.TempDir(), fenced.FindAllStringSubmatch(string(text), -1)
		require.NotEmpty(t, listings)
		for i, listing := range listings {
			if script := listing[1]; script != "" {
				require.NoError(t, os.WriteFile(filepath.Join(folder, script), []byte(listing[2]), 0o600))
				continue
			}
			net, err := compile.Compile(model.Input{Path: filepath.Join(folder, fmt.Sprint(page, i)), Text: &listing[2]})
			require.NoError(t, err)
			assert.Empty(t, net.Warnings())
			result, err := experiment.Execute(context.Background(), net, experiment.Options{Brief: true})
			require.NoError(t, err)
			assert.Greater(t, result.Metrics["run.events"].Value, 1000.0, listing[2])
		}
	}
}

func TestTheLibraryPageHasEverySubmodelAndDefault(t *testing.T) {
	page, err := os.ReadFile("../docs/library.md")
	require.NoError(t, err)
	names, err := fs.Glob(stdlib.Files, "*.pacss")
	require.NoError(t, err)
	for _, name := range names {
		text, err := fs.ReadFile(stdlib.Files, name)
		require.NoError(t, err)
		file, problems := lang.Parse(name, string(text))
		require.Empty(t, problems)
		for _, stmt := range file.Statements {
			for i := 0; stmt.Word.Name == "submodel" && i < len(stmt.Args); i++ {
				written := "`" + stmt.Args[i].Span.Text() + "`"
				assert.True(t, strings.Contains(string(page), written), "the page lacks %s of %s", written, name)
			}
		}
	}
}

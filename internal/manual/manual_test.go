package manual

import (
	"flag"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/internal/experiment"
	"pacss/internal/language"
	"pacss/internal/model"
	"pacss/internal/table"
	"pacss/lang"
)

const (
	pagePath = "../../docs/language.md"
	marker   = "<!-- The rest is generated from the tables in the code: go test ./internal/manual -update -->\n\n"
)

var update = flag.Bool("update", false, "write the reference into docs/language.md")

func readPage(t *testing.T) (prose, reference string) {
	page, err := os.ReadFile(pagePath)
	require.NoError(t, err)
	prose, reference, found := strings.Cut(string(page), marker)
	require.True(t, found)
	return prose, reference
}

func TestTheReferenceIsCurrent(t *testing.T) {
	prose, reference := readPage(t)
	if *update {
		require.NoError(t, os.WriteFile(pagePath, []byte(prose+marker+Reference()), 0o644))
		return
	}
	assert.Equal(t, Reference(), reference, "run: go test ./internal/manual -update")
}

// A model on the page runs, and meets its own require statements, which state what the text says of it.
func TestThePagesModelsRun(t *testing.T) {
	prose, _ := readPage(t)
	models := regexp.MustCompile("(?s)```pacss\n(.*?)```").FindAllStringSubmatch(prose, -1)
	require.NotEmpty(t, models)
	for _, match := range models {
		net, err := language.Compile(model.Input{Path: "page.pacss", Text: &match[1]})
		require.NoError(t, err)
		results, err := experiment.Execute(t.Context(), net, experiment.Options{})
		require.NoError(t, err)
		assert.NotEmpty(t, results.Requirements, match[1])
		assert.False(t, results.Failed(), "%s\n%v", match[1], results.Requirements)
	}
}

func TestEveryEntryIsExplainedAndShown(t *testing.T) {
	for _, entry := range table.All() {
		assert.NotEmpty(t, entry.Help, entry.Word)
		file, problems := lang.Parse(entry.Word, entry.Example)
		if assert.Empty(t, problems) && assert.NotEmpty(t, file.Statements, entry.Word) {
			assert.Contains(t, entry.Example, entry.Word)
		}
		for _, arg := range entry.Args {
			assert.NotEmpty(t, arg.Help, "%s %s", entry.Word, arg.Name)
		}
		for line := range strings.Lines(strings.Split(Help(entry.Word), "Example:")[0]) {
			assert.LessOrEqual(t, len(line), lineWidth+1, line)
		}
	}
}

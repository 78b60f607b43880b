package table_test

import (
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	_ "pacss/internal/language" // fills the table
	"pacss/internal/table"
)

// homes are the packages that hold the statements and run them.
var homes = regexp.MustCompile(`^(blocks|jobgen|jobproc|internal/\w+blocks|internal/engine)/`)

// everydayWords also name imports, flags, options, metrics, commands of the prompt or messages of the browser, so
// that a string can't be told to mean the statement.
var everydayWords = strings.Fields(`add after before break call cancel case chance command flow if io join load metric model net
	param place process queue set start task trace untrace wait when with`)

// exceptions are the files and packages that give particular statements a meaning, and the words that each may spell.
// A statement that they don't know must be refused, or be treated in the general way.
var exceptions = []struct{ prefix, words, why string }{
	{"internal/analytic/", `activator allocate await case choose create deallocate delay dequeue destroy drop enqueue execute
		facility fork generation goto interact loop measure mix otherwise peripheral probe raise release repeat resume seize
		sequence serve signal source spawn storage svc tally terminate untrace use while within`,
		"each has its own formula, or its own reason for having none"},
	{"report/layouts.go", "arc facility generation interrupt measure peripheral probe repository sample source storage svc tally transition",
		"each has columns for its own metrics"},
	{"report/tables.go", "arc", "idle arcs are left out"},
	{"report/suspects.go", "peripheral", "its channel may be the bottleneck"},
	{"report/accounts.go", "activator", "the head of a column"},
	{"internal/experiment/survey.go", "source", "its options say whether it ends"},
	{"internal/tracing/", "dequeue execute facility peripheral serve transition use", "their steps have their own wording and tracks"},
	{"internal/tracing/records.go", "source", "the head of a column"},
	{"internal/diagram/", "arc execute mix otherwise sequence svc", "the notations of graphs, chains and processes"},
	{"internal/web/", "arc drop repository transition", "the notation of graphs and nets; a new else holds a drop"},
	{"internal/markov/", "mix sequence svc", "a problem names the row of the chain that has it"},
	{"internal/fit/", "svc", "it writes models"},
	{"internal/pnml/", "arc delay source transition", "the elements of PNML"},
	{"lang/explain.go", "facility source use", "examples in messages"},
	{"lang/format.go", "sequence var", "a text is formatted without the table, which lies above lang"},
}

func maySpell(file, word string) bool {
	for _, e := range exceptions {
		if strings.HasPrefix(file, e.prefix) && slices.Contains(strings.Fields(e.words), word) {
			return true
		}
	}
	return homes.MatchString(file) || slices.Contains(everydayWords, word)
}

func TestOnlyTheirOwnPackagesSpellStatements(t *testing.T) {
	quoted := regexp.MustCompile("[\"'`]([a-z]+)[\"'`]")
	project := os.DirFS("../..")
	require.NoError(t, fs.WalkDir(project, ".", func(file string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if entry.IsDir() && (entry.Name() == "testdata" || entry.Name() == "node_modules" || file != "." && entry.Name()[0] == '.') {
			return fs.SkipDir
		}
		if !slices.Contains([]string{".go", ".js", ".css"}, path.Ext(file)) || strings.HasSuffix(file, "_test.go") {
			return nil
		}
		text, err := fs.ReadFile(project, file)
		for i, line := range strings.Split(string(text), "\n") {
			if strings.HasPrefix(strings.TrimSpace(line), "//") {
				continue
			}
			for _, match := range quoted.FindAllStringSubmatch(line, -1) {
				if word := match[1]; table.Find(word) != nil && !maySpell(file, word) {
					t.Errorf("%s:%d spells the statement %q; ask the table for a trait instead", file, i+1, word)
				}
			}
		}
		return err
	}))
}

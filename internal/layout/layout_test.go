// Package layout holds the source to docs/architecture.md. It has only tests.
package layout

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const statementPackages = `blocks|jobgen|jobproc|internal/\w+blocks`

var project = os.DirFS("../..")

// source is a Go file that is not a test.
type source struct {
	*ast.File
	folder    string
	positions *token.FileSet
}

func (s source) at(node ast.Node) token.Position { return s.positions.Position(node.Pos()) }

// imports lists the project's packages that the file imports, by their folders.
func (s source) imports() (folders []string) {
	for _, spec := range s.Imports {
		name, _ := strconv.Unquote(spec.Path.Value)
		if folder, ours := strings.CutPrefix(name, "pacss/"); ours {
			folders = append(folders, folder)
		}
	}
	return folders
}

// sourcesIn parses the files of the folders that match a pattern.
func sourcesIn(t *testing.T, folders string) (sources []source) {
	wanted, positions := regexp.MustCompile("^("+folders+")$"), token.NewFileSet()
	require.NoError(t, fs.WalkDir(project, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if entry.IsDir() && (entry.Name() == "testdata" || entry.Name() == "node_modules" || name != "." && entry.Name()[0] == '.') {
			return fs.SkipDir
		}
		if path.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go") || !wanted.MatchString(path.Dir(name)) {
			return nil
		}
		text, err := fs.ReadFile(project, name)
		if err != nil {
			return err
		}
		file, err := parser.ParseFile(positions, name, text, parser.SkipObjectResolution)
		sources = append(sources, source{file, path.Dir(name), positions})
		return err
	}))
	require.NotEmpty(t, sources)
	return sources
}

// documentedRows reads the table of packages, and returns the row of each, counted from the top.
func documentedRows(t *testing.T) map[string]int {
	text, err := fs.ReadFile(project, "docs/architecture.md")
	require.NoError(t, err)
	_, section, _ := strings.Cut(string(text), "\n## Packages\n")
	section, _, _ = strings.Cut(section, "\n## ")
	rows := map[string]int{}
	for row, cell := range regexp.MustCompile("(?m)^\\| `[^|]*").FindAllString(section, -1) {
		for _, name := range regexp.MustCompile("`([^`]+)`").FindAllStringSubmatch(cell, -1) {
			require.NotContains(t, rows, name[1], "it stands in two rows")
			assert.DirExists(t, "../../"+name[1])
			rows[name[1]] = row
		}
	}
	return rows
}

func TestPackagesImportOnlyFromRowsBelow(t *testing.T) {
	rows := documentedRows(t)
	// A folder inside a listed one counts as a part of it.
	listedAs := func(folder string) string {
		for name := folder; name != "."; name = path.Dir(name) {
			if _, listed := rows[name]; listed {
				return name
			}
		}
		require.FailNow(t, "add "+folder+" to the table of packages in docs/architecture.md")
		return ""
	}
	for _, s := range sourcesIn(t, ".*") {
		from := listedAs(s.folder)
		for _, folder := range s.imports() {
			if to := listedAs(folder); to != from && rows[to] <= rows[from] {
				t.Errorf("%s imports %s, which is not in a lower row of docs/architecture.md", s.at(s.Name), folder)
			}
		}
	}
}

// This holds however the rows are rearranged.
func TestStatementsKnowNoReports(t *testing.T) {
	for _, s := range sourcesIn(t, statementPackages) {
		assert.NotContains(t, s.imports(), "report", s.at(s.Name))
	}
}

func TestTheEngineKnowsNoSyntaxTree(t *testing.T) {
	allowed := []string{"Span", "Source", "Diagnostic", "Diagnostics", "Suggest"}
	for _, s := range sourcesIn(t, "internal/engine") {
		ast.Inspect(s.File, func(node ast.Node) bool {
			switch node := node.(type) {
			case *ast.ImportSpec:
				if node.Path.Value == `"pacss/lang"` && node.Name != nil {
					t.Errorf("%s renames lang, which hides its uses from this test", s.at(node))
				}
			case *ast.SelectorExpr:
				if of, ok := node.X.(*ast.Ident); ok && of.Name == "lang" && !slices.Contains(allowed, node.Sel.Name) {
					t.Errorf("%s uses lang.%s; the engine may use only %v", s.at(node), node.Sel.Name, allowed)
				}
			}
			return true
		})
	}
}

func TestNoStepHidesInTheHeadOfAnIfOrSwitch(t *testing.T) {
	for _, s := range sourcesIn(t, statementPackages+"|internal/(engine|compile|table|resource|graphnet)") {
		ast.Inspect(s.File, func(node ast.Node) bool {
			var head ast.Stmt
			switch node := node.(type) {
			case *ast.IfStmt:
				head = node.Init
			case *ast.SwitchStmt:
				head = node.Init
			case *ast.TypeSwitchStmt:
				head = node.Init
			}
			assignment, assigns := head.(*ast.AssignStmt)
			if head != nil && (!assigns || assignment.Tok != token.DEFINE) {
				t.Errorf("%s: only a declaration may stand before the condition; give this step its own line", s.at(head))
			}
			return true
		})
	}
}

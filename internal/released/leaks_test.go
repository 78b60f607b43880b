// This file keeps any further public name from handing out an internal type, which would freeze that type too.

package released

import (
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// The names whose internal types api_test.go holds.
var knownLeaks = []string{
	"blocks.Compile", "blocks.Table", "report.Document", "report.Interval", "report.Metric", "report.Result",
}

func TestNoOtherPublicNameMentionsAnInternalType(t *testing.T) {
	t.Parallel()
	var found []string
	for _, public := range publicPackages(t) {
		for _, name := range public.Scope().Names() {
			object := public.Scope().Lookup(name)
			if !object.Exported() {
				continue
			}
			search := leakSearch{start: object, seen: map[types.Type]bool{}}
			search.visit(object.Type())
			fullName := public.Name() + "." + name
			switch {
			case slices.Contains(knownLeaks, fullName) && len(search.internal) > 0:
				found = append(found, fullName)
			case fullName == "blocks.Result" && isReportResult(object):
				// A second name for report.Result hands out nothing new.
			default:
				assert.Empty(t, search.internal, "a new leak: %s mentions internal types; give it public ones", fullName)
			}
		}
	}
	assert.ElementsMatch(t, knownLeaks, found, "the search must find the known leaks")
}

func isReportResult(object types.Object) bool {
	return types.Unalias(object.Type()).String() == "pacss/internal/result.Run"
}

// publicPackages loads every package of the project that another module can import, from the compiler's own output.
func publicPackages(t *testing.T) []*types.Package {
	var paths []string
	for path := range strings.FieldsSeq(goCommand(t, "../..", "list", "-f", `{{if ne .Name "main"}}{{.ImportPath}}{{end}}`, "./...")) {
		if !isInternal(path) {
			paths = append(paths, path)
		}
	}

	compiled := map[string]string{}
	args := append([]string{"list", "-export", "-deps", "-f", "{{.ImportPath}} {{.Export}}"}, paths...)
	for line := range strings.Lines(goCommand(t, "../..", args...)) {
		path, file, _ := strings.Cut(strings.TrimSpace(line), " ")
		compiled[path] = file
	}
	open := func(path string) (io.ReadCloser, error) { return os.Open(compiled[path]) }
	loader := importer.ForCompiler(token.NewFileSet(), "gc", open)

	var packages []*types.Package
	for _, path := range paths {
		loaded, err := loader.Import(path)
		require.NoError(t, err)
		packages = append(packages, loaded)
	}
	return packages
}

// A leakSearch finds the internal types in the signature, fields and methods of one public name.
type leakSearch struct {
	start    types.Object
	seen     map[types.Type]bool
	internal []string
}

func (s *leakSearch) visit(t types.Type) {
	if s.seen[t] {
		return
	}
	s.seen[t] = true
	switch t := t.(type) {
	case *types.Alias:
		s.visitArguments(t.TypeArgs())
		if !s.checkedElsewhere(t.Obj()) {
			s.visit(t.Rhs())
		}
	case *types.Named:
		s.visitArguments(t.TypeArgs())
		s.visitNamed(t)
	case *types.Map:
		s.visit(t.Key())
		s.visit(t.Elem())
	case interface{ Elem() types.Type }: // a pointer, slice, array or channel
		s.visit(t.Elem())
	case *types.Signature:
		s.visit(t.Params())
		s.visit(t.Results())
	case *types.TypeParam:
		s.visit(t.Constraint())
	case *types.Tuple:
		for variable := range t.Variables() {
			s.visit(variable.Type())
		}
	case *types.Struct:
		for field := range t.Fields() {
			// An embedded field passes on its own fields and methods, whatever its name.
			if field.Exported() || field.Embedded() {
				s.visit(field.Type())
			}
		}
	case *types.Interface:
		for method := range t.Methods() {
			s.visitMethod(method)
		}
	}
}

func (s *leakSearch) visitNamed(t *types.Named) {
	if s.checkedElsewhere(t.Obj()) {
		return
	}
	if isInternal(t.Obj().Pkg().Path()) {
		s.internal = append(s.internal, t.String())
		return
	}
	s.visit(t.Underlying())
	for method := range t.Methods() {
		s.visitMethod(method)
	}
}

func (s *leakSearch) visitMethod(method *types.Func) {
	if method.Exported() {
		s.visit(method.Type())
	}
}

func (s *leakSearch) visitArguments(arguments *types.TypeList) {
	for argument := range arguments.Types() {
		s.visit(argument)
	}
}

// checkedElsewhere reports whether a type is predeclared, or has another public name, which gets a search of its own.
func (s *leakSearch) checkedElsewhere(name *types.TypeName) bool {
	if name.Pkg() == nil {
		return true
	}
	return name != s.start && name.Exported() && !isInternal(name.Pkg().Path())
}

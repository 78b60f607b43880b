// This file holds the part of the Go API that apidiff does not look into: the internal types that public names hand
// out. Another program cannot name such a type, but it can use its exported fields and methods.

package released

import (
	"flag"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/blocks"
	"pacss/report"
)

// This is not -update, so that renewing the results cannot also accept a break of the API.
var updateTypes = flag.Bool("update-types", false, "record today's internal types as released; only for a new release")

func TestTypesBehindCompileAndTableAreFrozen(t *testing.T) {
	today := members{}
	today.visit(reflect.TypeOf(blocks.Compile)) //nolint:staticcheck // deprecated, but released
	today.visit(reflect.TypeOf(blocks.Table))   //nolint:staticcheck // deprecated, but released
	released := releasedMembers(t, "testdata/types-of-blocks.txt", today)

	assert.Empty(t, released.notIn(today),
		"a break: programs reach these through blocks.Compile or blocks.Table, and they are gone or changed")
	assert.Empty(t, today.notIn(released),
		"a new leak: these would become public through blocks.Compile or blocks.Table; "+
			"unexport them, or put them on a type that those two do not reach")
}

func TestTypesBehindReportOnlyGrow(t *testing.T) {
	today := members{}
	for alias, target := range map[string]reflect.Type{
		"Document": reflect.TypeFor[report.Document](),
		"Result":   reflect.TypeFor[report.Result](),
		"Metric":   reflect.TypeFor[report.Metric](),
		"Interval": reflect.TypeFor[report.Interval](),
	} {
		today.add("report.%s = %s", alias, target)
		if target.Comparable() {
			today.add("report.%s is comparable", alias)
		}
		today.visit(target)
	}
	released := releasedMembers(t, "testdata/types-of-report.txt", today)

	assert.Empty(t, released.notIn(today), "a break: programs reach these through report's aliases, and they are gone or changed")
}

// The compiler lets no other module import an internal package, so this program shows what such a module can do.
func TestAnotherModuleCanCompileAndRun(t *testing.T) {
	t.Parallel()
	folder := unpack(t, "testdata/outside.txtar")
	project, err := filepath.Abs("../..")
	require.NoError(t, err)
	goCommand(t, folder, "work", "init", ".", project)

	output := goCommand(t, folder, "run", ".")

	assert.Equal(t, "Desk ends at 6 s\ndesk.utilization = 1\nguests.response.mean = 4\nfacility takes name\n", output)
}

// goCommand runs the go command in a folder, and returns its standard output.
func goCommand(t *testing.T, folder string, args ...string) string {
	var complaints strings.Builder
	command := exec.CommandContext(t.Context(), "go", args...)
	command.Dir = folder
	command.Stderr = &complaints
	// The caller's settings could turn workspaces off, or give a -mod that they refuse.
	command.Env = append(os.Environ(), "GOWORK=", "GOFLAGS=")
	output, err := command.Output()
	require.NoError(t, err, "go %s:\n%s", args[0], &complaints)
	return string(output)
}

func isInternal(packagePath string) bool {
	return strings.HasPrefix(packagePath, "pacss/") && strings.Contains(packagePath+"/", "/internal/")
}

// members is a set of lines, one for each internal type and for each of its exported fields and methods.
type members map[string]bool

func (m members) add(format string, args ...any) { m[fmt.Sprintf(format, args...)] = true }

func (m members) notIn(other members) []string {
	var lines []string
	for _, line := range slices.Sorted(maps.Keys(m)) {
		if !other[line] {
			lines = append(lines, line)
		}
	}
	return lines
}

// visit adds every internal type that can be reached from t. It stops at public types, which apidiff holds.
func (m members) visit(t reflect.Type) {
	if t.Name() != "" {
		heading := fmt.Sprintf("%s is %s", t, shapeOf(t))
		if !isInternal(t.PkgPath()) || m[heading] {
			return
		}
		m[heading] = true
	}
	switch t.Kind() {
	case reflect.Pointer, reflect.Slice, reflect.Array, reflect.Chan:
		m.visit(t.Elem())
	case reflect.Map:
		m.visit(t.Key())
		m.visit(t.Elem())
	case reflect.Func:
		for parameter := range t.Ins() {
			m.visit(parameter)
		}
		for result := range t.Outs() {
			m.visit(result)
		}
	case reflect.Struct:
		m.visitFields(t)
	}
	m.visitMethods(t)
}

func (m members) visitFields(t reflect.Type) {
	for _, field := range reflect.VisibleFields(t) {
		if field.IsExported() {
			m.add("%s.%s field %s", t, field.Name, field.Type)
			m.visit(field.Type)
		}
	}
}

func (m members) visitMethods(t reflect.Type) {
	if t.Kind() == reflect.Pointer {
		return // its methods are listed with the type that it points to
	}
	methods := slices.Collect(t.Methods())
	for method := range reflect.PointerTo(t).Methods() {
		_, ofValue := t.MethodByName(method.Name)
		if !ofValue {
			methods = append(methods, method)
		}
	}
	for _, method := range methods {
		if method.IsExported() {
			m.add("%s.%s method %s", t, method.Name, method.Type)
			m.visit(method.Type)
		}
	}
}

// shapeOf describes the type that underlies a named one, without its fields and methods.
func shapeOf(t reflect.Type) string {
	switch t.Kind() {
	case reflect.Pointer:
		return reflect.PointerTo(t.Elem()).String()
	case reflect.Slice:
		return reflect.SliceOf(t.Elem()).String()
	case reflect.Array:
		return reflect.ArrayOf(t.Len(), t.Elem()).String()
	case reflect.Chan:
		return reflect.ChanOf(t.ChanDir(), t.Elem()).String()
	case reflect.Map:
		return reflect.MapOf(t.Key(), t.Elem()).String()
	case reflect.Func:
		return reflect.FuncOf(slices.Collect(t.Ins()), slices.Collect(t.Outs()), t.IsVariadic()).String()
	}
	return t.Kind().String()
}

// releasedMembers reads a recorded list. With -update-types it first records today's.
func releasedMembers(t *testing.T, path string, today members) members {
	if *updateTypes {
		text := strings.Join(slices.Sorted(maps.Keys(today)), "\n") + "\n"
		require.NoError(t, os.WriteFile(path, []byte(text), 0o644))
	}
	released := members{}
	for _, line := range readList(t, path) {
		released[line] = true
	}
	return released
}

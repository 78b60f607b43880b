// This file reads a model and the files that it imports.

package compile

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"pacss/examples"
	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/internal/textfile"
	"pacss/lang"
	"pacss/stdlib"
)

// Imports is the meaning of a statement that adds the declarations of another file.
var Imports = Meaning{Read: (*Network).readImport}

// files is the text of a model.
type files struct {
	root      string
	parsed    []*lang.File
	inputs    []string
	library   map[*lang.Source]bool
	sources   map[string]*lang.Source // by where they really are
	importing []*lang.Source
	bytes     int
	problems  lang.Diagnostics

	// The top-level statements of all files, with each import's in its place. The library's are apart, since
	// the user's names hide them.
	declarations, libraryDeclarations []*lang.Statement
}

// Home returns the model's own file.
func (f *files) Home() *lang.Source { return f.parsed[0].Source }

// Errorf reports an error in reading the files.
func (f *files) Errorf(at lang.Span, format string, args ...any) {
	f.problems.Errorf(at, format, args...)
}

// NoteInput records a file that the model has read by other means than ReadSource.
func (f *files) NoteInput(path string) { f.inputs = append(f.inputs, path) }

func (n *Network) readModel(in model.Input) error {
	n.root, n.library, n.sources = in.Root, map[*lang.Source]bool{}, map[string]*lang.Source{}
	source := &lang.Source{Name: in.Path}
	if in.Text != nil {
		source.Text = *in.Text
	} else {
		text, err := textfile.Read(in.Path)
		if err != nil {
			return err
		}
		source.Text = text
	}
	if len(source.Text) > textfile.MaxSize {
		return fmt.Errorf("%s is larger than the limit of %d MiB", in.Path, textfile.MaxSize>>20)
	}
	n.NoteInput(in.Path)
	// After a syntax error or a missing file, names would be reported missing that are not.
	n.parse(realPath(in.Path), source)
	return n.problems.Err()
}

func (n *Network) parse(location string, source *lang.Source) {
	file, problems := lang.Parse(source.Name, source.Text)
	n.problems = append(n.problems, problems...)
	n.parsed = append(n.parsed, file)
	n.sources[location], n.library[file.Source] = file.Source, n.library[source]
	n.importing = append(n.importing, file.Source)
	for _, stmt := range file.Statements {
		if d := Find(stmt.Word.Name); d != nil && d.Read != nil {
			d.Read(n, stmt)
		}
		if n.library[file.Source] {
			n.libraryDeclarations = append(n.libraryDeclarations, stmt)
		} else {
			n.declarations = append(n.declarations, stmt)
		}
	}
	n.importing = n.importing[:len(n.importing)-1]
}

// FileArgument returns the quoted name with which an import or a load begins.
func (n *Network) FileArgument(stmt *lang.Statement) (*lang.Text, bool) {
	if len(stmt.Args) > 0 {
		if name, ok := stmt.Args[0].Value.(*lang.Text); ok {
			return name, true
		}
	}
	n.Errorf(stmt.Word.Span, "%s needs the name of a file in quotes", stmt.Word.Name)
	return nil, false
}

func (n *Network) readImport(stmt *lang.Statement) {
	name, ok := n.FileArgument(stmt)
	if !ok {
		return
	}
	if path.Ext(name.Value) == ".star" {
		n.Errorf(stmt.Word.Span, "import is for models; for a script write: load %q", name.Value)
		return
	}
	location, source, err := n.readSource(stmt.Span.Source, name.Value, ".pacss")
	switch known := n.sources[location]; {
	case err != nil:
		n.Errorf(name.Span, "%v", err)
	case slices.Contains(n.importing, known):
		circle := readable.Each(n.importing[slices.Index(n.importing, known):], func(s *lang.Source) string { return s.Name })
		n.Errorf(name.Span, "these files import each other in a circle: %s; move what they share to a third file",
			strings.Join(append(circle, known.Name), " -> "))
	case known != nil:
	case len(n.importing) > maxImportDepth:
		n.Errorf(name.Span, "imports are nested more than %d deep; import the files from the model itself", maxImportDepth)
	default:
		n.parse(location, source)
	}
}

// ReadSource reads a file that another names, once. The library's files may be named without their extension.
func (n *Network) ReadSource(from *lang.Source, name, extension string) (*lang.Source, error) {
	location, source, err := n.readSource(from, name, extension)
	if err == nil {
		n.sources[location] = source
	}
	return source, err
}

// readSource also returns the location, which tells files apart however they are named.
func (n *Network) readSource(from *lang.Source, name, extension string) (location string, source *lang.Source, err error) {
	if n.library[from] && !strings.HasPrefix(name, model.LibraryPrefix) {
		name = path.Join(path.Dir(from.Name), name)
	}
	if strings.HasPrefix(name, model.LibraryPrefix) {
		return n.readLibrary(name, extension)
	}
	file, err := n.Locate(from, name)
	if err != nil {
		return "", nil, err
	}
	location = realPath(file)
	if known := n.sources[location]; known != nil {
		return location, known, nil
	}
	text, err := textfile.Read(file)
	if err != nil {
		return "", nil, err
	}
	n.NoteInput(file)
	n.bytes += len(text)
	if n.bytes > maxModelBytes || len(n.inputs) > maxFiles {
		return "", nil, fmt.Errorf("the model's files exceed the limit of %d files or %d MiB in all", maxFiles, maxModelBytes>>20)
	}
	return location, &lang.Source{Name: file, Text: text}, nil
}

func (n *Network) readLibrary(name, extension string) (string, *lang.Source, error) {
	if path.Ext(name) == "" {
		name += extension
	}
	text, err := fs.ReadFile(stdlib.Files, strings.TrimPrefix(name, model.LibraryPrefix))
	// A printed example has no folder of its own, so it finds its scripts here.
	if example, ok := strings.CutPrefix(name, model.LibraryPrefix+"examples/"); ok {
		text, err = fs.ReadFile(examples.Files, example)
	}
	if err != nil {
		names, _ := fs.Glob(stdlib.Files, "*"+extension)
		names = readable.Each(names, func(name string) string { return model.LibraryPrefix + name })
		return "", nil, fmt.Errorf("the built-in library has no %q; it has %s", name, strings.Join(names, ", "))
	}
	source := &lang.Source{Name: name, Text: string(text)}
	n.library[source] = true
	return name, source, nil
}

// Locate returns the path of a file that another names, if the model may read it.
func (n *Network) Locate(from *lang.Source, name string) (string, error) {
	file := filepath.FromSlash(name)
	if !filepath.IsAbs(file) {
		file = filepath.Join(filepath.Dir(from.Name), file)
	}
	if n.root != "" {
		inside, err := filepath.Rel(realPath(n.root), realPath(file))
		if err != nil || !filepath.IsLocal(inside) {
			return "", errors.New(name + " is outside the model's folder, which alone may be read here; copy it there")
		}
	}
	return file, nil
}

// realPath resolves links as far as the path exists.
func realPath(file string) string {
	if absolute, err := filepath.Abs(file); err == nil {
		file = absolute
	}
	if resolved, err := filepath.EvalSymlinks(file); err == nil {
		return resolved
	}
	if folder := filepath.Dir(file); folder != file {
		return filepath.Join(realPath(folder), filepath.Base(file))
	}
	return file
}

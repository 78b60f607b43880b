// This file holds the folder in which a sweep keeps its finished points: plan.json, and a file for each point.
// Every file is written atomically and is the same whoever writes it, so shards need no locks.

package study

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"pacss/internal/outfile"
)

const (
	folderFormat = 1
	planFile     = "plan.json"
	maxFileSize  = 256 << 20
)

// A Folder holds the finished points of one plan.
type Folder struct {
	Path string
	Plan Plan
	id   string // names the plan in each point's file
}

type storedPlan struct {
	Format int    `json:"format"`
	ID     string `json:"id"`
	Plan
}

type storedPoint struct {
	Format int    `json:"format"`
	Plan   string `json:"plan"`
	Number int    `json:"point"` // from 1
	record
}

// UseFolder makes a folder for the plan, or opens the one that was made for it.
func UseFolder(path string, plan Plan) (*Folder, error) {
	if err := os.MkdirAll(path, 0o777); err != nil {
		return nil, outfile.Failure(path, err)
	}
	if _, err := os.Lstat(filepath.Join(path, planFile)); errors.Is(err, fs.ErrNotExist) {
		id := fmt.Sprintf("%.8x", sha256.Sum256(encode(plan)))
		if err := writeJSON(filepath.Join(path, planFile), storedPlan{folderFormat, id, plan}); err != nil {
			return nil, err
		}
	}
	f, err := OpenFolder(path)
	if err != nil {
		return nil, err
	}
	if difference := f.Plan.difference(plan); difference != "" {
		return nil, fmt.Errorf("%s holds a sweep %s; choose another folder with --out, or remove this one", path, difference)
	}
	return f, outfile.Check(filepath.Join(path, planFile))
}

// OpenFolder opens a folder that a sweep has made.
func OpenFolder(path string) (*Folder, error) {
	var stored storedPlan
	file := filepath.Join(path, planFile)
	err := readJSON(file, &stored)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("%s has no %s, so it is not the folder of a sweep; \"pacss sweep --out\" makes one", path, planFile)
	case err == nil && stored.Format > folderFormat:
		return nil, fmt.Errorf("%s has format %d, and this pacss reads up to %d; update pacss", file, stored.Format, folderFormat)
	case err == nil && (stored.Format < 1 || stored.ID == ""):
		err = errors.New("it has no format or no id")
	case err == nil:
		err = stored.Design.check()
	}
	if err != nil {
		return nil, fmt.Errorf("cannot use %s as the plan of a sweep: %w", file, err)
	}
	return &Folder{path, stored.Plan, stored.ID}, nil
}

// difference words how a plan differs from another, or returns "".
func (p Plan) difference(other Plan) string {
	switch {
	case p.Digest != other.Digest:
		return fmt.Sprintf("of another model (%q), or of this one before it or a file that it reads was changed", p.Model)
	case !bytes.Equal(encode(p.Design), encode(other.Design)):
		return "over other params or values"
	case !bytes.Equal(encode(p.Settings), encode(other.Settings)):
		return "with other settings, such as the seed or the duration"
	}
	return ""
}

func (f *Folder) pointFile(point int) string {
	return filepath.Join(f.Path, fmt.Sprintf("point-%05d.json", point+1))
}

func (f *Folder) store(point int, r *record) error {
	stored := storedPoint{folderFormat, f.id, point + 1, *r}
	stored.Levels = f.Plan.Design.levelTexts(point)
	return writeJSON(f.pointFile(point), stored)
}

// Load adds the shard's finished points to the table. It passes over a damaged file, with a note.
func (f *Folder) Load(table *Table, shard Shard) (notes []string, err error) {
	if difference := f.Plan.difference(table.plan); difference != "" {
		return nil, fmt.Errorf("%s holds a sweep %s, so it cannot be merged with the folder before it", f.Path, difference)
	}
	for _, point := range table.Missing() {
		if !shard.has(point) {
			continue
		}
		var stored storedPoint
		switch err := readJSON(f.pointFile(point), &stored); {
		case errors.Is(err, fs.ErrNotExist):
		case errors.As(err, new(*fs.PathError)):
			return nil, err
		case err != nil || stored.Format != folderFormat || stored.Number != point+1 || stored.Error == "" && (stored.Run == nil || stored.Run.Metrics == nil):
			notes = append(notes, f.pointFile(point)+" is damaged, so its point counts as unfinished")
		case stored.Plan != f.id:
			return nil, fmt.Errorf("%s belongs to another sweep than %s; move it away", f.pointFile(point), planFile)
		default:
			if err := table.add(point, &stored.record); err != nil {
				return nil, err
			}
		}
	}
	return notes, nil
}

func encode(value any) []byte {
	data, _ := json.Marshal(value) // plans hold only texts and finite numbers
	return data
}

func writeJSON(path string, value any) error {
	return outfile.Write(path, func(w io.Writer) error { return json.NewEncoder(w).Encode(value) })
}

func readJSON(path string, value any) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	return json.NewDecoder(io.LimitReader(file, maxFileSize)).Decode(value)
}

// Files returns the paths of the folder's own files, which no output may replace. A nil Folder has none.
func (f *Folder) Files() []string {
	if f == nil {
		return nil
	}
	files := []string{filepath.Join(f.Path, planFile)}
	for point := range f.Plan.Design.Size() {
		files = append(files, f.pointFile(point))
	}
	return files
}

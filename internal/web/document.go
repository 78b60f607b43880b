// This file holds the model's text: its versions, undo and redo, and its file.

package web

import (
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"strings"

	"pacss/internal/edit"
	"pacss/internal/outfile"
)

// document is a text with \n for its line ends, as a browser's text area has. The file keeps its own kind.
type document struct {
	text         string
	version      int
	past, future []string
	group        string // of the last edit; more of the same group are one step of undo
	disk         edit.Disk
}

func openDocument(path string) (*document, error) {
	// The model's folder is where its file really is, since nothing outside that folder may be touched.
	if info, err := os.Lstat(path); err == nil && info.Mode()&fs.ModeSymlink != 0 {
		if path, err = filepath.EvalSymlinks(path); err != nil {
			return nil, fmt.Errorf("cannot follow the link to the model: %w", err)
		}
	}
	disk, err := readDisk(path)
	if errors.Is(err, fs.ErrNotExist) {
		err = outfile.Check(path)
	}
	return &document{text: withPlainLineEnds(disk.Text), version: 1, disk: disk}, err
}

func readDisk(path string) (edit.Disk, error) {
	if err := checkPlainFile(path); err != nil {
		return edit.Disk{}, err
	}
	disk, err := edit.Read(path)
	if err == nil {
		err = checkSize(disk.Text)
	}
	return disk, err
}

// checkPlainFile refuses a link, which may lead out of the folder, and a pipe, which would block the room.
func checkPlainFile(path string) error {
	if info, err := os.Lstat(path); err == nil && !info.Mode().IsRegular() {
		return fmt.Errorf("%s is not a plain file; name a model's file, or a new one", path)
	}
	return nil
}

func checkSize(text string) error {
	if len(text) > maxText {
		return refusal{http.StatusRequestEntityTooLarge, "size",
			fmt.Sprintf("the model is larger than the editor's limit of %d MiB; move a part of it to an import", maxText>>20)}
	}
	return nil
}

func withPlainLineEnds(text string) string {
	return strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
}

func (d *document) checkVersion(version int) error {
	if version != d.version {
		return refusal{http.StatusConflict, "stale",
			fmt.Sprintf("the model has changed meanwhile (it is at version %d, not %d), so nothing was done; look, and try again", d.version, version)}
	}
	return nil
}

func (d *document) set(text, group string) error {
	text = withPlainLineEnds(text)
	if strings.ContainsRune(text, 0) {
		return errors.New("a model's text can't hold zero bytes")
	}
	if err := checkSize(text); err != nil || text == d.text {
		return err
	}
	if group == "" || group != d.group {
		d.past = append(d.past, d.text)
	}
	size := 0
	for i := len(d.past) - 1; i >= 0; i-- {
		if size += len(d.past[i]); size > maxUndoBytes || len(d.past)-i > maxUndo {
			d.past = append([]string(nil), d.past[i+1:]...)
			break
		}
	}
	d.text, d.future, d.group = text, nil, group
	d.version++
	return nil
}

// travel is undo or redo.
func (d *document) travel(from, to *[]string, verb string) error {
	last := len(*from) - 1
	if last < 0 {
		return fmt.Errorf("there is nothing to %s", verb)
	}
	*to = append(*to, d.text)
	d.text, *from, d.group = (*from)[last], (*from)[:last], ""
	d.version++
	return nil
}

// load takes the file's present text, as an edit that can be undone.
func (d *document) load() error {
	disk, err := readDisk(d.disk.Path)
	if err != nil {
		return err
	}
	d.disk = disk
	return d.set(disk.Text, "")
}

func (d *document) saved() bool { return d.text == withPlainLineEnds(d.disk.Text) }

func (d *document) fileText() string {
	if strings.Contains(d.disk.Text, "\r\n") {
		return strings.ReplaceAll(d.text, "\n", "\r\n")
	}
	return d.text
}

func (d *document) save() error {
	if err := checkPlainFile(d.disk.Path); err != nil {
		return err
	}
	err := d.disk.Save(d.fileText())
	if errors.Is(err, edit.ErrChanged) {
		return refusal{http.StatusConflict, "changed", filepath.Base(d.disk.Path) +
			" has changed on disk, so it was not overwritten. Load it; Undo then brings back the text that is here."}
	}
	return err
}

// rescue writes an unsaved text to a file that did not exist, and returns its path.
func (d *document) rescue() (string, error) {
	if d.saved() {
		return "", nil
	}
	stem := strings.TrimSuffix(d.disk.Path, ".pacss")
	path := stem + ".unsaved.pacss"
	for n := 2; ; n++ {
		if _, err := os.Lstat(path); err != nil {
			break
		}
		path = fmt.Sprintf("%s.unsaved-%d.pacss", stem, n)
	}
	if err := (&edit.Disk{Path: path}).Save(d.fileText()); err != nil {
		return "", fmt.Errorf("%w; here is the text that was not saved:\n%s", err, d.text)
	}
	return path, nil
}

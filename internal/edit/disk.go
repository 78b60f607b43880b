// This file saves an edited model without overwriting anyone else's work.

package edit

import (
	"errors"
	"fmt"
	"io"
	"io/fs"

	"pacss/internal/outfile"
	"pacss/internal/textfile"
)

// ErrChanged is wrapped by Save's error if the file is not as it was last read or saved.
var ErrChanged = errors.New("it has changed on disk since it was read")

// Disk is a model's file, and what it held when it was last read or saved. With only a Path, it is a new file.
type Disk struct {
	Path, Text string
}

// Read reads a model's file.
func Read(path string) (Disk, error) {
	text, err := textfile.Read(path)
	return Disk{path, text}, err
}

// Save replaces the file with text in one step, as UTF-8, unless it holds something that d has not seen.
func (d *Disk) Save(text string) error {
	present, err := textfile.Read(d.Path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return err
	case present != d.Text && present != text:
		return fmt.Errorf("cannot write %s: %w", d.Path, ErrChanged)
	}
	return d.Overwrite(text)
}

// Overwrite is Save, whatever the file holds.
func (d *Disk) Overwrite(text string) error {
	err := outfile.Write(d.Path, func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	})
	if err == nil {
		d.Text = text
	}
	return err
}

// Package outfile writes output files so that a reader, or a crash, finds the old contents or the new and
// never a part.
package outfile

import (
	"bufio"
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/natefinch/atomic"
)

// maxLinks bounds a chain of symbolic links, as the operating system does.
const maxLinks = 40

// Check reports, without changing anything, why path could not be written. It refuses any of the inputs.
func Check(path string, inputs ...string) error {
	info, err := os.Stat(path)
	if err == nil {
		if !info.Mode().IsRegular() && !info.IsDir() || standardStream(path) != nil {
			return nil // opening a named pipe would block, and closing it would end its reader
		}
		for _, input := range inputs {
			if other, err := os.Stat(input); err == nil && os.SameFile(info, other) {
				return fmt.Errorf("cannot write %s: that would overwrite the input %s; choose another name", path, input)
			}
		}
	}
	temp, _, err := createBeside(path)
	if err != nil {
		return Failure(path, err)
	}
	return Failure(path, errors.Join(temp.Close(), os.Remove(temp.Name())))
}

// Write replaces the file with what render writes, unless render fails. A symbolic link is followed, a
// file keeps its permissions, and devices and pipes are written in place.
func Write(path string, render func(w io.Writer) error) error {
	if stream := standardStream(path); stream != nil {
		return fill(stream, path, render)
	}
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() && !info.IsDir() {
		device, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return Failure(path, err)
		}
		return errors.Join(fill(device, path, render), Failure(path, device.Close()))
	}

	temp, target, err := createBeside(path)
	if err != nil {
		return Failure(path, err)
	}
	err = fill(temp, path, render)
	if err == nil {
		err = Failure(path, temp.Sync())
	}
	err = cmp.Or(err, Failure(path, temp.Close()))
	if err == nil {
		err = Failure(path, atomic.ReplaceFile(temp.Name(), target))
	}
	if err != nil {
		_ = os.Remove(temp.Name())
	}
	return err
}

// Failure words an error from writing to path. It returns nil for nil.
func Failure(path string, err error) error {
	if err == nil {
		return nil
	}
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("cannot write %s: its folder does not exist", path)
	}
	// The operating system's own words are enough; its wrapper may name a temporary file.
	if cause := errors.Unwrap(err); cause != nil {
		err = cause
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}

// standardStream spots a path to a stream that may be redirected to a file, which must not be replaced.
func standardStream(path string) *os.File {
	switch path {
	case "/dev/stdout", "/dev/fd/1", "/proc/self/fd/1":
		return os.Stdout
	case "/dev/stderr", "/dev/fd/2", "/proc/self/fd/2":
		return os.Stderr
	}
	return nil
}

func fill(file *os.File, path string, render func(w io.Writer) error) error {
	buffered := bufio.NewWriter(file)
	err := render(buffered)
	// A failed write comes back from Flush too, whatever render made of it.
	if flushed := buffered.Flush(); flushed != nil {
		return Failure(path, flushed)
	}
	return err
}

// createBeside makes a temporary file next to target, the file that path leads to.
func createBeside(path string) (temp *os.File, target string, err error) {
	if target, err = followLinks(path); err != nil {
		return nil, "", err
	}
	// Renaming would replace even a file that its owner has protected, so try it first.
	old, err := os.OpenFile(target, os.O_WRONLY, 0)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, "", err
	}
	var info fs.FileInfo
	if err == nil {
		info, _ = old.Stat()
		_ = old.Close()
	}
	folder, _ := filepath.Split(target)
	temp, err = os.OpenFile(folder+".pacss-"+rand.Text()+".tmp", os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err == nil && info != nil {
		_ = temp.Chmod(info.Mode().Perm()) // some file systems have no permissions
	}
	return temp, target, err
}

// followLinks is filepath.EvalSymlinks for a file that need not exist yet.
func followLinks(path string) (string, error) {
	for range maxLinks {
		next, err := os.Readlink(path)
		if err != nil {
			return path, nil
		}
		if !filepath.IsAbs(next) {
			folder, _ := filepath.Split(path)
			next = folder + next // not Join, whose cleaning misreads ".." behind a link
		}
		path = next
	}
	return "", errors.New("its symbolic links form a loop")
}

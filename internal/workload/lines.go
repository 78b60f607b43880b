// This file turns a file, gzipped or not and in any common encoding, into numbered lines.

package workload

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strings"

	"pacss/internal/readable"
	"pacss/internal/textfile"
)

// Lines reads the lines of a text file in constant memory.
type Lines struct {
	path    string
	file    *os.File
	plain   io.Reader // what the scanner reads
	scanner *bufio.Scanner
	number  int
	text    string
	err     error
}

// OpenLines opens a text file, which may be gzipped. Lines end with LF, CRLF or CR.
func OpenLines(path string) (*Lines, error) {
	// Opening a named pipe would block, so look first.
	info, err := os.Stat(path)
	switch {
	case err != nil && path != "-":
		return nil, textfile.CannotRead(path, err)
	case err == nil && info.IsDir():
		return nil, textfile.CannotRead(path, errors.New("it is a folder; name a file in it"))
	case err != nil || !info.Mode().IsRegular():
		return nil, textfile.CannotRead(path, errors.New("it is a pipe or a device, and is needed more than once; save it to a file first"))
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, textfile.CannotRead(path, err)
	}
	plain, err := unpack(file)
	if err != nil {
		_ = file.Close()
		return nil, textfile.CannotRead(path, err)
	}
	plain = textfile.NewReader(plain)
	scanner := bufio.NewScanner(plain)
	scanner.Buffer(make([]byte, 64<<10), MaxRowBytes)
	scanner.Split(splitLines)
	return &Lines{path: path, file: file, plain: plain, scanner: scanner}, nil
}

// Next moves to the next line. After false, see Err.
func (l *Lines) Next() bool {
	if l.err != nil {
		return false
	}
	l.number++
	// After a failed read the scanner still yields the broken line, which would hide the cause.
	more := l.scanner.Scan()
	switch err := l.scanner.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		l.err = rowErrorf(l.path, l.number, "it is longer than the limit of %d MiB; a row must end with a line break", MaxRowBytes>>20)
	case err != nil:
		l.err = textfile.CannotRead(l.path, err)
	case more && bytes.IndexByte(l.scanner.Bytes(), 0) >= 0:
		l.err = rowErrorf(l.path, l.number, "it holds zero bytes, so it is not text; save the file as CSV (UTF-8)")
	}
	l.text = l.scanner.Text()
	return more && l.err == nil
}

// Text is the current line without its end.
func (l *Lines) Text() string { return l.text }

// Number is the current line's number, from 1.
func (l *Lines) Number() int { return l.number }

// Err is why the lines ended early, or nil.
func (l *Lines) Err() error { return l.err }

// Close closes the file.
func (l *Lines) Close() { _ = l.file.Close() }

func splitLines(data []byte, atEOF bool) (advance int, line []byte, err error) {
	end := len(data)
	for _, lineEnd := range [...]byte{'\n', '\r'} {
		if i := bytes.IndexByte(data[:end], lineEnd); i >= 0 {
			end = i
		}
	}
	switch {
	case end < len(data) && data[end] == '\n':
		return end + 1, data[:end], nil
	case end+1 < len(data) && data[end+1] == '\n':
		return end + 2, data[:end], nil
	case end+1 < len(data), atEOF && len(data) > 0:
		return min(end+1, len(data)), data[:end], nil
	}
	return 0, nil, nil
}

// unpack undoes gzip, and refuses the other containers that people mistake for a table.
func unpack(file io.Reader) (io.Reader, error) {
	packed := &io.LimitedReader{R: file, N: math.MaxInt64} // only to count what is read
	plain := bufio.NewReader(packed)
	if startsWith(plain, "\x1f\x8b") {
		unzipped, err := gzip.NewReader(plain)
		if err != nil {
			return nil, damagedGzip(err)
		}
		plain = bufio.NewReader(&boundedGzip{r: unzipped, packed: packed})
	}
	for _, known := range [...]struct{ magic, advice string }{
		{"PK\x03\x04", "it is a zip archive or a spreadsheet; unpack it, or save it as CSV"},
		{"\xd0\xcf\x11\xe0", "it is an office document; save it as CSV"},
		{"PAR1\x15", "it is a Parquet file; export it as CSV or JSON Lines"},
		{"BZh91AY", "it is compressed with bzip2; unpack it, or use gzip"},
		{"\xfd7zXZ", "it is compressed with xz; unpack it, or use gzip"},
		{"\x28\xb5\x2f\xfd", "it is compressed with zstd; unpack it, or use gzip"},
		{"\x1f\x8b", "it is gzipped twice; unpack it once"},
		{"%PDF-", "it is a PDF document; save the table as CSV"},
	} {
		if startsWith(plain, known.magic) {
			return nil, errors.New(known.advice)
		}
	}
	return plain, nil
}

// startsWith leaves a failed read to be met again by the next.
func startsWith(r *bufio.Reader, magic string) bool {
	head, _ := r.Peek(len(magic))
	return string(head) == magic
}

// boundedGzip stops a file as soon as the part read so far unpacks too far.
type boundedGzip struct {
	r        io.Reader
	packed   *io.LimitedReader
	unpacked int64
}

func (b *boundedGzip) Read(p []byte) (int, error) {
	n, err := b.r.Read(p)
	if b.unpacked += int64(n); b.unpacked > max(MinUnpackedLimit, MaxUnpackRatio*(math.MaxInt64-b.packed.N)) {
		return 0, fmt.Errorf("it unpacks to more than the limit of %d times its size; if it is a real log, unpack it first", MaxUnpackRatio)
	}
	if err != nil && err != io.EOF {
		err = damagedGzip(err)
	}
	return n, err
}

func damagedGzip(err error) error {
	return fmt.Errorf("its gzip data is damaged or cut short (%s); copy it again", strings.TrimPrefix(err.Error(), "gzip: "))
}

// rowErrorf reports a fault of the row that starts on a line. Rows are numbered as an editor numbers lines.
func rowErrorf(path string, line int, format string, args ...any) error {
	return fmt.Errorf("%s, row %d: %s", path, line, fmt.Sprintf(format, args...))
}

func cellErrorf(path string, line int, column, format string, args ...any) error {
	return fmt.Errorf("%s, row %d, column %s: %s", path, line, quote(column), fmt.Sprintf(format, args...))
}

// quote shows the start of a user's text in a message.
func quote(text string) string {
	const shown = 60
	return fmt.Sprintf("%q", readable.Excerpt(text, shown))
}

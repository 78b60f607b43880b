// Package textfile reads text as people save it (UTF-8 with or without a byte
// order mark, UTF-16, UTF-32, Windows-1252) and returns it as UTF-8.
package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// MaxSize is the most bytes that are read whole. NewReader has no limit.
const MaxSize = 8 << 20

// sniffSize is how many bytes decide the encoding.
const sniffSize = 1024

// Read returns the text of a file. Its errors name the path, and wrap the
// system's, so that errors.Is(err, fs.ErrNotExist) works.
func Read(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", CannotRead(path, err)
	}
	defer func() { _ = file.Close() }()
	text, err := ReadAll(file)
	if err != nil {
		return "", CannotRead(path, err)
	}
	return text, nil
}

// CannotRead words an error from reading path.
func CannotRead(path string, err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathError.Err
	}
	return fmt.Errorf("cannot read %s: %w", path, err)
}

// ReadAll returns the text that r holds.
func ReadAll(r io.Reader) (string, error) {
	data, err := io.ReadAll(io.LimitReader(r, MaxSize+1))
	if err != nil {
		return "", err
	}
	return Decode(data)
}

// Decode returns data as UTF-8 without a byte order mark. Line ends stay as
// they are. It refuses what is too large or is not text.
func Decode(data []byte) (string, error) {
	if len(data) > MaxSize {
		return "", fmt.Errorf("it is larger than the limit of %d MiB; is this the file you meant?", MaxSize>>20)
	}
	if format := binaryFormat(data); format != "" {
		return "", fmt.Errorf("it is %s; save it as plain text (UTF-8)", format)
	}
	text, _, err := transform.Bytes(decoderFor(data[:min(len(data), sniffSize)]), data)
	if err != nil {
		return "", err
	}
	if bytes.IndexByte(text, 0) >= 0 {
		return "", errors.New("it holds zero bytes, so it is not text; save it as plain text (UTF-8)")
	}
	return string(text), nil
}

// NewReader returns a reader of r's text as UTF-8 without a byte order mark,
// in constant memory.
func NewReader(r io.Reader) io.Reader {
	buffered := bufio.NewReaderSize(r, 64<<10)
	head, err := buffered.Peek(sniffSize)
	if err != nil && err != io.EOF {
		// Peek has consumed the error, and r need not repeat it.
		return transform.NewReader(io.MultiReader(bytes.NewReader(head), failingReader{err}), decoderFor(head))
	}
	return transform.NewReader(buffered, decoderFor(head))
}

type failingReader struct{ err error }

func (r failingReader) Read([]byte) (int, error) { return 0, r.err }

// binaryFormat names the formats that people mistake for plain text.
func binaryFormat(data []byte) string {
	for _, known := range [...]struct{ magic, name string }{
		{"\x1f\x8b", "compressed with gzip"},
		{"PK\x03\x04", "a zip archive or an office document"},
		{"\xd0\xcf\x11\xe0", "an office document"},
		{"%PDF-", "a PDF document"},
		{`{\rtf`, "rich text (RTF)"},
	} {
		if bytes.HasPrefix(data, []byte(known.magic)) {
			return known.name
		}
	}
	return ""
}

func decoderFor(head []byte) transform.Transformer {
	if wide := wideEncoding(head); wide != nil {
		return wide.NewDecoder()
	}
	return &narrowDecoder{}
}

// wideEncoding recognises UTF-32 and UTF-16 by their mark, and UTF-16 also by
// the zero halves of its Latin characters.
func wideEncoding(head []byte) encoding.Encoding {
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	mostly := func(half int) bool { return zeros[half] > len(head)/8 && zeros[half] > 8*zeros[1-half] }
	switch {
	case bytes.HasPrefix(head, []byte("\xff\xfe\x00\x00")), bytes.HasPrefix(head, []byte("\x00\x00\xfe\xff")):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case bytes.HasPrefix(head, []byte("\xff\xfe")), bytes.HasPrefix(head, []byte("\xfe\xff")), mostly(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case mostly(0):
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}

// narrowDecoder passes UTF-8 through and reads every other byte as
// Windows-1252. Deciding byte by byte lets a stream's first accent come late.
type narrowDecoder struct{ started bool }

const byteOrderMark = "\xef\xbb\xbf"

func (d *narrowDecoder) Reset() { d.started = false }

func (d *narrowDecoder) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	if !d.started {
		if len(src) < len(byteOrderMark) && !atEOF {
			return 0, 0, transform.ErrShortSrc
		}
		d.started = true
		if bytes.HasPrefix(src, []byte(byteOrderMark)) {
			read = len(byteOrderMark)
		}
	}
	if rest := src[read:]; len(rest) <= len(dst) && utf8.Valid(rest) {
		return copy(dst, rest), len(src), nil
	}
	for read < len(src) {
		if !atEOF && !utf8.FullRune(src[read:]) {
			return written, read, transform.ErrShortSrc
		}
		r, size := utf8.DecodeRune(src[read:])
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(src[read])
		}
		if written+utf8.RuneLen(r) > len(dst) {
			return written, read, transform.ErrShortDst
		}
		written += utf8.EncodeRune(dst[written:], r)
		read += size
	}
	return written, read, nil
}

// This file writes and reads stored results.

package result

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode/utf8"

	"pacss/internal/memory"
	"pacss/internal/textfile"
)

// The most of a stored result that is read. Short values take far more room in memory than in the file.
const (
	maxSize      = 512 << 20
	bytesOfValue = 22 // the size counts for one value in so many bytes
)

// Document is a result that is stored and reported by itself: a *Run, or one of the studies.
type Document interface {
	// kind is stored as "kind". A run has none.
	kind() string
	// check says what a document that was read lacks, so that reports need not.
	check() error
}

func (*Run) kind() string { return "" }

// MarshalJSON stores missing params, warnings and metrics as empty, not as null.
func (r Run) MarshalJSON() ([]byte, error) {
	type plain Run
	if r.Params == nil {
		r.Params = map[string]any{}
	}
	if r.Warnings == nil {
		r.Warnings = []string{}
	}
	if r.Metrics == nil {
		r.Metrics = map[string]Metric{}
	}
	return json.Marshal(plain(r))
}

// Write stores a document as JSON, with its format and kind.
func Write(w io.Writer, d Document) error {
	marshal := func() ([]byte, error) { return json.Marshal(d) }
	if run, ok := d.(*Run); ok {
		marshal = run.MarshalJSON // json.Marshal would check and copy its text, which may be 100 MB
	}
	body, err := marshal()
	if err != nil {
		return fmt.Errorf("cannot store the result: %w", err)
	}
	head := fmt.Sprintf("{\n  \"format\": %d,", Format)
	if d.kind() != "" {
		head += fmt.Sprintf("\n  \"kind\": %q,", d.kind())
	}
	out := append(make([]byte, 0, len(head)+len(body)/4*5), head...)
	_, err = w.Write(append(layOut(out, body), '\n'))
	return err
}

// layOut appends a compact JSON object, without its opening brace, giving a line to each member and to each
// member of those. That puts one metric on a line, for grep and diff; json.Indent would give it six.
func layOut(out, object []byte) []byte {
	const lined = 2
	depth, inString := 0, false
	newLine := func() { out = append(out, "\n    "[:1+2*depth]...) }
	for i := 0; i < len(object); i++ {
		c := object[i]
		switch {
		case inString && c == '\\':
			i++
			out = append(out, c, object[i])
		case inString || c == '"':
			inString = inString != (c == '"')
			out = append(out, c)
		case (c == '{' || c == '[') && object[i+1] == c+2: // } and ] stand two after their partners
			i++
			out = append(out, c, c+2)
		case c == '{' || c == '[':
			if depth++; depth > 1 {
				out = append(out, c)
			}
			if depth <= lined {
				newLine()
			}
		case c == '}' || c == ']':
			if depth--; depth < lined {
				newLine()
			}
			out = append(out, c)
		case c == ',' && depth <= lined:
			out = append(out, c)
			newLine()
		case c == ',' || c == ':':
			out = append(out, c, ' ')
		default:
			out = append(out, c)
		}
	}
	return out
}

// ReadFile reads a stored document. Its errors name the file.
func ReadFile(path string) (Document, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read %s: %w", path, errors.Unwrap(err))
	}
	defer func() { _ = file.Close() }()
	d, err := Read(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return d, nil
}

// Read reads a stored document, in any of the Unicode encodings.
func Read(r io.Reader) (Document, error) {
	data, err := readText(r)
	if err != nil {
		return nil, err
	}
	var head struct {
		Format *int   `json:"format"`
		Kind   string `json:"kind"`
	}
	const remedy = `results are saved with "pacss run MODEL -o result.json"`
	if !bytes.HasPrefix(bytes.TrimSpace(data), []byte("{")) {
		return nil, errors.New("this is not a saved result; " + remedy)
	}
	if err := json.Unmarshal(data, &head); err != nil {
		return nil, damaged(data, err)
	}
	switch {
	case head.Format == nil || *head.Format < 1:
		return nil, errors.New(`this JSON is not a saved result, since it has no "format"; ` + remedy)
	case *head.Format > Format:
		return nil, fmt.Errorf("this result has format %d, and this pacss reads up to %d; update pacss", *head.Format, Format)
	}
	for _, d := range []Document{&Run{}, &Sweep{}, &Comparison{}, &Search{}, &Optimum{}} {
		if d.kind() == head.Kind {
			if err := json.Unmarshal(data, d); err != nil {
				return nil, damaged(data, err)
			}
			if err := d.check(); err != nil {
				return nil, damaged(data, err)
			}
			return d, nil
		}
	}
	return nil, fmt.Errorf("this pacss knows no result of the kind %q; update pacss", head.Kind)
}

func readText(r io.Reader) ([]byte, error) {
	size := int(min(maxSize, memory.Room()/8))
	data, err := io.ReadAll(io.LimitReader(r, int64(size)+1))
	switch {
	case err != nil:
		return nil, err
	case len(data) > size || bytes.Count(data, []byte(","))+bytes.Count(data, []byte("{")) > size/bytesOfValue:
		return nil, fmt.Errorf("this is too large for a saved result, which here has at most %d MB and %d values", size>>20, size/bytesOfValue)
	case bytes.IndexByte(data, 0) >= 0: // UTF-16, as PowerShell's > writes, or not text at all
		return io.ReadAll(textfile.NewReader(bytes.NewReader(data)))
	case !utf8.Valid(data):
		return nil, errors.New("this is not UTF-8, and its code page can't be told; save it as UTF-8")
	}
	return bytes.TrimPrefix(data, []byte("\uFEFF")), nil
}

func damaged(data []byte, err error) error {
	cause := err.Error()
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		if int(syntax.Offset) >= len(data) {
			cause = "it breaks off"
		}
		cause = fmt.Sprintf("line %d: %s", 1+bytes.Count(data[:min(int(syntax.Offset), len(data))], []byte("\n")), cause)
	} else if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		cause = fmt.Sprintf("%q cannot be a JSON %s", strings.TrimPrefix(wrong.Field, "Study."), wrong.Value)
	}
	return fmt.Errorf("the result is damaged (%s); save it again", cause)
}

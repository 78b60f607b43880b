// This file holds errors and warnings about places in a model, and how they print.

package lang

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"pacss/internal/readable"

	"github.com/agnivade/levenshtein"
	"golang.org/x/text/width"
)

const (
	maxPrinted     = 100    // diagnostics; the rest are counted
	excerptContext = 100    // characters of a long line shown on each side of the place
	maxCandidates  = 20_000 // among more, a near name is no hint, and finding it is slow
	maxSuggestable = 100    // bytes; comparing longer names is slow and helps nobody
)

// Diagnostic is an error or a warning about a place in a model.
type Diagnostic struct {
	Span    Span
	Message string
	Warning bool
}

// Error returns "file:line:column: message", the source line, and carets under the place.
func (d Diagnostic) Error() string {
	message := d.Message
	if d.Warning {
		message = "warning: " + message
	}
	if d.Span.Source == nil {
		return printable(message)
	}
	return printable(d.Span.String() + ": " + message + excerpt(d.Span))
}

// excerpt returns the span's first line and a line of carets, each after a line end.
func excerpt(at Span) string {
	line := at.Source.Line(at.Line())
	if strings.TrimSpace(line.Text()) == "" {
		return ""
	}
	start := min(at.Start, line.End)
	before := []rune(Span{at.Source, line.Start, start}.Text())
	marked := []rune(Span{at.Source, start, min(at.End, line.End)}.Text())
	rest := []rune(Span{at.Source, start, line.End}.Text())
	if len(before) > excerptContext {
		before = append([]rune("..."), before[len(before)-excerptContext:]...)
	}
	if len(rest) > excerptContext {
		marked = marked[:min(len(marked), excerptContext)]
		rest = append(rest[:excerptContext], []rune("...")...)
	}
	shown := strings.ReplaceAll(string(before)+string(rest), "\t", "    ")
	return "\n    " + shown + "\n    " + strings.Repeat(" ", columns(before)) + strings.Repeat("^", max(1, columns(marked)))
}

// columns returns how wide the characters are on a terminal.
func columns(text []rune) int {
	n := 0
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case r == '\t':
			n += 4
		case unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf):
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			n += 2
		default:
			n++
		}
	}
	return n
}

// printable keeps a model's text from giving orders to the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if r != '\n' && r != '\t' && unicode.In(r, unicode.Cc, unicode.Bidi_Control) {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

// Diagnostics is a list of errors and warnings.
type Diagnostics []Diagnostic

// Errorf adds an error.
func (ds *Diagnostics) Errorf(at Span, format string, args ...any) {
	*ds = append(*ds, Diagnostic{Span: at, Message: fmt.Sprintf(format, args...)})
}

// Warnf adds a warning.
func (ds *Diagnostics) Warnf(at Span, format string, args ...any) {
	*ds = append(*ds, Diagnostic{Span: at, Message: fmt.Sprintf(format, args...), Warning: true})
}

// HasErrors reports whether any of the diagnostics is not a warning.
func (ds Diagnostics) HasErrors() bool {
	return slices.ContainsFunc(ds, func(d Diagnostic) bool { return !d.Warning })
}

// Err returns nil if there are only warnings, and otherwise ds.Sorted().
func (ds Diagnostics) Err() error {
	if !ds.HasErrors() {
		return nil
	}
	return ds.Sorted()
}

// Sorted returns the diagnostics in the order of their places, without repeats.
func (ds Diagnostics) Sorted() Diagnostics {
	type identity struct {
		file, message string
		start         int
	}
	seen := map[identity]bool{}
	var sorted Diagnostics
	for _, d := range ds {
		if id := (identity{d.file(), d.Message, d.Span.Start}); !seen[id] {
			seen[id] = true
			sorted = append(sorted, d)
		}
	}
	slices.SortStableFunc(sorted, func(a, b Diagnostic) int {
		return cmp.Or(cmp.Compare(a.file(), b.file()), cmp.Compare(a.Span.Start, b.Span.Start))
	})
	return sorted
}

func (d Diagnostic) file() string {
	if d.Span.Source == nil {
		return ""
	}
	return d.Span.Source.Name
}

// Error returns the diagnostics one below the other.
func (ds Diagnostics) Error() string {
	lines := readable.Each(ds[:min(len(ds), maxPrinted)], Diagnostic.Error)
	if len(ds) > maxPrinted {
		lines = append(lines, fmt.Sprintf("and %d more", len(ds)-maxPrinted))
	}
	return strings.Join(lines, "\n")
}

// Suggest returns `; did you mean "cpu"?`, ready to end a message, if one of
// the candidates is close to name, and otherwise "".
func Suggest(name string, candidates []string) string {
	if len(name) > maxSuggestable || len(candidates) > maxCandidates {
		return ""
	}
	wanted := strings.ToLower(name)
	length := len([]rune(wanted))
	tolerance := min(length/2, 1+length/4, 3)
	best, least := "", tolerance+1
	for _, candidate := range candidates {
		if candidate == name || len(candidate) > maxSuggestable {
			continue
		}
		distance := typingDistance(wanted, strings.ToLower(candidate))
		if distance < least || distance == least && candidate < best {
			best, least = candidate, distance
		}
	}
	if best == "" {
		return ""
	}
	return fmt.Sprintf("; did you mean %q?", best)
}

// typingDistance is the edit distance, except that two swapped neighbours are one slip.
func typingDistance(a, b string) int {
	if len(a) == len(b) {
		i := 0
		for i < len(a) && a[i] == b[i] {
			i++
		}
		if i+1 < len(a) && a[i] == b[i+1] && a[i+1] == b[i] && a[i+2:] == b[i+2:] {
			return 1
		}
	}
	return levenshtein.ComputeDistance(a, b)
}

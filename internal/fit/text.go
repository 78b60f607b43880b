// This file writes a model's text: comments, names, numbers, times and distributions.

package fit

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"pacss/internal/expr"
	"pacss/internal/readable"
	"pacss/lang"
)

const (
	lineWidth = 112
	indent    = "    "
)

// writer builds a model.
type writer struct {
	text     strings.Builder
	warnings []string
	margin   string
	taken    map[string]bool
}

// newWriter starts a model that declares the given names itself.
func newWriter(ownNames ...string) *writer {
	w := &writer{taken: map[string]bool{}}
	const reserved = "and or not else true false now job held self outcome end run account pi e shortest"
	for _, name := range append(ownNames, strings.Fields(reserved)...) {
		w.taken[name] = true
	}
	// A user's name would hide the function or the distribution.
	for _, f := range expr.Functions() {
		w.taken[f.Name] = true
	}
	return w
}

func (w *writer) model() (*Model, error) {
	text, err := lang.Format("the fitted model", w.text.String())
	return &Model{Text: text, Warnings: w.warnings}, err
}

// name makes a new name of a log's text.
func (w *writer) name(text string) string {
	const longest = 40
	words := strings.FieldsFunc(norm.NFC.String(text), func(r rune) bool { return !lang.IsName("x"+string(r)) || !unicode.IsPrint(r) })
	base := fmt.Sprintf("%.*s", longest, strings.Join(words, "_"))
	if !lang.IsName(base) {
		base = "x" + base
	}
	name := base
	for n := 2; w.taken[strings.ToLower(name)]; n++ {
		name = base + "_" + strconv.Itoa(n)
	}
	w.taken[strings.ToLower(name)] = true
	return name
}

// wrap writes text in lines, which it breaks only after the separator.
func (w *writer) wrap(text, separator, first, later string) {
	line, empty := w.margin+first, true
	for piece := range strings.SplitAfterSeq(text, separator) {
		if !empty && len(line)+len(piece) > lineWidth {
			w.text.WriteString(strings.TrimRight(line, " ") + "\n")
			line = w.margin + later
		}
		line, empty = line+piece, false
	}
	w.text.WriteString(strings.TrimRight(line, " ") + "\n")
}

func (w *writer) linef(format string, args ...any) {
	w.wrap(fmt.Sprintf(format, args...), ", ", "", indent)
}

func (w *writer) blank() { w.text.WriteByte('\n') }

// commentf needs %q for a user's text, which could otherwise end the comment.
func (w *writer) commentf(format string, args ...any) {
	w.wrap(fmt.Sprintf(format, args...), " ", "# ", "# ")
}

func (w *writer) warnf(format string, args ...any) {
	w.warnings = append(w.warnings, fmt.Sprintf(format, args...))
	w.commentf("Warning: "+format+".", args...)
}

func (w *writer) title(what, path string) {
	w.text.WriteString("model " + lang.Quote(what+" of "+strings.ToValidUTF8(filepath.Base(path), "?")) + "\n")
}

// open writes a statement and the brace that starts its body.
func (w *writer) open(format string, args ...any) {
	w.linef(format+" {", args...)
	w.margin += indent
}

func (w *writer) close() {
	w.margin = w.margin[len(indent):]
	w.linef("}")
}

// experiment asks for a run long enough for so many steps at a rate.
func (w *writer) experiment(rate float64) {
	const steps, century = 200_000, 100 * 365 * 86400
	w.blank()
	w.linef("experiment duration=%s, warmup=auto", formatTime(min(steps/rate, century), 1))
}

func formatNumber(x float64, digits int) string {
	x = readable.Round(x, digits)
	if size := math.Abs(x); size != 0 && (size < 1e-6 || size >= 1e15) {
		return strconv.FormatFloat(x, 'g', -1, 64)
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}

func formatTime(seconds float64, digits int) string {
	for _, unit := range [...]struct {
		name       string
		size, from float64
	}{{"d", 86400, 2 * 86400}, {"h", 3600, 2 * 3600}, {"min", 60, 600}, {"s", 1, 1}, {"ms", 1e-3, 1e-3}, {"us", 1e-6, 1e-6}, {"ns", 1e-9, 1e-300}} {
		if math.Abs(seconds) >= unit.from {
			return formatNumber(seconds/unit.size, digits) + unit.name
		}
	}
	return "0"
}

func formatP(p float64) string {
	if p < 0.001 {
		return "p < 0.001"
	}
	return "p = " + formatNumber(p, 2)
}

func plural(n int, noun string) string {
	if n != 1 && strings.HasSuffix(noun, "s") {
		noun += "e"
	}
	return readable.Plural(n, noun)
}

// fitted is a quantity and the law chosen for it.
type fitted struct {
	*sample
	seen   int
	isTime bool
	ranked []law
	law    law
}

func fitValues(values []float64, seen int, isTime bool) fitted {
	f := fitted{sample: newSample(values), seen: seen, isTime: isTime}
	f.ranked = rank(f.sample, isTime)
	f.law = choose(f.sample, f.ranked, isTime)
	return f
}

func (o *observations) fitTimes() fitted { return fitValues(o.items, o.seen, true) }

// format writes a value with enough digits to show the sample's spread.
func (f fitted) format(x float64) string {
	digits := 4
	if len(f.values) == 1 {
		digits = 9
	} else if ratio := math.Abs(f.mean) / f.sd; ratio > 10 {
		digits += int(min(12, math.Log10(ratio)))
	}
	if f.isTime {
		return formatTime(x, digits)
	}
	if f.grid == 1 && x == math.Round(x) {
		digits = 16
	}
	return formatNumber(x, digits)
}

// call writes a law as the language does.
func (f fitted) call(l law) string {
	args := make([]string, len(l.args))
	for i, x := range l.args {
		switch {
		case l.family.Lists && i >= len(args)/2:
			args[i] = formatNumber(x, 6)
		case !l.family.Lists && slices.Contains([]string{"k", "shape", "cv", "p", "s"}, l.family.Args[i]):
			args[i] = formatNumber(x, 4)
		default:
			args[i] = f.format(x)
		}
	}
	if half := len(args) / 2; l.family.Lists {
		args = []string{"[" + strings.Join(args[:half], ", ") + "]", "[" + strings.Join(args[half:], ", ") + "]"}
	}
	return l.family.Name + "(" + strings.Join(args, ", ") + ")"
}

// expression draws values like the sample's: whole if they are, and then above 0 if they are.
func (f fitted) expression() string {
	if len(f.values) == 1 {
		return f.format(f.min())
	}
	text := f.call(f.law)
	if f.isTime || f.grid != 1 || f.law.family.Name == "discrete" {
		return text
	}
	if !f.law.family.Whole {
		text = "round(" + text + ")"
	}
	if f.min() >= 1 && f.law.family.CDF(f.law.args, 0.499) > 1e-12 {
		text = "max(1, " + text + ")"
	}
	return text
}

// evidence says what the expression rests on.
func (f fitted) evidence() string {
	text := fmt.Sprintf("%s, mean %s", plural(f.seen, "value"), f.format(f.mean))
	switch {
	case len(f.values) == 1:
		return text
	case f.n < fewValues:
		return text + "; too few to choose a family"
	case f.law.family.Lists:
		return text + "; no family fits"
	}
	return fmt.Sprintf("%s; distance %.3f, %s", text, f.law.distance, formatP(f.law.p))
}

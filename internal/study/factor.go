// This file reads the values of a parameter from the command line: lists, and ranges such as 10..80:10.

package study

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"

	"pacss/internal/readable"
	"pacss/internal/result"
	"pacss/lang"
)

const (
	// MaxPoints is the most points that a sweep may have.
	MaxPoints = 10_000
	// maxRange is the most steps in a range. A search visits only a few of them.
	maxRange = 1e12
)

// ParseFactor reads a list of values and ranges, such as "50ms,100ms" or "1,10..80:10".
func ParseFactor(name, text string) (result.Factor, error) {
	factor := result.Factor{Name: name}
	seen := map[string]bool{}
	for _, item := range splitOutside(text, ",") {
		levels, err := expand(item)
		if err != nil {
			return factor, fmt.Errorf("%s=%s: %w", name, text, err)
		}
		for _, level := range levels {
			if seen[level] {
				return factor, fmt.Errorf("%s=%s: %s comes twice; give each value once", name, text, level)
			}
			seen[level] = true
		}
		if factor.Levels = append(factor.Levels, levels...); len(factor.Levels) > MaxPoints {
			return factor, fmt.Errorf("%s has more than %d values, the limit of a sweep", name, MaxPoints)
		}
	}
	return factor, nil
}

func expand(item string) ([]string, error) {
	if item == "" {
		return nil, errors.New("a value is missing; write a list such as 1,2,4 or a range such as 10..80:10")
	}
	// A path such as ../trace.csv is no range.
	if len(splitOutside(item, "..")) == 1 || strings.ContainsAny(item, `/\`) {
		return []string{item}, nil
	}
	r, err := ParseRange(item)
	switch {
	case err != nil:
		return nil, err
	case r.guessed:
		return nil, fmt.Errorf("this range needs a step, such as %s:%s", item, r.format((r.high-r.low)/4))
	case r.count > MaxPoints:
		return nil, fmt.Errorf("that is %d values, and the limit of a sweep is %d; take a larger step", r.count, MaxPoints)
	}
	levels := make([]string, r.count)
	for i := range levels {
		levels[i] = r.level(int64(i))
	}
	return levels, nil
}

// splitOutside splits at the separators that stand outside brackets and quotes.
func splitOutside(text, separator string) []string {
	var parts []string
	depth, quoted, start := 0, false, 0
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case quoted && c == '\\':
			i++
		case c == '"':
			quoted = !quoted
		case quoted:
		case c == '(' || c == '[':
			depth++
		case c == ')' || c == ']':
			depth--
		case depth == 0 && i >= start && strings.HasPrefix(text[i:], separator):
			parts = append(parts, strings.TrimSpace(text[start:i]))
			start = i + len(separator)
		}
	}
	return append(parts, strings.TrimSpace(text[start:]))
}

// A Range is evenly spaced numbers or times.
type Range struct {
	low, high, step float64 // times in seconds
	count           int64
	unit            quantity // one of the unit in which its values are written
	guessed         bool     // no step was given, and whole steps don't suit the ends
}

// ParseRange reads "low..high" or "low..high:step". The step is 1 between whole numbers; otherwise it
// defaults to the power of ten that makes 100 to 1000 steps.
func ParseRange(text string) (Range, error) {
	ends, step, stepped := strings.Cut(text, ":")
	low, high, ok := strings.Cut(ends, "..")
	if !ok || strings.HasPrefix(high, ".") {
		return Range{}, errors.New("write a range as low..high or low..high:step, such as 10..80:10 or 0.1..0.9:0.2")
	}
	words := []string{low, high}
	if stepped {
		words = append(words, step)
	}
	parts, unit, err := parseQuantities(words)
	if err != nil {
		return Range{}, err
	}
	r := Range{low: parts[0], high: parts[1], step: 1, unit: unit}
	switch {
	case r.high < r.low:
		return r, fmt.Errorf("the range runs backwards; write %s..%s", high, low)
	case stepped && parts[2] <= 0:
		return r, errors.New("the step must be more than 0")
	case stepped:
		r.step = parts[2]
	case r.high > r.low && (unit.word != "" || strings.Contains(low+high, ".") || r.low != math.Trunc(r.low) || r.high != math.Trunc(r.high)):
		r.guessed = true
		r.step = unit.value * math.Pow(10, math.Floor(math.Log10((r.high-r.low)/unit.value)+1e-9)-2)
	}
	steps := math.Floor(tidy((r.high - r.low) / r.step))
	if !(steps < maxRange) || steps > 0 && r.level(0) == r.level(1) {
		return r, errors.New("the step is too small for this range; take a larger one")
	}
	r.count = int64(steps) + 1
	return r, nil
}

func (r Range) value(i int64) float64 {
	offset := float64(i) * r.step
	if math.Abs(r.low+offset) < 1e-9*r.step {
		return 0 // what is left of -0.3 + 3*0.1
	}
	return tidy(r.low + offset)
}

func (r Range) level(i int64) string { return r.format(r.value(i)) }

func (r Range) format(value float64) string {
	return strconv.FormatFloat(tidy(value/r.unit.value), 'f', -1, 64) + r.unit.word
}

// tidy drops the last digits, in which 0.1 + 0.2 differs from 0.3.
func tidy(x float64) float64 { return readable.Round(x, 13) }

type quantity struct {
	value float64
	word  string
}

// parseQuantities reads numbers or times, and finds the smallest unit among them.
func parseQuantities(words []string) (values []float64, unit quantity, err error) {
	unit = quantity{value: 1}
	bare := ""
	for _, word := range words {
		digits, negative := strings.CutPrefix(strings.TrimSpace(word), "-")
		number := parseNumber(digits)
		if number == nil {
			return nil, unit, fmt.Errorf("%q is no number or time, so it cannot be part of a range", word)
		}
		if name := digits[len(strings.TrimRightFunc(digits, unicode.IsLetter)):]; name != "" {
			if one := parseNumber("1" + name); one != nil && (unit.word == "" || one.Value < unit.value) {
				unit = quantity{one.Value, name}
			}
		} else if number.Value != 0 {
			bare = digits
		}
		if values = append(values, number.Value); negative {
			values[len(values)-1] *= -1
		}
	}
	// In 10..50ms the 10 would be seconds, which nobody means.
	if bare != "" && unit.value != 1 {
		return nil, unit, fmt.Errorf("give each part of the range a unit, such as %s%s", bare, unit.word)
	}
	return values, unit, nil
}

func parseNumber(text string) *lang.Number {
	e, diagnostics := lang.ParseExpr("range", text)
	if number, ok := e.(*lang.Number); ok && !diagnostics.HasErrors() {
		return number
	}
	return nil
}

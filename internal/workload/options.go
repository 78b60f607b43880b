// This file holds what the user can say about a file, and how messages spell it.

package workload

import (
	"fmt"
	"math"
	"strings"
)

// Options settles what a file leaves open.
type Options struct {
	Time    string  // the column of times
	Unit    float64 // seconds in one unit of a numeric time; 0 if not given
	Dates   string  // "dmy", "mdy" or "ymd"
	Decimal string  // "." or ","

	// NoHeader says that the first line is a row like the others.
	NoHeader bool
	// Flags makes messages name options as flags (--unit 1ms), not as a source's (unit=1ms).
	Flags bool
}

// Check says what is wrong with the options themselves.
func (o Options) Check() error {
	if _, ok := o.dateOrder(); !ok && o.Dates != "" {
		return fmt.Errorf("%s is not an order of dates; write %s", quote(o.Dates), o.spell("dates", "dmy", "mdy", "ymd"))
	}
	if _, ok := o.decimalMark(); !ok && o.Decimal != "" {
		return fmt.Errorf("%s is not a decimal mark; write %s", quote(o.Decimal), o.spell("decimal", ".", ","))
	}
	if !(o.Unit >= 0) || math.IsInf(o.Unit, 0) {
		return fmt.Errorf("the unit of time is %g; write one above 0, such as %s", o.Unit, o.spellUnit("1ms"))
	}
	return nil
}

func (o Options) dateOrder() (order reading, given bool) {
	switch strings.ToLower(o.Dates) {
	case "dmy":
		return dayFirst, true
	case "ymd":
		return yearFirst, true
	}
	return monthFirst, strings.EqualFold(o.Dates, "mdy")
}

func (o Options) decimalMark() (mark reading, given bool) {
	if o.Decimal == "," {
		return decimalComma, true
	}
	return decimalPoint, o.Decimal == "."
}

// spell writes an option with each of its values: dates="dmy" or dates="mdy".
func (o Options) spell(option string, values ...string) string {
	spelled := make([]string, len(values))
	for i, value := range values {
		switch {
		case !o.Flags:
			spelled[i] = fmt.Sprintf("%s=%q", option, value)
		case isLetter(value[0]) && len(Words(value)) == 1:
			spelled[i] = "--" + option + " " + value
		default:
			spelled[i] = fmt.Sprintf("--%s %q", option, value)
		}
	}
	return strings.Join(spelled, " or ")
}

func (o Options) spellUnit(unit string) string {
	if o.Flags {
		return "--unit " + unit
	}
	return "unit=" + unit
}

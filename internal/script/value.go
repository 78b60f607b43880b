// This file holds the values that pass between a model and its scripts.

package script

import (
	"fmt"
	"math"

	"go.starlark.net/starlark"
)

// Number returns a model's number as a script sees it: an int if it is whole, else a float.
func Number(x float64) starlark.Value {
	if math.Abs(x) < 0x1p63 && float64(int64(x)) == x {
		return starlark.MakeInt64(int64(x))
	}
	return starlark.Float(x)
}

// Float returns an int, a bool or a float as a model's number. It refuses any other value, and one that is not finite.
func Float(v starlark.Value) (x float64, ok bool) {
	switch v := v.(type) {
	case starlark.Float:
		x = float64(v)
	case starlark.Int:
		x = float64(v.Float())
	case starlark.Bool:
		if v {
			x = 1
		}
	default:
		return 0, false
	}
	return x, math.Abs(x) <= math.MaxFloat64
}

// Describe returns a value in a few characters, for a message.
func Describe(v starlark.Value) string {
	switch v := v.(type) {
	case starlark.Float:
		return fmt.Sprintf("%.6g", float64(v))
	case starlark.Int, starlark.Bool, starlark.NoneType, starlark.String:
		return shorten(v.String(), 40)
	}
	return "a " + v.Type()
}

func shorten(text string, most int) string {
	for i := range text {
		if most--; most < 0 {
			return text[:i] + "..."
		}
	}
	return text
}

// Record is a value whose fields are the host's, such as ctx.job.
type Record struct {
	Name  string
	Get   func(field string) (starlark.Value, error) // nil and no error if there is no such field
	Set   func(field string, v starlark.Value) error // nil if the record cannot be changed
	Names func() []string
}

var _ starlark.HasSetField = (*Record)(nil)

func (r *Record) String() string { return r.Name }

// Type implements starlark.Value.
func (r *Record) Type() string { return r.Name }

// Freeze implements starlark.Value.
func (r *Record) Freeze() {}

// Truth implements starlark.Value.
func (r *Record) Truth() starlark.Bool { return true }

// Hash implements starlark.Value.
func (r *Record) Hash() (uint32, error) {
	return 0, fmt.Errorf("%s cannot be a key; use one of its fields", r.Name)
}

// Attr implements starlark.HasAttrs.
func (r *Record) Attr(field string) (starlark.Value, error) { return r.Get(field) }

// AttrNames implements starlark.HasAttrs.
func (r *Record) AttrNames() []string { return r.Names() }

// SetField implements starlark.HasSetField.
func (r *Record) SetField(field string, v starlark.Value) error {
	if r.Set == nil {
		return fmt.Errorf("%s.%s cannot be set; keep state in ctx.store", r.Name, field)
	}
	return r.Set(field, v)
}

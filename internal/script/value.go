// This file holds the values that pass between a model and its scripts.

package script

import (
	"errors"
	"fmt"
	"math"

	"pacss/internal/readable"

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
		return readable.Excerpt(v.String(), 40)
	}
	return "a " + v.Type()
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

// Array is a sequence whose items are the host's, such as an array of vars.
type Array struct {
	Size int
	Get  func(i int) starlark.Value
	Set  func(i int, v starlark.Value) error
}

var (
	_ starlark.HasSetIndex = (*Array)(nil)
	_ starlark.Sequence    = (*Array)(nil)
)

func (a *Array) items() starlark.Tuple {
	items := make(starlark.Tuple, a.Size)
	for i := range items {
		items[i] = a.Get(i)
	}
	return items
}

func (a *Array) String() string { return starlark.NewList(a.items()).String() }

// Type implements starlark.Value.
func (a *Array) Type() string { return "array" }

// Freeze implements starlark.Value.
func (a *Array) Freeze() {}

// Truth implements starlark.Value.
func (a *Array) Truth() starlark.Bool { return true }

// Hash implements starlark.Value.
func (a *Array) Hash() (uint32, error) {
	return 0, errors.New("an array cannot be a key; make a tuple of it")
}

// Len implements starlark.Sequence.
func (a *Array) Len() int { return a.Size }

// Iterate implements starlark.Sequence. It gives the items as they are now.
func (a *Array) Iterate() starlark.Iterator { return a.items().Iterate() }

// Index implements starlark.Indexable.
func (a *Array) Index(i int) starlark.Value { return a.Get(i) }

// SetIndex implements starlark.HasSetIndex.
func (a *Array) SetIndex(i int, v starlark.Value) error { return a.Set(i, v) }

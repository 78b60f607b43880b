// This file holds what a transaction carries and hands down to its offspring: attributes and marks.

package engine

import (
	"slices"

	"pacss/kernel"
)

type attributes struct {
	values []float64 // those beyond Txn.near
	texts  []string
	marks  []Mark
}

// slots says where transactions keep each attribute. Slots outlast edits, since transactions do.
type slots struct {
	attributes     map[attribute]int
	numbers, texts int
}

type attribute struct {
	name   string
	isText bool
}

// Slot returns the place of an attribute, for Value and SetValue or else for Text and SetText.
func (s *slots) Slot(name string, isText bool) int {
	key, next := attribute{name, isText}, &s.numbers
	if isText {
		next = &s.texts
	}
	if _, known := s.attributes[key]; !known {
		s.attributes[key] = *next
		*next++
	}
	return s.attributes[key]
}

// Slots returns how many attributes have a place.
func (s *slots) Slots() int { return len(s.attributes) }

func (t *Txn) Value(slot int) float64 {
	if slot < len(t.near) {
		return t.near[slot]
	}
	if far := slot - len(t.near); t.more != nil && far < len(t.more.values) {
		return t.more.values[far]
	}
	return 0
}

func (r *Run) SetValue(t *Txn, slot int, value float64) {
	if slot < len(t.near) {
		t.near[slot] = value
		return
	}
	x, far := r.extras(t), slot-len(t.near)
	for len(x.values) <= far {
		x.values = appendCharged(r, x.values, 0)
	}
	x.values[far] = value
}

func (t *Txn) Text(slot int) string {
	if t.more != nil && slot < len(t.more.texts) {
		return t.more.texts[slot]
	}
	return ""
}

func (r *Run) SetText(t *Txn, slot int, text string) {
	x := r.extras(t)
	for len(x.texts) <= slot {
		x.texts = appendCharged(r, x.texts, "")
	}
	x.texts[slot] = text
}

// Mark is a transaction's record of passing a place: when it last did, and how often.
type Mark struct {
	place  any
	reader *Entity
	At     kernel.Time
	Passes int
}

// Mark returns t's record of a place, which may be any comparable value. Each reader of the place, if one is
// given, has a record of its own.
func (r *Run) Mark(t *Txn, place any, reader *Entity) *Mark {
	x := r.extras(t)
	i := slices.IndexFunc(x.marks, func(m Mark) bool { return m.reader == reader && m.place == place })
	if i < 0 {
		i, x.marks = len(x.marks), appendCharged(r, x.marks, Mark{place: place, reader: reader})
	}
	return &x.marks[i]
}

// DefineMark makes the op record the passing of a place.
func (o *Op) DefineMark(place any) {
	o.DefineAction(func(t *Txn) {
		m := o.owner.Mark(t, place, nil)
		m.At, m.Passes = o.owner.Now(), m.Passes+1
	})
}

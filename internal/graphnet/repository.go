// This file holds the data repository of a precedence graph.

package graphnet

import "pacss/internal/stats"

// A Repository holds the records that interpretations write.
type Repository struct {
	Reads, Writes stats.Count
	KeepLast      bool // a write replaces the record and a read leaves it; else records queue, and a read takes one

	w       *World
	owner   any
	records fifo[any]
}

// NewRepository returns an empty repository.
func (w *World) NewRepository(owner any) *Repository { return &Repository{w: w, owner: owner} }

// Len returns the number of records.
func (r *Repository) Len() int { return r.records.len() }

// Read returns a record, or nil if there is none.
func (r *Repository) Read() any {
	r.Reads.N++
	switch {
	case r.Len() == 0:
		return nil
	case r.KeepLast:
		return *r.records.last()
	}
	return r.records.pop()
}

// Write adds a record.
func (r *Repository) Write(record any) {
	r.Writes.N++
	for r.KeepLast && r.Len() > 0 {
		r.records.pop()
	}
	if r.Len() == maxRecords {
		r.w.failf(r.owner, "would hold more than %d records; read them, or declare it with keep=last", maxRecords)
	}
	r.records.push(record)
}

// Package owned lets a package keep its own state in a network, a build or a run, which knows nothing of it.
package owned

import "sync"

// Store holds one value of each type. It is safe for concurrent use; the values need not be.
type Store struct{ values sync.Map }

// Get returns the store's T, which starts as the zero value. It is too slow for a transaction's every step.
func Get[T any](s *Store) *T {
	value, _ := s.values.LoadOrStore((*T)(nil), new(T))
	return value.(*T)
}

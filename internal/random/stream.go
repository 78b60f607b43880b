// Package random holds the streams of random numbers and the table of distributions.
//
// The generator is Blackman and Vigna's xoshiro256++. Its period of 2^256-1 makes an overlap of two streams
// too unlikely to matter, and unlike those of math/rand it is inlined into its callers.
package random

import (
	"crypto/sha256"
	"encoding/binary"
	"math/bits"
)

// Stream is one sequence of random numbers. It belongs to one goroutine at a time.
type Stream struct {
	a, b, c, d uint64
	ahead      []float64 // drawn by QuickExp, which takes them from the end
	refills    int64
}

// New returns the stream of one place in one replication. Any change to an argument gives an unrelated stream.
func New(seed uint64, replication int, place string) *Stream {
	order := binary.LittleEndian
	key := order.AppendUint64(make([]byte, 0, 128), seed)
	key = order.AppendUint64(key, uint64(replication))
	sum := sha256.Sum256(append(key, place...))
	// The low bit rules out the all-zero state, which the generator never leaves.
	return &Stream{a: order.Uint64(sum[0:]), b: order.Uint64(sum[8:]), c: order.Uint64(sum[16:]), d: order.Uint64(sum[24:]) | 1}
}

// Equal reports whether two generators are in the same state.
func (s *Stream) Equal(t *Stream) bool { return s.a == t.a && s.b == t.b && s.c == t.c && s.d == t.d }

// Uint64 returns 64 random bits. It makes a Stream a math/rand/v2.Source.
func (s *Stream) Uint64() (u uint64) {
	u, s.a, s.b, s.c, s.d = xoshiro(s.a, s.b, s.c, s.d)
	return u
}

// xoshiro returns the output of a state, and the next state.
func xoshiro(a, b, c, d uint64) (_, _, _, _, _ uint64) {
	c ^= a
	return bits.RotateLeft64(a+d, 23) + a, a ^ d ^ b, b ^ c, c ^ b<<17, bits.RotateLeft64(d^b, 45)
}

// Float64 returns a number in [0, 1).
func (s *Stream) Float64() float64 { return float64(int64(s.Uint64()>>11)) * 0x1p-53 }

// IntN returns a number in [0, n) for a positive n, without bias, by Lemire's method.
func (s *Stream) IntN(n int) int { return int(s.below(uint64(n))) }

func (s *Stream) below(n uint64) uint64 {
	for {
		if high, low := bits.Mul64(s.Uint64(), n); low >= n || low >= -n%n {
			return high
		}
	}
}

// Pick returns the index of the first of the running totals that exceeds x, or else the last index.
func Pick(totals []float64, x float64) int {
	low, high := 0, len(totals)-1
	if high <= 8 { // counting has no branch to mispredict
		for _, total := range totals[:high] {
			passed := 0
			if total <= x {
				passed = 1
			}
			low += passed
		}
		return low
	}
	for low < high {
		if middle := int(uint(low+high) >> 1); totals[middle] > x {
			high = middle
		} else {
			low = middle + 1
		}
	}
	return low
}

// This file draws the responses to follow. A short run is followed whole. A long one is followed at random, and each
// path then has a weight: the number of responses that it stands for.

package paths

import (
	"math"

	"pacss/internal/random"
)

const (
	allowance      = 50_000    // the waits that an origin may have followed, besides the steady share
	steadyShare    = 1.0 / 256 // of the responses, however long the run
	fullOrigins    = 4         // more origins than this divide their allowances
	revisionPeriod = 16        // the chance is worked out anew after so many were followed
)

// Budget is what the paces of one run share.
type Budget struct {
	stream    *random.Stream
	allowance float64
	origins   int
}

// NewBudget returns that of a replication. Later ones add ever less to what is known, and get ever less.
func NewBudget(seed uint64, replication int) *Budget {
	const place = "(paths)" // no place of a model's
	return &Budget{stream: random.New(seed, replication, place), allowance: allowance / float64(1+replication)}
}

func (b *Budget) ofOrigin() float64 { return b.allowance * min(1, fullOrigins/float64(b.origins)) }

// Pace draws among the transactions of one source or command, which count from 1.
type Pace struct {
	Next     int64 // the number of the next to follow
	Waits    int64 // of those followed so far
	followed int64
	weight   float64 // of the next
	gap      float64 // the mean of the exponential whose whole part is the number passed over
}

// Draw is called for the Next transaction. It returns that one's weight, and chooses another. progress is the share
// of the run that is done, or 1 if that is not known: then the chance falls as the run grows.
func (p *Pace) Draw(b *Budget, number int64, progress float64) (weight float64) {
	if p.followed == 0 {
		b.origins++
		p.weight = 1
	}
	p.followed++
	weight = p.weight
	if p.followed <= revisionPeriod || p.followed%revisionPeriod == 0 {
		waitsOfOne := max(1, float64(p.Waits)/float64(p.followed))
		expected := float64(number) * waitsOfOne / progress
		chance := min(1, steadyShare+b.ofOrigin()/expected)
		p.weight, p.gap = 1/chance, -1/math.Log1p(-chance)
	}
	// A geometric gap gives each the same chance, and can't fall in step with a pattern in the model.
	p.Next = number + 1 + int64(p.gap*b.stream.Exp())
	return weight
}

// Overspent reports whether the responses have turned out far longer than Draw could know.
func (p *Pace) Overspent(b *Budget, events int64) bool {
	return float64(p.Waits) > 6*b.ofOrigin()+2*steadyShare*float64(events)
}

// Toss is true half of the time.
func (b *Budget) Toss() bool { return b.stream.IntN(2) == 0 }

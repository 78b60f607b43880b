package resource

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/internal/random"
)

func newQueue(w *World, discipline Discipline, byPriority bool) *Queue {
	q := NewQueue(w)
	q.Configure(Rules{Discipline: discipline, ByPriority: byPriority, Limit: NoLimit, Stream: random.New(1, 0, "line")})
	return q
}

func joinAll(q *Queue, requests []Request) (joined []*Request) {
	for _, r := range requests {
		q.Join(&r)
		joined = append(joined, &r)
	}
	return joined
}

// takeAll empties a line, and returns the indexes in joined of those that it took.
func takeAll(q *Queue, joined []*Request) (order []int) {
	for q.Len() > 0 {
		first := q.First()
		q.Take(first)
		order = append(order, slices.Index(joined, first))
	}
	return order
}

func TestOrderOfEachDiscipline(t *testing.T) {
	requests := []Request{
		0: {Priority: 0, Work: 5, Key: 2},
		1: {Priority: 1, Work: 7, Key: 3},
		2: {Priority: 0, Work: 3, Key: 2},
		3: {Priority: 1, Work: 2, Key: 1},
		4: {Priority: 0, Work: 3, Key: 0},
	}
	for name, c := range map[string]struct {
		discipline        Discipline
		plain, byPriority []int
	}{
		"fcfs":  {FCFS, []int{0, 1, 2, 3, 4}, []int{1, 3, 0, 2, 4}},
		"rr":    {RoundRobin, []int{0, 1, 2, 3, 4}, []int{1, 3, 0, 2, 4}},
		"lcfs":  {LCFS, []int{4, 3, 2, 1, 0}, []int{3, 1, 4, 2, 0}},
		"keyed": {Keyed, []int{4, 3, 0, 2, 1}, []int{3, 1, 4, 0, 2}},
		"sjf":   {SJF, []int{3, 2, 4, 0, 1}, []int{3, 1, 2, 4, 0}},
		"srpt":  {SRPT, []int{3, 2, 4, 0, 1}, []int{3, 1, 2, 4, 0}},
	} {
		q := newQueue(newWorld(), c.discipline, false)
		assert.Equal(t, c.plain, takeAll(q, joinAll(q, requests)), name)

		q = newQueue(newWorld(), c.discipline, true)
		assert.Equal(t, c.byPriority, takeAll(q, joinAll(q, requests)), "%s by priority", name)
	}
}

func TestNewRulesReorderThoseWhoWait(t *testing.T) {
	requests := []Request{{Work: 2}, {Work: 3, Priority: 1}, {Work: 1}}
	for name, c := range map[string]struct {
		from, to Rules
		want     []int
	}{
		"fcfs to lcfs":    {Rules{}, Rules{Discipline: LCFS}, []int{2, 1, 0}},
		"lcfs to fcfs":    {Rules{Discipline: LCFS}, Rules{}, []int{0, 1, 2}},
		"fcfs to sjf":     {Rules{}, Rules{Discipline: SJF}, []int{2, 0, 1}},
		"priority begins": {Rules{}, Rules{ByPriority: true}, []int{1, 0, 2}},
		"priority ends":   {Rules{ByPriority: true}, Rules{}, []int{0, 1, 2}},
	} {
		q := newQueue(newWorld(), c.from.Discipline, c.from.ByPriority)
		joined := joinAll(q, requests)
		q.Configure(c.to)
		assert.Equal(t, c.to, q.Rules(), name)
		assert.Equal(t, c.want, takeAll(q, joined), name)
	}
}

// The line grows beyond a hundred and empties again, twice over, while requests leave from any position.
func TestLineAgreesWithASortedSlice(t *testing.T) {
	for name, c := range map[string]struct {
		discipline Discipline
		priorities int
		rank       func(step int, r *Request) float64 // the least goes first
	}{
		"fcfs":             {FCFS, 1, func(int, *Request) float64 { return 0 }},
		"fcfs by priority": {FCFS, 3, func(int, *Request) float64 { return 0 }},
		"lcfs":             {LCFS, 2, func(step int, _ *Request) float64 { return -float64(step) }},
		"sjf":              {SJF, 2, func(_ int, r *Request) float64 { return r.Work }},
	} {
		draw := rand.New(rand.NewPCG(1, 2))
		q := newQueue(newWorld(), c.discipline, true)
		ranks := map[*Request]float64{}
		var sorted []*Request
		for step := range 2400 {
			joinChance := []float64{0.7, 0.25}[step/600%2]
			switch {
			case len(sorted) == 0 || draw.Float64() < joinChance:
				r := &Request{Priority: float64(draw.IntN(c.priorities)), Work: float64(draw.IntN(20))}
				ranks[r] = c.rank(step, r)
				q.Join(r)
				sorted = append(sorted, r)
				slices.SortStableFunc(sorted, func(a, b *Request) int {
					return cmp.Or(cmp.Compare(b.Priority, a.Priority), cmp.Compare(ranks[a], ranks[b]))
				})
			case draw.IntN(3) == 0:
				require.Same(t, sorted[0], q.First(), "%s, step %d", name, step)
				q.Take(sorted[0])
				sorted = sorted[1:]
			default:
				i := draw.IntN(len(sorted))
				q.Remove(sorted[i])
				sorted = slices.Delete(sorted, i, i+1)
			}
			require.Equal(t, len(sorted), q.Len(), "%s, step %d", name, step)
			require.True(t, slices.Equal(sorted, slices.Collect(q.InOrder)), "%s, step %d", name, step)
		}
	}
}

func TestAWalkStopsWhenItIsTold(t *testing.T) {
	for _, discipline := range []Discipline{FCFS, LCFS} {
		q := newQueue(newWorld(), discipline, false)
		joinAll(q, make([]Request, 100))
		for _, stop := range []int{1, 10, 90} {
			visited := 0
			q.InOrder(func(*Request) bool {
				visited++
				return visited < stop
			})
			assert.Equal(t, stop, visited)
		}
	}
}

// With four in line at each draw, the newcomer is taken one time in four, however long the others have waited.
// Requests of a higher priority pass through meanwhile, and must go first without tilting the draw.
func TestRandomOrderFavoursNobody(t *testing.T) {
	const draws = 20_000
	q := newQueue(newWorld(), Random, true)
	joinAll(q, make([]Request, 3))
	newcomers := 0
	for range draws {
		urgent := &Request{Priority: 1}
		q.Join(urgent)
		require.Same(t, urgent, q.First())
		q.Take(urgent)

		newcomer := new(Request)
		q.Join(newcomer)
		if q.First() == newcomer {
			newcomers++
		}
		q.Take(q.First())
	}
	deviation := math.Sqrt(draws * 0.25 * 0.75)
	assert.InDelta(t, draws/4, newcomers, 4*deviation)
}

func TestStaysInLineAddUp(t *testing.T) {
	w := newWorld()
	q := NewQueue(w)
	r := newRequest()

	w.Clock.AdvanceTo(1)
	r.Arrive(1)
	q.Join(r)
	assert.True(t, r.InLine())

	w.Clock.AdvanceTo(4)
	assert.EqualValues(t, 3, q.Take(r))
	assert.False(t, r.InLine())
	assert.EqualValues(t, 4, r.Since())

	w.Clock.AdvanceTo(10)
	q.Rejoin(r)
	w.Clock.AdvanceTo(12)
	assert.EqualValues(t, 2, q.Take(r))

	assert.EqualValues(t, 3+2, r.Waited)
	assert.EqualValues(t, 3+2, area(w, &q.Length))
}

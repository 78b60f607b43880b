// This file watches for runs that would never end: a line that grows without bound, or a finite model in which
// events go on and nothing gets done.

package experiment

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/internal/stats"
	"pacss/internal/table"
	"pacss/kernel"
	"pacss/lang"
)

// ErrOverloaded is in the error of a run in which a line grows without bound.
var ErrOverloaded = errors.New("a line grows without bound")

type overloadError struct{ lang.Diagnostic }

func (e overloadError) Unwrap() []error { return []error{ErrOverloaded, e.Diagnostic} }

// The limits of a run without a duration.
const (
	// A line that has grown steadily is an error at this length; at the greater one if it may be a burst that is
	// still arriving or being served, or transactions that merely take long; at the lesser one after Patience.
	OverloadLength     = 200_000
	BurstLength        = 1_000_000
	SlowOverloadLength = 1000
	// CriticalEvents is when a line that wanders ever further, as at a load of exactly 1, becomes an error.
	CriticalEvents = 60_000_000
	// A finite model may take so many events in which no transaction of a source starts or ends: the lesser number
	// if it has a statement that can go on for ever.
	IdleLoopEvents = 50_000_000
	IdleEvents     = 1_000_000_000
)

const (
	lineSamples = 64 // at least, and at most twice as many
	// A line has grown steadily if its gain over the run and over the second half are so many times what its
	// ups and downs would add up to by chance.
	wholeGain, lateGain = 4.5, 2.5
	noticeableLength    = 20
	// horizon leaves the model's longest delays room below the clock's limit.
	horizon = kernel.Never / 4 * 3
)

type audit struct {
	*trial
	due, interval int64     // in events
	lengths       [][]int32 // of every line, at every interval
	counts        []*stats.Statistic
	count         float64 // the sum of counts: the starts and ends of finite sources' transactions
	countedAt     int64   // the events when that last changed
}

func newAudit(t *trial) *audit {
	// In a large model a sample takes as long as many events.
	a := &audit{trial: t, interval: 1 + int64(max(0, len(t.run.Stats().Statistics())-largeModel))/4}
	a.due = a.interval
	if t.survey == nil {
		return a
	}
	for _, statistic := range t.run.Stats().Statistics() {
		if statistic.Kind == stats.KindCount && statistic.Owner.Class == "" && t.survey.finite[statistic.Owner.Name] {
			a.counts = append(a.counts, statistic)
		}
	}
	return a
}

// check blames a deadlock if there is one, since all else that it finds may follow from that.
func (a *audit) check() error {
	if err := a.checkProgress(); err != nil {
		return cmp.Or(model.DeadlockOf(a.run), err)
	}
	return nil
}

func (a *audit) checkProgress() error {
	events := a.run.Events()
	if events < a.due {
		return nil
	}
	count := 0.0
	for _, statistic := range a.counts {
		count += statistic.Totals().Amount
	}
	if count != a.count {
		a.count, a.countedAt = count, events
	}
	if a.finite {
		a.due = events + max(a.interval, events/lineSamples)
		if a.Duration != nil {
			return nil
		}
		return a.checkIdling()
	}
	lines := a.sample()
	a.due = events + a.interval
	if a.Duration != nil {
		return nil
	}
	if line, found := a.blame(lines, SlowOverloadLength, a.hopeless); found {
		return overloadError{lang.Diagnostic{Span: line.Span, Message: a.growthMessage(line) +
			", or give a duration to study the overload"}}
	}
	return nil
}

func (a *audit) sample() []model.Line {
	lines := a.run.Lines()
	a.lengths = append(a.lengths, readable.Each(lines, func(line model.Line) int32 { return int32(line.Length) }))
	if len(a.lengths) == 2*lineSamples {
		a.lengths = mergeNeighbours(a.lengths, isOdd, func(_, later []int32) []int32 { return later })
		a.interval *= 2
	}
	return lines
}

func isOdd(i int) bool { return i%2 == 1 }

// burstOver reports whether the finite sources have been still for the second half of the run.
func (a *audit) burstOver() bool { return a.countedAt <= a.run.Events()/2 }

// suspect is a line, or the lines of a whole array together.
type suspect struct {
	model.Line
	members []int
}

// mirrors reports whether a line is an origin's own transactions, which are counted again where they wait.
func mirrors(line model.Line) bool { return table.Is(line.Kind, table.Origin) }

// suspects lists the lines that have no bound and are at least so long, the longest first. Whole arrays follow
// them, and then the sources whose transactions are mostly in no line at all.
func suspects(lines []model.Line, least int) []suspect {
	var queued, circulating int // in all lines; from closed sources
	for _, line := range lines {
		if !mirrors(line) {
			queued += line.Length
		} else if line.Bounded {
			circulating += line.Length
		}
	}
	var single, arrays, sources []suspect
	for i, line := range lines {
		switch {
		case line.Bounded:
		case mirrors(line):
			if line.Length >= least && line.Length > 2*queued {
				sources = append(sources, suspect{line, []int{i}})
			}
		case queued >= least:
			single = append(single, suspect{line, []int{i}})
			if strings.Contains(line.Name, "[") {
				arrays = withMember(arrays, line, i)
			}
		}
	}
	innocent := func(s suspect) bool { return s.Length < least || s.Length <= circulating }
	single, arrays = slices.DeleteFunc(single, innocent), slices.DeleteFunc(arrays, innocent)
	slices.SortStableFunc(single, func(a, b suspect) int { return b.Length - a.Length })
	return slices.Concat(single, arrays, sources)
}

// withMember adds a line to its array, which is known by the place of its declaration.
func withMember(arrays []suspect, line model.Line, index int) []suspect {
	i := slices.IndexFunc(arrays, func(s suspect) bool { return s.Span == line.Span })
	if i < 0 {
		line.Name = readable.WithoutIndexes(line.Name)
		return append(arrays, suspect{line, []int{index}})
	}
	arrays[i].Length, arrays[i].members = arrays[i].Length+line.Length, append(arrays[i].members, index)
	return arrays
}

// blame returns the first suspect that is guilty.
func (a *audit) blame(lines []model.Line, least int, guilty func(model.Line, []float64) bool) (model.Line, bool) {
	if len(a.lengths) >= lineSamples/4 {
		for _, s := range suspects(lines, least) {
			if guilty(s.Line, a.courseOf(s.members)) {
				return s.Line, true
			}
		}
	}
	return model.Line{}, false
}

// courseOf returns the total length of some lines at each sample.
func (a *audit) courseOf(lines []int) []float64 {
	course := make([]float64, len(a.lengths))
	for j, lengths := range a.lengths {
		for _, i := range lines {
			course[j] += float64(lengths[i])
		}
	}
	return course
}

func (a *audit) hopeless(line model.Line, course []float64) bool {
	events, limit := a.run.Events(), OverloadLength
	switch {
	case !a.burstOver() || mirrors(line) && events < Patience:
		limit = BurstLength
	case events >= Patience || a.run.Now() > horizon/2:
		limit = SlowOverloadLength
	}
	if line.Length >= limit && growsSteadily(line, course) {
		return true
	}
	// Without a drift the length is a random walk, which strays by the root of its steps.
	early, late := stat.Mean(course[:len(course)/8], nil), stat.Mean(course[len(course)/2:], nil)
	return events >= CriticalEvents && a.burstOver() && !mirrors(line) &&
		late > math.Sqrt(float64(events))/4 && late > 2*early
}

func growsSteadily(_ model.Line, course []float64) bool {
	at := func(quarter int) float64 { return course[(len(course)-1)*quarter/4] }
	// A line that fills up to a level gains ever less.
	return at(1) < at(2) && at(2) < at(3) && at(4)-at(3) > (at(4)-at(0))/16 &&
		gainsMoreThanChance(course, wholeGain) && gainsMoreThanChance(course[len(course)/2:], lateGain)
}

func gainsMoreThanChance(course []float64, times float64) bool {
	gain, squares := course[len(course)-1]-course[0], 0.0
	for i := 1; i < len(course); i++ {
		squares += math.Pow(course[i]-course[i-1]-gain/float64(len(course)-1), 2)
	}
	return gain > times*math.Sqrt(squares)
}

func (a *audit) growthMessage(line model.Line) string {
	if mirrors(line) {
		return fmt.Sprintf("the number of transactions of source %s grows without bound: %d are under way at %s. "+
			"They start faster than they end; lower the load", line.Name, line.Length, a.timeText(a.run.Now()))
	}
	return fmt.Sprintf("the line at %s %s grows without bound: it holds %d at %s. Work arrives there as fast as it "+
		"leaves, or faster; lower the load, add capacity, limit the line", line.Kind, line.Name, line.Length,
		a.timeText(a.run.Now()))
}

// growthWarning names a line that grew throughout a run with a duration, or is empty.
func (a *audit) growthWarning() string {
	line, found := a.blame(a.run.Lines(), noticeableLength, growsSteadily)
	switch {
	case !found:
		return ""
	case model.DeadlockOf(a.run) != nil:
		return fmt.Sprintf("%d transactions have piled up at %s %s by %s; mend the deadlock first", line.Length, line.Kind, line.Name,
			a.timeText(a.run.Now()))
	}
	return a.growthMessage(line) + ", or read the results as those of this duration alone"
}

func (a *audit) checkIdling() error {
	idle := a.run.Events() - a.countedAt
	limit := int64(IdleEvents)
	if a.run.Now() > horizon {
		limit = 1000 // the clock would overflow first, with a message that hides the cause
	} else if a.survey.loops {
		limit = IdleLoopEvents
	}
	if idle < limit {
		return nil
	}
	problem := lang.Diagnostic{Span: a.Span}
	culprit := "something"
	if agenda := a.run.Agenda(1); len(agenda) > 0 {
		culprit = agenda[0].What
	}
	actors := a.run.Actors(1000)
	if len(actors) > 0 {
		next := slices.MinFunc(actors, func(x, y model.ActorState) int { return cmp.Compare(x.Until, y.Until) })
		if next.Until != kernel.Never && next.Node != nil && next.Node.Statement != nil {
			problem.Span, culprit = next.Node.Statement.Span, next.Name
		}
	}
	problem.Message = fmt.Sprintf("the run does not end: at %s, %s is still going, and for %d events no transaction "+
		"of a source has started or ended. A model whose sources are all finite runs until nothing is left to do; "+
		"end the loop, or give a duration (experiment duration=..., or --duration)",
		a.timeText(a.run.Now()), culprit, idle)
	return problem
}

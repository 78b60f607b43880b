// This file gathers what generations and processes share: many actors, each of whom makes a sequence of steps
// with time between them.

package fit

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
	"gonum.org/v1/gonum/floats"

	"pacss/internal/readable"
	"pacss/internal/workload"
)

const (
	// MaxSteps bounds the different commands or system calls in a log.
	MaxSteps = 256
	// MaxActors bounds its users or processes.
	MaxActors = 1_000_000
	// maxLabelBytes bounds the text that names either.
	maxLabelBytes = 200
)

// event is one step of one actor. Each actor's events come in order of time.
type event struct {
	actor, step string
	start       float64
	duration    float64 // NaN if unknown
}

// step is a command or a system call.
type step struct {
	label            string // as in the log
	name             string // in the model
	count            int
	before, duration observations
}

type actor struct {
	history
	free float64 // when its last step ended
}

// sequences sums up a log.
type sequences struct {
	gap float64 // silence that ends a sequence

	steps    []*step // by state, so the first is nil
	states   map[string]int
	actors   map[string]*actor
	chain    chain
	between  observations // within sequences
	longest  float64      // of those
	pauses   observations // from one sequence to the next
	events   int
	overlaps int     // steps that began before the last had ended
	busy     float64 // the sum of durations
	first    float64
	last     float64
}

func newSequences(gap float64) *sequences {
	return &sequences{gap: gap, steps: []*step{nil}, states: map[string]int{}, actors: map[string]*actor{}, first: math.Inf(1)}
}

func (s *sequences) add(e event) error {
	state, a := s.states[e.step], s.actors[e.actor]
	switch {
	case len(e.step) > maxLabelBytes || len(e.actor) > maxLabelBytes:
		return fmt.Errorf("a name is longer than the limit of %d bytes; shorten the names", maxLabelBytes)
	case state == boundary && len(s.states) == MaxSteps:
		return fmt.Errorf("there are more than the limit of %d different commands; name a column of kinds with --command, or merge rare ones", MaxSteps)
	case a == nil && len(s.actors) == MaxActors:
		return fmt.Errorf("there are more than the limit of %d users or processes; fit a part of the log", MaxActors)
	case state == boundary:
		state = len(s.steps)
		s.steps = append(s.steps, &step{label: strings.Clone(e.step)})
		s.states[s.steps[state].label] = state
	}
	step := s.steps[state]
	if a == nil {
		a = &actor{}
		s.actors[strings.Clone(e.actor)] = a
	} else if silence := e.start - a.free; silence > s.gap {
		s.chain.add(&a.history, boundary)
		s.pauses.add(silence)
	} else {
		const roundingError = 1e-7
		if silence < -roundingError {
			s.overlaps++
		}
		silence = max(0, math.Round(silence*1e9)/1e9)
		s.between.add(silence)
		step.before.add(silence)
		s.longest = max(s.longest, silence)
	}
	s.chain.add(&a.history, state)
	s.events++
	step.count++
	if a.free = e.start; !math.IsNaN(e.duration) {
		step.duration.add(e.duration)
		a.free += e.duration
		s.busy += e.duration
	}
	s.first, s.last = min(s.first, e.start), max(s.last, a.free)
	return nil
}

// finish ends the sequences that have been silent for so long at the end of the log. The others were cut off.
func (s *sequences) finish(silence float64) {
	for a := range maps.Values(s.actors) {
		if s.last-a.free >= silence {
			s.chain.add(&a.history, boundary)
		}
	}
}

// readTable adds the rows of a log. Without a column for the user, all have the same.
func (s *sequences) readTable(w *writer, log Log) error {
	const command, user, duration = 0, 1, 2
	trace, columns, err := log.open(w, log.Command, cmp.Or(log.User, log.Command), cmp.Or(log.Duration, log.Command))
	if err != nil {
		return err
	}
	if log.Duration != "" {
		if err := trace.CheckNumbers(columns[duration]); err != nil {
			return err
		}
	}
	unit := log.durationUnit()
	return trace.Each(columns, func(row *workload.Cursor) error {
		e := event{step: row.Text(command), start: row.Offset(), duration: math.NaN()}
		for _, i := range []int{command, user} {
			if row.Text(i) == "" {
				return row.Errorf(i, "the cell is empty; fill it, or remove the row")
			}
		}
		if log.User != "" {
			e.actor = norm.NFKC.String(row.Text(user))
		}
		if log.Duration != "" {
			const year = 365 * 86400
			switch x, present, err := number(trace, row, duration); {
			case err != nil:
				return err
			case present && x < 0:
				return row.Errorf(duration, "%g is negative, so it is no duration; correct it, or remove the row", x)
			case x*unit > year:
				return row.Errorf(duration, "%g lasts more than a year; name a column of durations with --duration, and give their unit with --duration-unit", x)
			case present:
				e.duration = x * unit
			}
		}
		if err := s.add(e); err != nil {
			return row.Errorf(command, "%v", err)
		}
		return nil
	})
}

func (l Log) durationUnit() float64 {
	return cmp.Or(l.DurationUnit, namedUnit(l.Duration), l.Unit, 1)
}

// nameSteps names the steps, and returns their states with the commonest first.
func (s *sequences) nameSteps(w *writer) []int {
	order := slices.SortedFunc(maps.Values(s.states), func(a, b int) int {
		return cmp.Or(cmp.Compare(s.steps[b].count, s.steps[a].count), cmp.Compare(s.steps[a].label, s.steps[b].label))
	})
	spellings := map[string]string{}
	for _, state := range order {
		step := s.steps[state]
		step.name = w.name(step.label)
		words := strings.Join(workload.Words(step.label), " ")
		if other, seen := spellings[words]; seen {
			w.warnf("%q and %q count as different, but differ only in letter case or punctuation; if they are the same, spell them alike", other, step.label)
		}
		spellings[words] = step.label
	}
	return order
}

// writeSteps declares each step with a word, and a body that takes as long as it did in the log.
func (s *sequences) writeSteps(w *writer, word string, order []int) {
	for _, state := range order {
		step := s.steps[state]
		label := ""
		if step.name != step.label {
			label = fmt.Sprintf("%q: ", step.label)
		}
		if step.duration.seen == 0 {
			fmt.Fprintf(&w.text, "%s%s %s { } # %s%s\n", w.margin, word, step.name, label, plural(step.count, "time"))
			continue
		}
		f := step.duration.fitTimes()
		w.commentf("%s%s", label, f.evidence())
		w.open("%s %s", word, step.name)
		w.linef("delay %s", f.expression())
		w.close()
	}
}

// writeChain writes the chain of the least order that the log allows. mayBeEmpty says that a mix can end before its first step.
func (s *sequences) writeChain(w *writer, noun string, order []int, mayBeEmpty bool) {
	rows := s.chain.firstOrder()
	zero, one := s.chain.testOrderZero(), s.chain.testOrderOne()
	evidence := func(t test) string {
		return fmt.Sprintf("chi-square %s, %d degrees of freedom, %s", formatNumber(t.statistic, 3), t.freedom, formatP(t.p()))
	}
	switch {
	case zero.rejects():
		w.commentf("First order: a %s depends on the one before (%s).", noun, evidence(zero))
	case zero.freedom == 0:
		w.commentf("Order 0: the log is too short or too uniform to show whether a %s depends on the one before.", noun)
	default:
		w.commentf("Order 0: nothing shows that a %s depends on the one before (%s).", noun, evidence(zero))
	}
	if one.rejects() {
		w.warnf("even a first-order chain fits badly: a %s also depends on the one two before (%s). "+
			"The shares of the %[1]ss are right, their patterns are not; a sequence statement keeps a fixed run together", noun, evidence(one))
	}
	later := floats.Sum(sumRows(rows[1:], len(rows))[1:])
	// Without later steps it takes rows, since no mix ends after exactly one step.
	if !zero.rejects() && (mayBeEmpty || later > 0) {
		mix := sumRows(rows, len(rows))
		if !mayBeEmpty {
			// The first step is drawn without a chance to end.
			floats.Scale(later/floats.Sum(mix[1:]), mix[1:])
		}
		w.linef("mix %s", s.chances(mix, order))
		return
	}
	w.linef("start %s", s.chances(rows[boundary], order))
	for _, state := range order {
		if floats.Sum(rows[state]) == 0 {
			rows[state][boundary] = 1 // seen only where the log was cut off
		}
		w.linef("after %s, %s", s.steps[state].name, s.chances(rows[state], order))
	}
}

// chances writes counts as shares. The greatest takes up the others' rounding, so that they sum to 1.
func (s *sequences) chances(counts []float64, order []int) string {
	total, greatest := floats.Sum(counts), floats.MaxIdx(counts)
	shares := make([]float64, len(counts))
	for state, count := range counts {
		if state != greatest && count > 0 {
			scale := math.Pow(10, max(4, 2-math.Floor(math.Log10(count/total))))
			shares[state] = math.Round(count/total*scale) / scale
		}
	}
	shares[greatest] = 1 - floats.Sum(shares)
	var pairs []string
	for _, state := range order {
		if shares[state] > 0 {
			pairs = append(pairs, s.steps[state].name+"="+formatNumber(shares[state], 8))
		}
	}
	if shares[boundary] > 0 {
		pairs = append(pairs, "end="+formatNumber(shares[boundary], 8))
	}
	return strings.Join(pairs, ", ")
}

// common is the time before those steps that are too rare to have one of their own.
func (s *sequences) common() (expression, evidence string) {
	var rare []float64
	for _, step := range s.steps[1:] {
		if step.before.seen < fewValues {
			rare = append(rare, step.before.items...)
		}
	}
	switch {
	case len(rare) > 0:
		f := fitValues(rare, len(rare), true)
		return f.expression(), "for those without a line of their own: " + f.evidence()
	case s.between.seen > 0:
		mean := formatTime(s.between.sum/float64(s.between.seen), 4)
		return "exponential(" + mean + ")", "the mean of all, for any without a line of their own"
	}
	return "0", "none was seen"
}

func (s *sequences) writeBefores(w *writer, heading string, order []int) {
	if s.between.seen < fewValues {
		return
	}
	w.blank()
	w.commentf("%s", heading)
	for _, state := range order {
		if step := s.steps[state]; step.before.seen >= fewValues {
			f := step.before.fitTimes()
			w.commentf("%s", f.evidence())
			w.linef("before %s = %s", step.name, f.expression())
		}
	}
}

func (s *sequences) warnOfOverlaps(w *writer, noun string) {
	if s.overlaps > 0 {
		w.warnf("%s of %s began before the one before had ended, and the time between them counts as 0; "+
			"check the unit of the durations, and that the times are those of the starts", readable.Number(float64(s.overlaps)), plural(s.events, noun))
	}
}

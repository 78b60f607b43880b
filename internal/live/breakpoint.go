// This file holds breakpoints and watches: how they are written, and when they stop the run.

package live

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/kernel"
	"pacss/lang"
)

// Breakpoint describes a breakpoint or a watch.
type Breakpoint struct {
	ID      int
	Watch   bool
	Text    string    // as it was given
	Span    lang.Span // the statement at which it stops, if it is on one
	Problem string    // why it can't stop the run since an edit
	// For a watch that was hit, the value before and now.
	Old, New any
}

type breakpoint struct {
	Breakpoint
	site       *site
	seconds    float64 // if timed
	timed      bool
	expression string // a condition, or what is watched

	time kernel.Time
	read func() (any, error)
}

type breakpoints struct {
	all    []*breakpoint
	lastID int
	net    model.Network // what they are bound to
}

// Break adds a breakpoint, written as one of
//
//	12, lib.pacss:12     before the statement on that line
//	NAME                 before a labelled statement, at a source's arrivals, or at requests for a resource
//	PLACE if CONDITION   there, if the condition holds
//	at TIME              when everything at that time has happened
//	if CONDITION         when the condition turns true
//
// "at" may be left out before a number with a unit, and "if" before anything that is not a place.
func (s *Session) Break(where string) (Breakpoint, error) {
	where = strings.TrimSpace(where)
	b := &breakpoint{Breakpoint: Breakpoint{Text: where}}
	word, rest, _ := strings.Cut(where, " ")
	rest = strings.TrimSpace(rest)
	e, _ := lang.ParseExpr("input", where)
	number, _ := e.(*lang.Number)
	second, condition, _ := strings.Cut(rest, " ")
	var err error
	switch {
	case where == "":
		err = errors.New("say where to stop: a line, a label, at TIME or if CONDITION")
	case number != nil && number.Unit != "":
		err = s.timeBreak(b, where)
	case strings.EqualFold(word, "at") && rest != "":
		err = s.timeBreak(b, rest)
	case (strings.EqualFold(word, "if") || strings.EqualFold(word, "when")) && rest != "":
		b.expression = rest
	case strings.EqualFold(second, "if"):
		if b.site, err = findSite(s.Network(), word); err == nil && b.site == nil {
			err = fmt.Errorf("%q is no line, label, source or resource", word)
		}
		if b.expression = strings.TrimSpace(condition); b.expression == "" {
			err = errors.New(`a condition is missing after "if"`)
		}
	default:
		if b.site, err = findSite(s.Network(), where); b.site == nil {
			b.expression = where
		}
	}
	if err != nil {
		return Breakpoint{}, err
	}
	return s.add(b)
}

func (s *Session) timeBreak(b *breakpoint, expression string) error {
	seconds, err := s.Time(expression)
	if err == nil && s.Ticks(seconds) <= s.Now() {
		err = fmt.Errorf("%s is not after the present time; back goes to the past", expression)
	}
	b.seconds, b.timed = seconds, true
	return err
}

// Time evaluates an expression that must give a time, in seconds.
func (s *Session) Time(expression string) (float64, error) {
	value, err := s.Evaluate(expression)
	seconds, ok := value.(float64)
	if err == nil && (!ok || !(seconds >= 0)) {
		err = fmt.Errorf("%s is not a time; write one such as 90, 250ms or 5min", expression)
	} else if err == nil && s.Ticks(seconds) == kernel.Never {
		err = fmt.Errorf("%s is beyond the end of the model's clock", expression)
	}
	return seconds, err
}

// Watch adds a watch, which stops the run whenever the expression's value changes.
func (s *Session) Watch(expression string) (Breakpoint, error) {
	expression = strings.TrimSpace(expression)
	if expression == "" {
		return Breakpoint{}, errors.New("say what to watch, such as cpu.queue")
	}
	return s.add(&breakpoint{Breakpoint: Breakpoint{Watch: true, Text: expression}, expression: expression})
}

func (s *Session) add(b *breakpoint) (Breakpoint, error) {
	if err := b.bind(s.player); err != nil {
		return Breakpoint{}, err
	}
	if _, isText := b.New.(string); isText && !b.Watch {
		return Breakpoint{}, fmt.Errorf("%s is text, not a condition; compare it with ==", b.expression)
	}
	s.breaks.lastID++
	b.ID = s.breaks.lastID
	s.breaks.all = append(s.breaks.all, b)
	return b.Breakpoint, nil
}

// Breakpoints returns the breakpoints and watches, oldest first.
func (s *Session) Breakpoints() []Breakpoint {
	return readable.Each(s.breaks.all, func(b *breakpoint) Breakpoint { return b.Breakpoint })
}

// Delete removes a breakpoint or a watch.
func (s *Session) Delete(id int) error {
	i := slices.IndexFunc(s.breaks.all, func(b *breakpoint) bool { return b.ID == id })
	if i < 0 {
		return fmt.Errorf("there is no breakpoint or watch %d", id)
	}
	s.breaks.all = slices.Delete(s.breaks.all, i, i+1)
	return nil
}

// bind ties the breakpoints to the player's run and network, and takes the present values as known.
func (bs *breakpoints) bind(p *player) {
	bs.net = p.net
	for _, b := range bs.all {
		b.Problem = ""
		if err := b.bind(p); err != nil {
			b.Problem = err.Error()
			if problems, ok := errors.AsType[lang.Diagnostics](err); ok {
				b.Problem = problems[0].Message
			}
		}
	}
}

func (b *breakpoint) bind(p *player) (err error) {
	b.time, b.read = ticks(p.net, b.seconds), nil
	if b.site != nil {
		if b.Span = b.site.follow(p.net); b.Span.Source == nil {
			return errors.New("its statement is gone")
		}
	}
	if b.expression != "" {
		if b.read, err = p.run.Reader(b.expression); err == nil {
			b.New = b.value()
		}
	}
	return err
}

// value returns nil where there is none, as for the mean of no observations.
func (b *breakpoint) value() any {
	value, err := b.read()
	if number, ok := value.(float64); err != nil || ok && math.IsNaN(number) {
		return nil
	}
	return value
}

func isTrue(value any) bool {
	number, _ := value.(float64)
	return number != 0
}

func (bs *breakpoints) needSteps() bool {
	return slices.ContainsFunc(bs.all, func(b *breakpoint) bool { return !b.timed })
}

func (bs *breakpoints) needInstants() bool {
	return slices.ContainsFunc(bs.all, func(b *breakpoint) bool { return !b.timed && b.site == nil })
}

// test returns those that stop the run at a step, or with nil at the end of an instant.
func (bs *breakpoints) test(p *player, step *model.Step) (hits []Breakpoint) {
	if len(bs.all) > 0 && bs.net != p.net {
		bs.bind(p)
	}
	for _, b := range bs.all {
		if b.hit(step) {
			hits = append(hits, b.Breakpoint)
		}
	}
	return hits
}

func (b *breakpoint) hit(step *model.Step) bool {
	switch {
	case b.timed || b.expression != "" && b.read == nil:
		return false
	case b.site != nil:
		return step != nil && b.site.matches(step) && (b.read == nil || isTrue(b.value()))
	}
	b.Old, b.New = b.New, b.value()
	if b.Watch {
		return b.New != b.Old
	}
	return isTrue(b.New) && !isTrue(b.Old)
}

func (bs *breakpoints) nextTime(after kernel.Time) kernel.Time {
	next := kernel.Never
	for _, b := range bs.all {
		if b.timed && b.time > after {
			next = min(next, b.time)
		}
	}
	return next
}

func (bs *breakpoints) due(after, now kernel.Time) (hits []Breakpoint) {
	for _, b := range bs.all {
		if b.timed && after < b.time && b.time <= now {
			hits = append(hits, b.Breakpoint)
		}
	}
	return hits
}

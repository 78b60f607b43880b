// This file holds the commands that move the run, and those that stop it.

package repl

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"pacss/internal/live"
	"pacss/internal/readable"
	"pacss/kernel"
	"pacss/lang"
)

// duration returns where the model's experiment ends, or Never.
func (p *prompt) duration() kernel.Time {
	if seconds := p.session.Network().Settings().Duration; seconds != nil {
		return p.session.Ticks(*seconds)
	}
	return kernel.Never
}

// limit is the duration until the run has got there; after that only the user's time counts.
func (p *prompt) limit() kernel.Time {
	if p.session.Now() < p.duration() {
		return p.duration()
	}
	return kernel.Never
}

func (p *prompt) run(c call) error {
	goal := kernel.Never
	if c.text != "" {
		seconds, err := p.session.Time(c.text)
		if err != nil {
			return err
		}
		now := p.session.Now()
		goal = now + min(p.session.Ticks(seconds), kernel.Never-1-now)
	}
	return p.runTo(goal)
}

func (p *prompt) resume(call) error {
	if now := p.session.Now(); p.goal > now || p.goal == now && now > 0 && p.session.Current() != nil {
		return p.runTo(p.goal)
	}
	return p.runTo(kernel.Never)
}

func (p *prompt) runTo(goal kernel.Time) error {
	until := min(goal, p.limit())
	if goal == kernel.Never {
		until = p.duration()
	}
	if until == kernel.Never && !p.interactive && !p.session.Network().Finite() && len(p.session.Breakpoints()) == 0 {
		return errors.New("this model never ends; write run TIME, set a breakpoint, or declare: experiment duration=TIME")
	}
	p.goal = goal
	return p.moving(false, until, func(ctx context.Context) (live.Stop, error) { return p.session.RunUntil(ctx, until) })
}

func (p *prompt) step(c call) error {
	n, ok := count(c.text, 1)
	if !ok {
		return misuse("step")
	}
	return p.moving(true, p.limit(), func(ctx context.Context) (live.Stop, error) { return p.session.Step(ctx, n, p.limit()) })
}

// moving moves the run forward, and says where and why it stopped.
func (p *prompt) moving(stepping bool, until kernel.Time, move func(context.Context) (live.Stop, error)) error {
	if p.session.Err() != nil {
		return errors.New("the run has ended with an error; go back, reset, or change the model")
	}
	p.mentionWaiting()
	ctx, cancel := untilInterrupt()
	defer cancel()
	p.out.cancel = cancel
	p.observe(stepping)
	stop, err := move(ctx)
	if err != nil {
		return fmt.Errorf("%w\nthe run has stopped at %s; show, why, print and back still work", err, p.clock(p.session.Now()))
	}
	if stop.Reason == live.Drained && p.duration() != kernel.Never && until <= p.duration() && !stepping {
		p.session.Idle(until)
		stop.Reason = live.Reached
	}
	now := p.clock(p.session.Now())
	switch {
	case stop.Reason == live.Hit:
		p.tellHits(stop.Hits)
	case stop.Reason == live.Paused:
		p.printf("interrupted at %s", now)
	case stop.Reason == live.Drained:
		p.printf("nothing is left to do at %s", now)
		return p.review()
	case stop.Reason == live.Reached && until == p.duration():
		p.printf("the experiment has ended at %s; report gives its results, and run TIME goes on", now)
		return p.review()
	case stop.Reason == live.Reached:
		p.printf("stopped at %s", now)
	}
	return nil
}

func (p *prompt) review() error {
	warnings, err := p.session.Run().Review()
	for _, warning := range warnings {
		p.printf("warning: %s", warning)
	}
	return err
}

func (p *prompt) tellHits(hits []live.Breakpoint) {
	if p.session.Current() != nil && !p.tracer.printed {
		p.tellPlace()
	}
	for _, hit := range hits {
		what := fmt.Sprintf("breakpoint %d (%s)", hit.ID, hit.Text)
		if hit.Watch {
			what = fmt.Sprintf("watch %d: %s went from %s to %s", hit.ID, hit.Text, formatValue(hit.Old), formatValue(hit.New))
		}
		p.printf("%s at %s", what, p.clock(p.session.Now()))
	}
}

func (p *prompt) back(c call) error {
	ctx, cancel := untilInterrupt()
	defer cancel()
	e, _ := lang.ParseExpr("", c.text)
	var err error
	if n, ok := count(c.text, 1); ok {
		err = p.session.Back(ctx, n)
	} else if span, ok := e.(*lang.Number); ok && span.Unit != "" {
		err = p.session.BackTo(ctx, p.session.Now()-p.session.Ticks(span.Value))
	} else {
		return misuse("back")
	}
	if errors.Is(err, context.Canceled) {
		p.printf("interrupted; the run is still at %s", p.clock(p.session.Now()))
		return nil
	} else if err != nil {
		return err
	}
	p.tracer.narrator = nil
	p.tellPlace()
	if ahead := p.session.Ahead(); ahead > 0 {
		p.printf("%s ahead will be made again as the run gets there, unless you make another first", readable.Plural(ahead, "change"))
	}
	return nil
}

func (p *prompt) setBreak(c call) error {
	if c.text == "" {
		p.showBreaks(0)
		return nil
	}
	return p.confirm(p.session.Break(c.text))
}

func (p *prompt) watch(c call) error { return p.confirm(p.session.Watch(c.text)) }

func (p *prompt) confirm(b live.Breakpoint, err error) error {
	if err == nil {
		p.printf("%s", describeBreak(b))
	}
	return err
}

func describeBreak(b live.Breakpoint) string {
	text := fmt.Sprintf("breakpoint %d: %s", b.ID, b.Text)
	switch {
	case b.Watch && b.Problem == "":
		return fmt.Sprintf("watch %d: %s, now %s", b.ID, b.Text, formatValue(b.New))
	case b.Problem != "":
		return text + " (idle: " + b.Problem + ")"
	case b.Span.Source != nil:
		return text + " (" + placeOf(b.Span) + ")"
	}
	return text
}

func (p *prompt) showBreaks(int) {
	for _, b := range p.session.Breakpoints() {
		p.printf("%s", describeBreak(b))
	}
	if len(p.session.Breakpoints()) == 0 {
		p.printf("there are no breakpoints or watches")
	}
}

func (p *prompt) deleteBreaks(c call) error {
	var problems []error
	if strings.EqualFold(c.text, "all") {
		for _, b := range p.session.Breakpoints() {
			problems = append(problems, p.session.Delete(b.ID))
		}
		return errors.Join(problems...)
	}
	for word := range strings.SplitSeq(strings.Join(strings.Fields(strings.ReplaceAll(c.text, ",", " ")), " "), " ") {
		id, ok := count(word, 0)
		if !ok {
			return misuse("delete")
		}
		problems = append(problems, p.session.Delete(id))
	}
	return errors.Join(problems...)
}

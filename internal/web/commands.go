// This file holds the commands that control the run.

package web

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"time"

	"pacss/kernel"
)

// stepPatience ends a step that meets only events without blocks, such as samples.
const stepPatience = time.Second

// command is the body of POST api/run.
type command struct {
	Op         string   `json:"op"`
	Speed      *float64 `json:"speed"`
	Line       int      `json:"line"`
	Breakpoint int      `json:"breakpoint"`
	ID         string   `json:"id"`
	Text       string   `json:"text"`
}

func (r *room) command(c command) (any, error) {
	if err := r.obey(c); err != nil {
		return nil, err
	}
	r.changed = true
	return r.describeState(nil), nil
}

func (r *room) obey(c command) error {
	switch c.Op {
	case "play":
		if r.session.Err() != nil {
			return errors.New("the run has ended with an error; mend the model, or reset")
		}
		r.running, r.note = true, ""
		r.restartPace()
	case "pause":
		r.running = false
		r.sample()
	case "step":
		r.step()
	case "reset":
		return r.reset()
	case "speed":
		if c.Speed == nil || *c.Speed != 0 && (*c.Speed < slowestSpeed || *c.Speed > fastestSpeed) {
			return fmt.Errorf("speed must be from %g to %g seconds a second, or 0 for flat out", slowestSpeed, fastestSpeed)
		}
		r.speed = *c.Speed
		r.restartPace()
	case "break":
		return r.addBreakpoint(c)
	case "unbreak":
		return r.session.Delete(c.Breakpoint)
	case "inject":
		return r.inject(c)
	case "do":
		return r.session.Do(c.Text)
	default:
		return fmt.Errorf("there is no command %q; choose from play, pause, step, reset, speed, break, unbreak, inject and do", c.Op)
	}
	return nil
}

func (r *room) restartPace() {
	r.goal, r.pacedAt = r.now(), time.Now()
	r.sample()
}

func (r *room) step() {
	ctx, cancel := context.WithTimeout(context.Background(), stepPatience)
	defer cancel()
	r.running = false
	r.observe()
	stop, _ := r.session.Step(ctx, 1, kernel.Never)
	r.noteStop(stop)
	r.sample()
}

// reset starts over with the document's text, which may be one that the old run could not take.
func (r *room) reset() (err error) {
	r.running = false
	r.apply(func(text string) error {
		problem := r.session.Restart(text)
		if problem != nil {
			err = r.session.Reset()
		}
		return problem
	})
	return err
}

func (r *room) addBreakpoint(c command) error {
	if len(r.session.Breakpoints()) >= maxBreakpoints {
		return fmt.Errorf("there are %d breakpoints already, which is the limit", maxBreakpoints)
	}
	if c.Line != 0 {
		if r.problem != nil {
			return errors.New("the lines are not those of the running model; mend the text's problems first")
		}
		c.Text = strconv.Itoa(c.Line)
	}
	_, err := r.session.Break(c.Text)
	return err
}

// inject takes a name, or the id of a statement, which stands for the first thing that it declares.
func (r *room) inject(c command) error {
	if c.ID != "" {
		names := r.index.names[c.ID]
		if len(names) == 0 {
			return fmt.Errorf("%s is not a part of the running model", c.ID)
		}
		c.Text = names[0]
	}
	return r.session.Inject(c.Text)
}

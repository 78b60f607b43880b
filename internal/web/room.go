// This file holds the room: the goroutine that owns the model, takes requests in turn, and paces the run.

package web

import (
	"context"
	"fmt"
	"net/http"
	"path/filepath"
	"runtime/debug"
	"time"

	"pacss/internal/live"
	"pacss/internal/model"
	"pacss/kernel"
	"pacss/lang"
)

const (
	frameTime  = 50 * time.Millisecond
	sampleTime = 200 * time.Millisecond
	// frameShare is how many times its own cost passes before the next frame, so that watching a large model
	// takes no more than about a tenth of the run's time.
	frameShare = 10
	sliceTime  = 5 * time.Millisecond // of running, between two looks at the requests
	// observedSlice is the size of a slice in events while steps are observed, and the least size of any.
	observedSlice = 16
)

type room struct {
	requests chan func()
	closed   chan struct{}
	hub      hub
	clients  int

	document *document
	draft    *tree // of the document's text
	problem  error // why the session has not taken that text
	session  *live.Session
	index    *index // of the session's network

	running bool
	speed   float64   // the model's seconds a second; 0 is flat out
	goal    float64   // the model's time that the run is to reach, in seconds
	pacedAt time.Time // when the goal was set
	slice   int       // events that take about sliceTime
	note    string    // why the run has stopped

	changed               bool // since the last frame
	frame                 int
	nextFrame, nextSample time.Time
	trails                trails
	history               history
}

func openRoom(path string) (*room, error) {
	document, err := openDocument(path)
	if err != nil {
		return nil, err
	}
	// An empty model runs until the text is fit to.
	path = document.disk.Path
	session, err := live.New(model.Input{Path: path, Text: new(string), Root: filepath.Dir(path)}, live.Options{NoReport: true})
	if err != nil {
		return nil, err
	}
	r := &room{requests: make(chan func()), closed: make(chan struct{}), document: document, session: session, speed: 1, slice: observedSlice}
	r.apply(session.SetText)
	return r, nil
}

// apply offers the document's text to the session, and tells the clients.
func (r *room) apply(take func(text string) error) {
	old := r.session.Run()
	r.problem = take(r.document.text)
	if r.session.Run() != old {
		r.history, r.trails, r.goal, r.note = history{}, trails{}, 0, ""
		r.hub.publish(chartsTopic, r.history.charts())
	}
	if r.index == nil || r.index.net != r.session.Network() {
		r.index = newIndex(r.session.Network(), r.session.Run().Things())
	}
	r.draft = r.index.tree
	if r.problem != nil {
		file, _ := lang.Parse(r.session.File().Source.Name, r.document.text)
		r.draft = r.index.treeOf(file)
	}
	r.hub.publish(modelTopic, r.describeModel())
	r.changed = true
}

// call runs a function on the room's goroutine.
func (r *room) call(do func() (any, error)) (answer any, err error) {
	done := make(chan struct{})
	gone := refusal{http.StatusServiceUnavailable, "closed", "the server is shutting down"}
	select {
	case r.requests <- func() { answer, err = do(); close(done) }:
	case <-r.closed:
		return nil, gone
	}
	select {
	case <-done:
		return answer, err
	case <-r.closed:
		return nil, gone
	}
}

func (r *room) run(ctx context.Context) (err error) {
	defer close(r.closed)
	defer func() {
		// Returning lets the caller rescue the users' text.
		if fault := recover(); fault != nil {
			err = fmt.Errorf("pacss has a bug: %v\n%s", fault, debug.Stack())
		}
	}()
	atOnce := make(chan time.Time)
	close(atOnce)
	for {
		behind := r.running && r.advance()
		if r.changed && r.clients > 0 && !time.Now().Before(r.nextFrame) {
			r.publishFrame()
		}
		var wake <-chan time.Time
		if behind {
			wake = atOnce // a timer, even of no length, would put the goroutine to sleep
		} else if r.running || r.changed && r.clients > 0 {
			wake = time.After(frameTime)
		}
		select {
		case request := <-r.requests:
			request()
		case <-wake:
		case <-ctx.Done():
			r.session.Close()
			return nil
		}
	}
}

// advance runs for one slice, and reports whether the run is still behind its goal.
func (r *room) advance() (behind bool) {
	start, until := time.Now(), kernel.Never
	if r.speed > 0 {
		// A run that can't keep up is let off what it owes, or it would race once it could.
		now := r.now()
		owed := min(r.goal, now+r.speed*frameTime.Seconds()+r.session.Seconds(1))
		r.goal = owed + r.speed*start.Sub(r.pacedAt).Seconds()
		r.pacedAt, until = start, r.session.Ticks(r.goal)
	}
	var stop live.Stop
	if r.observe() {
		stop, _ = r.session.Advance(until, observedSlice)
	} else if stop, _ = r.session.Advance(until, r.slice); time.Since(start) > sliceTime {
		r.slice = max(r.slice/2, observedSlice)
	} else if stop.Reason == live.Paused {
		r.slice += r.slice / 2
	}
	r.noteStop(stop)
	if !r.running || start.After(r.nextSample) {
		r.sample()
	}
	return r.running && stop.Reason == live.Paused
}

// observe has the steps reported if someone is watching and the frame has room for them.
func (r *room) observe() bool {
	if r.clients == 0 || r.trails.full() {
		r.session.Observe(nil)
		return false
	}
	r.session.Observe(func(step *model.Step) { r.trails.add(step, r.index) })
	return true
}

// noteStop pauses the run if it can't or mustn't go on. One that has nothing to do stays ready for edits and arrivals.
func (r *room) noteStop(stop live.Stop) {
	r.changed, r.note = true, ""
	switch stop.Reason {
	case live.Failed:
		r.running = false
	case live.Hit:
		r.running, r.note = false, "Stopped at the breakpoint: "+describeBreakpoint(stop.Hits[0]).Text
	case live.Drained:
		r.note = "Nothing is left to do."
		if _, deadlock := r.session.Run().Review(); deadlock != nil {
			r.running, r.note = false, plainMessage(deadlock)
		}
	}
}

// now returns the model's time in seconds.
func (r *room) now() float64 { return r.session.Run().Stats().Seconds(float64(r.session.Now())) }

func (r *room) sample() {
	start := time.Now()
	if r.history.sample(r.now(), r.session.Run().Stats(), r.index) && r.clients > 0 {
		r.hub.publish(chartsTopic, r.history.charts())
	}
	r.nextSample = start.Add(max(sampleTime, 2*frameShare*time.Since(start)))
}

func (r *room) publishFrame() {
	start := time.Now()
	r.frame++
	r.hub.publish(stateTopic, r.describeState(r.trails.tokens))
	r.changed, r.trails = false, trails{}
	r.nextFrame = start.Add(max(frameTime, frameShare*time.Since(start)))
}

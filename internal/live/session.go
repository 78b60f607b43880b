// Package live keeps one running model under control: it steps, stops at breakpoints, takes changes in mid-run,
// and goes back by replaying. Stopping and looking never alter the run's results.
package live

import (
	"cmp"
	"strconv"

	"pacss/internal/experiment"
	"pacss/internal/language"
	"pacss/internal/model"
	"pacss/internal/result"
	"pacss/kernel"
	"pacss/lang"
)

// The limits on going back.
const (
	MaxBack    = 100_000 // steps at a time
	MaxChanges = 1000    // in one run; each may hold a whole network
)

// Options are what a Session needs besides its model.
type Options struct {
	Seed    *uint64           // nil: the model's, or else 1
	Print   func(line string) // receives Starlark's print
	History bool              // remember changes, so that Back works
	// NoReport saves keeping timelines and slices, which is costly in a large model. Metrics can still be read.
	NoReport bool
}

// Session is a model's text, its network and one run of it. It belongs to one goroutine at a time.
type Session struct {
	options  Options
	first    *version // the model as the run began
	player   *player
	forgot   bool // the journal is incomplete
	observer model.Observer
	followed map[string]bool
	breaks   breakpoints
}

// version is a model between two edits.
type version struct {
	input model.Input
	net   model.Network
}

func compileVersion(input model.Input) (*version, error) {
	net, err := language.Compile(input)
	if err != nil {
		return nil, err
	}
	input.Text = &net.Files()[0].Source.Text
	return &version{input, net}, nil
}

// New compiles a model, which may be empty, and sets its run at time 0.
func New(input model.Input, options Options) (*Session, error) {
	first, err := compileVersion(input)
	if err != nil {
		return nil, err
	}
	s := &Session{options: options, followed: map[string]bool{}}
	if err := s.restart(first); err != nil {
		return nil, err
	}
	return s, nil
}

func (s *Session) newPlayer(first *version, journal []change) (*player, error) {
	p := &player{version: first, journal: journal}
	seed := cmp.Or(s.options.Seed, first.net.Settings().Seed, new(uint64(1)))
	options := model.RunOptions{Seed: *seed, Print: func(line string) {
		// A replay is not yet the session's player, and has printed all this before.
		if s.options.Print != nil && s.player == p {
			s.options.Print(line)
		}
	}}
	var err error
	if p.run, err = first.net.NewRun(options); err != nil {
		return nil, err
	}
	if s.options.NoReport {
		p.recorder = newWarmup(first.net, p.run)
	} else {
		p.recorder = experiment.NewRecorder(first.net, p.run)
	}
	return p, nil
}

func (s *Session) restart(first *version) error {
	p, err := s.newPlayer(first, nil)
	if err != nil {
		return err
	}
	s.first, s.forgot = first, !s.options.History
	s.install(p)
	return nil
}

// install puts another player in the place of the present one.
func (s *Session) install(p *player) {
	old := s.player
	s.player = p
	if old != nil {
		old.close()
	}
	for who := range s.followed {
		_ = p.run.Follow(who, true) // it may not have arrived; report tries again when it does
	}
	s.breaks.bind(p)
}

// Reset starts the run over at time 0. The text and the breakpoints stay.
func (s *Session) Reset() error { return s.restart(s.player.version) }

// Close ends the run. The session can't be used afterwards.
func (s *Session) Close() { s.player.close() }

// Text returns the model's text, with the edits in force.
func (s *Session) Text() string { return *s.player.input.Text }

// File returns Text as parsed.
func (s *Session) File() *lang.File { return s.Network().Files()[0] }

// Network returns the model in force.
func (s *Session) Network() model.Network { return s.player.net }

// Run returns the run, for reading only. Reset, Back and edits may replace it.
func (s *Session) Run() model.Run { return s.player.run }

// Now returns the time on the run's clock.
func (s *Session) Now() kernel.Time { return s.player.run.Now() }

// Begun reports whether anything has happened in the run.
func (s *Session) Begun() bool { return s.player.at != position{} }

// Err returns the error that ended the run, or nil.
func (s *Session) Err() error { return s.player.err }

// Current returns the step at which the run stands, or nil if it stands between steps.
func (s *Session) Current() *model.Step {
	if !s.player.suspended {
		return nil
	}
	return new(s.player.step)
}

// Evaluate returns the present value, a float64 or a string, of an expression over state and metrics.
func (s *Session) Evaluate(expression string) (any, error) {
	read, err := s.player.run.Reader(expression)
	if err != nil {
		return nil, err
	}
	return read()
}

// Report returns the results so far, or nil under NoReport.
func (s *Session) Report() *result.Run {
	if recorder, ok := s.player.recorder.(*experiment.Recorder); ok {
		return recorder.Snapshot(s.player.net)
	}
	return nil
}

// Observe starts or, with nil, ends the reporting of steps, which slows the run. Replays report none.
// The observer may read the session but not change it.
func (s *Session) Observe(observer model.Observer) { s.observer = observer }

// Follow sets or clears Step.Traced for an activator's name or a transaction's number, also across Back and Reset.
// The transaction need not have arrived.
func (s *Session) Follow(who string, on bool) error {
	err := s.player.run.Follow(who, on)
	if _, notNumber := strconv.ParseUint(who, 10, 63); err != nil && notNumber != nil {
		return err
	}
	delete(s.followed, who)
	if on {
		s.followed[who] = true
	}
	return nil
}

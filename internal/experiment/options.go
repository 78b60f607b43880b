// Package experiment runs a model until it has an answer: it finds the warm-up and the run's length, makes
// replications, and gathers metrics and their intervals into a result. This file holds the options, and the plan
// that they make together with the model's experiment statement.
package experiment

import (
	"cmp"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"time"

	"pacss/internal/analytic"
	"pacss/internal/model"
	"pacss/internal/stats"
	"pacss/kernel"
	"pacss/lang"
)

// The defaults and limits.
const (
	DefaultPrecision    = 0.02
	DefaultConfidence   = 0.95
	DefaultSeed         = 1
	DefaultReplications = 10              // where replications are wanted and their number is not given
	DefaultMaxTime      = 5 * time.Minute // for an experiment that finds its own length
	MaxReplications     = 100_000
)

// Method is a way of finding intervals.
type Method string

// The methods.
const (
	Batch        Method = "batch"
	Spectral     Method = "spectral"
	Replications Method = "replications"
	Regenerative Method = "regenerative"
)

// Methods lists the names of the methods. The first is the default for one run.
func Methods() []string {
	return []string{string(Batch), string(Spectral), string(Replications), string(Regenerative)}
}

// Options says how to run a model. The zero value follows the model's experiment statement.
type Options struct {
	model.Settings        // each that is given overrides the model's
	Method         Method `json:",omitempty"`
	// Window is the seconds for which each metric is also kept; 0 follows the model.
	Window float64 `json:",omitempty"`
	// MaxTime is the wall time after which the results so far are reported.
	MaxTime time.Duration `json:",omitempty"`
	// MaxEvents is like MaxTime but repeatable: the first run stops after so many events, and no more are begun.
	MaxEvents        int64 `json:",omitempty"`
	FirstReplication int   `json:",omitempty"`
	Brief            bool  `json:",omitempty"` // no histograms, timelines, windows or breakdowns

	// NoDeciding keeps a run that finds its own length from going on for the sake of its requirements.
	NoDeciding bool `json:"-"`

	Workers  int             `json:"-"` // replications at a time; 0 is one a core. Results don't depend on it.
	Progress func(Progress)  `json:"-"` // called about ten times a second, by one goroutine at a time
	Observe  func(model.Run) `json:"-"` // called with the first run, before it starts
	// Replicated is called with the values of each replication in turn, if the method is Replications.
	Replicated func(replication int, values map[string]float64) `json:"-"`
	Print      func(line string)                                `json:"-"` // receives what scripts print in the first run
}

// OptionError is a mistake in the Options, which is the caller's and not the model's.
type OptionError string

func (e OptionError) Error() string { return string(e) }

// plan is an experiment with every setting decided.
type plan struct {
	Options
	net            model.Network
	seed           uint64
	warmup         kernel.Time // unless AutoWarmup
	end            kernel.Time // kernel.Never without a duration
	width          kernel.Time // of the windows; 0 without any
	automatic      bool        // it has to find its own length
	precisionGiven bool
	finite         bool
	survey         *survey         // nil if there is a duration and a given warm-up
	requirements   map[string]bool // the names of the statistics that they may read
	onlyRequired   bool            // a result needs no others
	edited         bool            // the model may change in the run, so that the counts of its occasions say nothing
	unsteady       []analytic.Unsteady
	bulks          *lazyBulks
}

func newPlan(net model.Network, o Options) (*plan, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	p := &plan{Options: o, net: net, end: kernel.Never, requirements: requiredStatistics(net), bulks: new(lazyBulks)}
	p.inherit(net.Settings())
	if p.finite = net.Finite(); p.Duration == nil || p.AutoWarmup {
		p.survey = newSurvey(net)
		// Without sources, activators are all that goes on, and they start over for ever.
		p.finite = p.finite && (len(p.survey.finite) > 0 || !p.survey.activators)
	}
	p.automatic = p.Duration == nil && !p.finite
	p.AutoWarmup = p.AutoWarmup || p.automatic && p.Warmup == nil
	p.precisionGiven = p.Precision > 0
	p.Precision = cmp.Or(p.Precision, DefaultPrecision)
	p.Confidence = cmp.Or(p.Confidence, DefaultConfidence)
	p.Workers = cmp.Or(p.Workers, runtime.GOMAXPROCS(0))
	if p.seed = DefaultSeed; p.Seed != nil {
		p.seed = *p.Seed
	}
	if p.toPrecision() {
		p.MaxTime = cmp.Or(p.MaxTime, DefaultMaxTime)
	}
	if err := p.chooseMethod(); err != nil {
		return nil, err
	}
	return p, p.settleTimes(o)
}

func (p *plan) toPrecision() bool { return p.automatic || p.precisionGiven }

func (o *Options) check() error {
	switch {
	case o.Method != "" && !slices.Contains(Methods(), string(o.Method)):
		return OptionError(fmt.Sprintf("there is no method %q; choose from %s", o.Method, strings.Join(Methods(), ", ")))
	case o.Replications < 0 || o.Replications > MaxReplications:
		return OptionError(fmt.Sprintf("replications must be from 1 to %d", MaxReplications))
	case o.Precision != 0 && !(o.Precision > 0 && o.Precision < 1):
		return OptionError("precision must be between 0 and 1; write 0.02 for 2%")
	case o.Confidence != 0 && !(o.Confidence > 0 && o.Confidence < 1):
		return OptionError("confidence must be between 0 and 1; write 0.95 for 95%")
	case o.Workers < 0 || o.FirstReplication < 0 || o.MaxTime < 0 || o.Window < 0 || o.MaxEvents < 0:
		return OptionError("the workers, the first replication and the limits cannot be negative")
	}
	return nil
}

func (p *plan) inherit(s model.Settings) {
	p.Span = s.Span
	p.Duration, p.Seed = cmp.Or(p.Duration, s.Duration), cmp.Or(p.Seed, s.Seed)
	p.Precision, p.Confidence = cmp.Or(p.Precision, s.Precision), cmp.Or(p.Confidence, s.Confidence)
	if p.Warmup == nil && !p.AutoWarmup {
		p.Warmup, p.AutoWarmup = s.Warmup, s.AutoWarmup
	}
	if p.Method == "" || p.Method == Replications {
		p.Replications = cmp.Or(p.Replications, s.Replications)
	}
}

func (p *plan) chooseMethod() error {
	// A run of a given length can become more precise only by being repeated.
	repeated := p.Replications > 1 || p.precisionGiven && !p.automatic
	switch {
	case p.Method == "" && !repeated:
		p.Method = Batch
	case p.Method == "" || p.Method == Replications:
		p.Method = Replications
		if p.Replications < 2 {
			p.Replications = DefaultReplications
		}
	case p.Replications > 1:
		return OptionError(fmt.Sprintf("the method %s uses one run; leave out either it or the replications", p.Method))
	}
	return nil
}

// settleTimes converts the duration and the warm-up to ticks. A mistake is the caller's if either is an option.
func (p *plan) settleTimes(given Options) error {
	fail := func(format string, args ...any) error {
		if given.Duration != nil || given.Warmup != nil {
			return OptionError(fmt.Sprintf(format, args...))
		}
		return lang.Diagnostic{Span: p.Span, Message: fmt.Sprintf(format, args...)}
	}
	for _, setting := range []struct {
		name    string
		seconds *float64
		ticks   *kernel.Time
	}{{"duration", p.Duration, &p.end}, {"warm-up", p.Warmup, &p.warmup}} {
		if setting.seconds == nil {
			continue
		}
		ticks := math.Round(*setting.seconds * stats.TicksPerSecond(p.net.Tick()))
		if !(ticks >= 0 && ticks < float64(kernel.Never)) {
			return fail("the %s of %.6g s is beyond the clock's range of 0 to %.6g s; a coarser resolution= in the "+
				"model statement widens it", setting.name, *setting.seconds, float64(kernel.Never)*p.net.Tick())
		}
		*setting.ticks = kernel.Time(ticks)
	}
	if p.AutoWarmup {
		p.warmup = 0
	}
	if p.warmup > 0 && p.warmup >= p.end {
		return fail("the warm-up of %.6g s leaves nothing of the duration of %.6g s, which includes it; "+
			"shorten the one or lengthen the other", *p.Warmup, *p.Duration)
	}
	return nil
}

func (p *plan) estimator(m Method) *stats.Estimator {
	methods := map[Method]stats.Method{Batch: stats.BatchMeans, Spectral: stats.Spectral,
		Replications: stats.Independent, Regenerative: stats.Independent}
	return &stats.Estimator{Method: methods[m], Confidence: p.Confidence}
}

func (m Method) inWords() string {
	return map[Method]string{Batch: "batch means", Spectral: "the spectral method",
		Replications: "independent replications", Regenerative: "the regenerative method"}[m]
}

// This file holds the statements about a model as a whole: model and experiment.

package blocks

import (
	"cmp"
	"strings"

	"pacss/internal/compile"
	"pacss/internal/engine"
	"pacss/internal/experiment"
	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/internal/table"
)

func init() {
	compile.Define(table.Entry{
		Word: "model", Group: "model", Example: `model "Web tier"`, Help: "Names the model.",
		Traits: table.Setting | table.TopOnly | table.Single,
		Args: []model.Arg{
			table.Positional("title", model.Text, "", "heads its reports"),
			table.Option("resolution", model.Time, "1ns", "the clock's tick, to which times are rounded"),
		},
	}, compile.Meaning{Compile: once(compileModel)}, engine.Kind{})
	compile.Define(table.Entry{
		Word: "experiment", Group: "model", Example: "experiment duration=1h, warmup=5min",
		Traits: table.Setting | table.TopOnly | table.Single, Template: "experiment duration=1h",
		Help: "Says how to run the model. Each option is also a flag, which wins.",
		Args: []model.Arg{
			table.Option("duration", model.Time, "", "when the run ends; without it, when nothing is left to do or the precision is reached"),
			table.Option("warmup", model.Time, "", "when measuring begins, or auto"),
			table.Option("replications", model.Number, "1", "how many independent runs"),
			table.Option("precision", model.Number, "0.02", "the wanted half-width of the mean responses' intervals, relative to them"),
			table.Option("confidence", model.Number, "0.95", "of the intervals"),
			table.Option("seed", model.Number, "1", "of the random numbers"),
			table.Option("window", model.Time, "", "also keeps every metric for each stretch of this length"),
		},
	}, compile.Meaning{Compile: once(compileExperiment)}, engine.Kind{})
}

// once compiles a statement of which a model has one, in the check alone. An imported one gives way to the main file's.
func once(compileIt func(*compile.Statement)) func(*compile.Statement) {
	return func(s *compile.Statement) {
		own, counts := s.Syntax.Span, s.Checking()
		for _, other := range s.Siblings() {
			switch at := other.Span; {
			case at.Source == own.Source && at.Start < own.Start:
				s.Errorf(s.Syntax.Word.Span, "there is %s statement already, at %s; merge the two", readable.Article(s.Entry.Word), at)
			case at.Source == s.Net.Home() && at.Source != own.Source:
				counts = false
			}
		}
		if counts {
			compileIt(s)
		}
	}
}

func compileModel(s *compile.Statement) {
	s.Net.Summary.Title = cmp.Or(s.Text("title"), s.Net.Summary.Title)
	tick := s.Constant("resolution", compile.DefaultTick)
	if tick < 1e-15 || tick > 1e6 {
		s.Complain("resolution", "the resolution must lie between 1e-15 s and 1e6 s, as in resolution=1ps")
		return
	}
	s.SetTick(tick)
}

func compileExperiment(s *compile.Statement) {
	time := func(name string) *float64 {
		if !s.Has(name) {
			return nil
		}
		return new(s.Run.Seconds(s.ConstantTime(s.Arg(name), name)))
	}
	fraction := func(name, example string) float64 {
		x := s.Constant(name, 0)
		if s.Has(name) && (x <= 0 || x >= 1) {
			s.Complain(name, "the %s must lie between 0 and 1, as in %[1]s=%s", name, example)
		}
		return x
	}
	settings := model.Settings{Span: s.Syntax.Span, Replications: s.Size("replications", 0, 1, experiment.MaxReplications), Duration: time("duration")}
	if s.Has("warmup") {
		word := s.Word(s.Arg("warmup"))
		settings.AutoWarmup = strings.EqualFold(word, "auto") && s.Scope.Lookup(word) == nil
	}
	if !settings.AutoWarmup {
		settings.Warmup = time("warmup")
	}
	settings.Precision, settings.Confidence = fraction("precision", "0.02"), fraction("confidence", "0.95")
	if s.Has("seed") {
		settings.Seed = new(uint64(s.Size("seed", 0, 0, compile.MaxWhole)))
	}
	s.Net.Summary.Settings = settings
	if window := time("window"); window != nil {
		s.Net.Summary.Window = *window
		if *window == 0 {
			s.Complain("window", "a window must last at least one tick, as in window=5min")
		}
	}
}

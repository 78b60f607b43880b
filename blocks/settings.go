// This file holds the statements about a model as a whole: model, experiment and require.

package blocks

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"pacss/internal/expr"
	"pacss/internal/model"
	"pacss/lang"
)

func init() {
	define(entry{
		Entry: model.Entry{
			Word: "model", Group: "model", Example: `model "Web tier"`, Help: "Names the model.",
			Args: []model.Arg{
				positional("title", model.Text, "", "heads its reports"),
				option("resolution", model.Time, "1ns", "the clock's tick, to which times are rounded"),
			},
		},
		topOnly: true, compile: compileModel,
	}, entry{
		Entry: model.Entry{
			Word: "experiment", Group: "model", Example: "experiment duration=1h, warmup=5min",
			Help: "Says how to run the model. Each option is also a flag, which wins.",
			Args: []model.Arg{
				option("duration", model.Time, "", "when the run ends; without it, when nothing is left to do or the precision is reached"),
				option("warmup", model.Time, "", "when measuring begins, or auto"),
				option("replications", model.Number, "1", "how many independent runs"),
				option("precision", model.Number, "0.02", "the wanted half-width of the mean responses' intervals, relative to them"),
				option("confidence", model.Number, "0.95", "of the intervals"),
				option("seed", model.Number, "1", "of the random numbers"),
			},
		},
		topOnly: true, compile: compileExperiment,
	}, entry{
		Entry: model.Entry{
			Word: "require", Group: "model", Example: "require requests.response.p99 < 100ms",
			Help: "A test of the results. If it fails, the exit status is 3.",
			Args: []model.Arg{required("test", model.Test, "reads metrics by name, and params")},
		},
		topOnly: true, compile: func(s *site) { s.requires = append(s.requires, s) },
	})
}

// yields reports whether a statement that a model has once gives way to the main file's, and refuses a second in one file.
func (s *site) yields() bool {
	own, yields := s.stmt.Span.Source, false
	for _, d := range s.scope.declarations {
		switch other := d.stmt.Span; {
		case d.entry != s.entry || d.stmt == s.stmt:
		case other.Source == own && other.Start < s.stmt.Span.Start:
			s.Errorf(s.stmt.Word.Span, "there is %s statement already, at %s; merge the two", article(s.entry.Word), other)
		case other.Source == s.net.parsed[0].Source && own != other.Source:
			yields = true
		}
	}
	return yields || !s.checking
}

func compileModel(s *site) {
	if s.yields() {
		return
	}
	if title := s.text("title"); title != "" {
		s.net.title = title
	}
	switch tick := s.constant("resolution", defaultTick); {
	case tick < 1e-15 || tick > 1e6:
		s.Errorf(s.arg("resolution").Where(), "the resolution must lie between 1e-15 s and 1e6 s, as in resolution=1ps")
	case tick != s.net.tick && !s.net.tickSettled:
		s.net.tick, s.net.tickSettled, s.startOver = tick, true, true
	}
}

func compileExperiment(s *site) {
	if s.yields() {
		return
	}
	settings := model.Settings{Span: s.stmt.Span, Replications: s.size("replications", 0, 1, maxReplications)}
	time := func(name string) *float64 {
		if !s.has(name) {
			return nil
		}
		seconds := s.run.seconds(s.constantTime(s.arg(name), name))
		return &seconds
	}
	settings.Duration = time("duration")
	if settings.AutoWarmup = s.has("warmup") && strings.EqualFold(s.word(s.arg("warmup")), "auto") &&
		s.scope.lookup(s.word(s.arg("warmup"))) == nil; !settings.AutoWarmup {
		settings.Warmup = time("warmup")
	}
	fraction := func(name, example string) float64 {
		x := s.constant(name, 0)
		if s.has(name) && (x <= 0 || x >= 1) {
			s.Errorf(s.arg(name).Where(), "the %s must lie between 0 and 1, as in %[1]s=%s", name, example)
		}
		return x
	}
	settings.Precision, settings.Confidence = fraction("precision", "0.02"), fraction("confidence", "0.95")
	if s.has("seed") {
		seed := uint64(s.size("seed", 0, 0, maxWhole))
		settings.Seed = &seed
	}
	s.net.settings = settings
}

// compileRequirement runs once the scratch run knows its metrics.
func compileRequirement(s *site) {
	var (
		lock   sync.Mutex
		values []float64
	)
	written := s.arg("test")
	requirement := model.Requirement{Span: written.Where(), Text: written.Where().Text()}
	s.metric = func(e lang.Expr) (func() float64, bool) {
		if !s.readsResult(e) {
			return nil, false
		}
		name := s.knownMetric(e)
		i := slices.Index(requirement.Metrics, name)
		if i < 0 {
			i, requirement.Metrics = len(requirement.Metrics), append(requirement.Metrics, name)
		}
		return func() float64 { return values[i] }, true
	}
	test := s.number("test", 1)
	if test.Now || test.Random {
		s.Errorf(written.Where(), "a requirement reads results and params; for the run's length write run.end")
	}
	requirement.Holds = func(given []float64) (holds bool, err error) {
		lock.Lock()
		defer lock.Unlock()
		values = given
		err = s.run.guard(func() { holds = test.Num() != 0 })
		return holds, err
	}
	s.net.requirements = append(s.net.requirements, requirement)
}

// readsResult reports whether a name in a requirement is a metric's, and not a param's or a built-in constant's.
func (s *site) readsResult(e lang.Expr) bool {
	root := e
	for {
		if member, ok := root.(*lang.Member); ok {
			root = member.Of
		} else if index, ok := root.(*lang.Index); ok {
			root = index.Of
		} else {
			break
		}
	}
	name, ok := root.(*lang.Name)
	if !ok {
		return false
	}
	sym := s.scope.lookup(name.Name)
	if sym != nil {
		s.used[sym.span] = true
	}
	return sym != nil && sym.kind != "param" || sym == nil && root != e
}

// metricName spells a reference as results do. A class may be a bare word or a text.
func (s *site) metricName(e lang.Expr) string {
	switch e := e.(type) {
	case *lang.Member:
		return s.metricName(e.Of) + "." + e.Name.Name
	case *lang.Index:
		plain := *s
		plain.metric = nil
		if word, ok := e.Index.(*lang.Name); ok && (s.classes[word.Name] || s.scope.lookup(word.Name) == nil || s.scope.lookup(word.Name).kind != "param") {
			return s.metricName(e.Of) + "[" + word.Name + "]"
		}
		var v expr.Value
		switch s.quietly(func() { v = expr.Compile(e.Index, &plain) }); {
		case v.Const && v.Type == expr.Text:
			return s.metricName(e.Of) + "[" + v.Str() + "]"
		case v.Const && v.Type == expr.Number:
			return fmt.Sprintf("%s[%v]", s.metricName(e.Of), v.Num())
		}
	}
	return e.Where().Text()
}

var runMetrics = []string{"run.end", "run.warmup", "run.events"}

// knownMetric returns the name of the metric that e reads, and reports it if the run will have none.
func (s *site) knownMetric(e lang.Expr) string {
	written := s.metricName(e)
	// The language's own words at the end may be in any case.
	for cut := len(written); cut >= 0; cut = strings.LastIndexByte(written[:cut], '.') {
		if name := written[:cut] + strings.ToLower(written[cut:]); s.willHave(name) {
			return name
		}
	}
	if slices.Contains(runMetrics, strings.ToLower(written)) {
		return strings.ToLower(written)
	}
	names := append(s.run.registry.Names(), runMetrics...)
	hint := lang.Suggest(written, names)
	if s.willHave(written + ".mean") {
		hint = "; add what you want of it, as in " + written + ".mean"
	} else if hint == "" {
		hint = "; a run with --format json lists them all"
	}
	s.Errorf(e.Where(), "no metric is named %q%s", written, hint)
	return written
}

// willHave reports whether a metric exists, or may once a class or a script gets there.
func (s *site) willHave(metric string) bool {
	if s.run.registry.Has(metric) {
		return true
	}
	if open, shut := strings.LastIndexByte(metric, '['), strings.LastIndexByte(metric, ']'); open >= 0 && shut > open {
		class := metric[open+1 : shut]
		return (s.classes[class] || s.classes[""]) && s.run.registry.Has(metric[:open]+metric[shut+1:])
	}
	owner, _, dotted := strings.Cut(metric, ".")
	return s.net.scriptsMention("tally", "probe") && dotted && s.scope.lookup(owner) == nil
}

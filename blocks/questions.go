// This file holds the statements that read results: require and metric.

package blocks

import (
	"slices"
	"strings"
	"sync"

	"pacss/internal/compile"
	"pacss/internal/engine"
	"pacss/internal/model"
	"pacss/internal/table"
	"pacss/lang"
)

func init() {
	compile.Define(table.Entry{
		Word: "require", Group: "model", Order: 1, Example: "require requests.response.p99 < 100ms", Traits: table.Setting | table.TopOnly,
		Help: "A test of the results, which is met, missed or undecided. If the estimates fail it, the exit status is 3.",
		Args: []model.Arg{table.Required("test", model.Test, "reads metrics by name, and params")},
	}, compile.Meaning{Compile: compileRequire}, engine.Kind{})
	compile.Define(table.Entry{
		Word: "metric", Group: "results", Example: "metric cost = 3 * cpu.servers.mean", Traits: table.Setting | table.Derived,
		Template: "metric <new> = 1",
		Help:     "Derives a metric from others. It gets its interval from the same batches or replications as they do.",
		Args:     []model.Arg{table.Pairs("metrics", "name = an expression over metrics and params, any number of them")},
	}, compile.Meaning{Declare: declareMetrics, Compile: compileMetrics}, engine.Kind{})
}

// compileRequire waits until the scratch run knows its metrics.
func compileRequire(s *compile.Statement) {
	s.AfterCheck(func() {
		problems, test := s.Problems(), formulaOf(s, s.Arg("test"))
		if s.Problems() > problems {
			return
		}
		summary := &s.Net.Summary
		summary.Claims = append(summary.Claims, claimOf(s, s.Arg("test")))
		summary.Requirements = append(summary.Requirements, model.Requirement{
			Span: s.Where("test"), Text: test.Text, Metrics: test.Metrics,
			Holds: func(values []float64) (bool, error) {
				value, err := test.Value(func(name string) float64 { return values[slices.Index(test.Metrics, name)] })
				return value != 0, err
			},
		})
	})
}

// claimOf takes a test apart down to its comparisons of numbers, since only a number can have an interval.
func claimOf(s *compile.Statement, test lang.Expr) model.Claim {
	whole := formulaOf(s, test)
	switch e := test.(type) {
	case *lang.Unary:
		if e.Op == "not" {
			return model.Claim{Op: e.Op, Parts: []model.Claim{claimOf(s, e.X)}}
		}
	case *lang.Binary:
		if e.Op == "and" || e.Op == "or" {
			return model.Claim{Op: e.Op, Parts: []model.Claim{claimOf(s, e.X), claimOf(s, e.Y)}}
		}
		claim := model.Claim{Op: e.Op}
		numbers := s.Quietly(func() { claim.Left, claim.Right = formulaOf(s, e.X), formulaOf(s, e.Y) })
		if numbers && strings.ContainsAny(e.Op, "<=>") {
			return claim
		}
	}
	zero := model.Formula{Text: "0", Literal: true, Value: func(func(string) float64) (float64, error) { return 0, nil }}
	return model.Claim{Op: "!=", Left: whole, Right: zero}
}

// formulaLock guards the scratch runs, on whose closures and scripts all formulas of a network are worked out.
var formulaLock sync.Mutex

func formulaOf(s *compile.Statement, e lang.Expr) model.Formula {
	f := model.Formula{Text: e.Where().Text(), KeepsUnit: keepsUnit(e)}
	_, f.Literal = e.(*lang.Number)
	var valueOf func(string) float64
	number := s.ReadingResults(func(metric string) func() float64 {
		if !slices.Contains(f.Metrics, metric) {
			f.Metrics = append(f.Metrics, metric)
		}
		return func() float64 { return valueOf(metric) }
	}).NumberOf(e)
	if number.Now || number.Random {
		what := "a requirement"
		if s.Entry.Is(table.Derived) {
			what = "a metric"
		}
		s.Errorf(e.Where(), "%s reads results and params; for the run's length write run.end", what)
	}
	f.Value = func(metric func(string) float64) (value float64, err error) {
		formulaLock.Lock()
		defer formulaLock.Unlock()
		valueOf = metric
		err = s.Run.Guard(func() { value = number.Num() })
		return value, err
	}
	return f
}

func keepsUnit(e lang.Expr) bool {
	switch e := e.(type) {
	case *lang.Unary:
		return e.Op == "-" && keepsUnit(e.X)
	case *lang.Binary:
		return (e.Op == "+" || e.Op == "-") && keepsUnit(e.X) && keepsUnit(e.Y)
	case *lang.Call:
		function := strings.ToLower(e.Function.Name)
		chooses := slices.Contains([]string{"min", "max", "abs", model.Highest, model.Lowest, model.During}, function)
		return chooses && !slices.ContainsFunc(e.Args, func(arg lang.Expr) bool { return !keepsUnit(arg) })
	}
	return true
}

func declareMetrics(c *compile.Context, stmt *lang.Statement) {
	const usage = "metric needs a name and an expression, as in: metric cost = 3 * cpu.servers.mean"
	if len(stmt.Args) == 0 {
		c.Errorf(stmt.Word.Span, usage)
	}
	for _, arg := range stmt.Args {
		if name, ok := arg.Target.(*lang.Name); ok {
			c.Declare(name, "metric", stmt)
		} else {
			c.Errorf(arg.Span, usage)
		}
	}
}

func compileMetrics(s *compile.Statement) {
	for _, arg := range s.Syntax.Args {
		if name, ok := arg.Target.(*lang.Name); ok {
			s.Derive(name, func() model.Formula { return formulaOf(s, arg.Value) })
		}
	}
}

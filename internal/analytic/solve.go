// Package analytic solves a model by queueing theory instead of simulating it.
//
// It walks each source's body to find the mean visits and work at every station (walk.go, visit.go, chain.go),
// decides which theory holds at each station (classify.go), has package queueing solve the network (network.go),
// and names the results as a run would (metrics.go), with what is exact (exact.go) and the verdicts (judge.go).
// Whatever no theory covers is refused, with its line.
//
// A more lenient walk (survey.go, unread.go) bounds the loads of any model, to tell if it is overloaded (unsteady.go).
package analytic

import (
	"fmt"
	"maps"

	"pacss/internal/analytic/queueing"
	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/internal/result"
	"pacss/lang"
)

const (
	fullEffort  = 2e9 // arithmetic steps: a few seconds
	quickEffort = 1e6
	// Annotate doesn't even outline a model with more metrics or bytes than these.
	maxQuickMetrics = 5000
	maxQuickBytes   = 32 << 10
	blockCost       = 2000 // the effort of walking a block
	entryCost       = 50   // of one entry in a map or a table
	// bounds is the method that gives asymptotic bounds only.
	bounds       = "bounds"
	boundsMethod = "asymptotic bounds"
)

// Methods lists the methods that Solve takes. The first chooses the most accurate that is quick enough.
func Methods() []string {
	return []string{"auto", "mva", "convolution", "linearizer", "schweitzer", bounds}
}

// Solve finds a model's steady state. A model that is out of reach yields a lang.Diagnostic.
func Solve(net model.Network, method string) (*result.Run, error) {
	named := map[string]queueing.Method{"mva": queueing.MVA, "convolution": queueing.Convolution,
		"linearizer": queueing.Linearizer, "schweitzer": queueing.Schweitzer}
	return solve(net, named[method], method == bounds, fullEffort)
}

// Annotate sets Exact in those of a run's metrics that can be solved exactly within a few milliseconds.
func Annotate(net model.Network, run *result.Run) {
	if len(run.Metrics) > maxQuickMetrics {
		return
	}
	for name, exact := range ExactMetrics(net) {
		if metric, ok := run.Metrics[name]; ok {
			metric.Exact = &exact.Value
			run.Metrics[name] = metric
		}
	}
}

// ExactMetrics returns those that can be solved exactly within a few milliseconds.
func ExactMetrics(net model.Network) map[string]result.Metric {
	if !isShort(net) {
		return nil
	}
	solved, err := solve(net, queueing.BestExact, false, quickEffort)
	if err != nil {
		return nil
	}
	maps.DeleteFunc(solved.Metrics, func(_ string, m result.Metric) bool {
		return !readable.Finite(m.Value) || solved.Solved != result.Exact && m.Exact == nil
	})
	return solved.Metrics
}

func isShort(net model.Network) bool {
	size := 0
	for _, file := range net.Files() {
		size += len(file.Source.Text)
	}
	return size <= maxQuickBytes
}

func solve(net model.Network, method queueing.Method, boundsOnly bool, effort float64) (run *result.Run, err error) {
	err = catchRefusal(func() { run = newSystem(net, effort).solve(method, boundsOnly) })
	return run, err
}

func (s *system) solve(method queueing.Method, boundsOnly bool) *result.Run {
	s.declare(s.net.Outline())
	s.readSources()
	out := newResults(s.net)
	if boundsOnly {
		s.checkBoundable()
		out.Solved, out.Method = result.Approximate, boundsMethod
	} else {
		s.classify()
		s.solveStations(method)
		s.report(out)
	}
	s.reportBounds(out)
	out.judge(s.net)
	return out.Run
}

// A refusal unwinds the solver, which would otherwise have to pass one up through every block that it reads.
type refusal lang.Diagnostic

func catchRefusal(work func()) (err error) {
	defer func() {
		cause := recover()
		if r, refused := cause.(refusal); refused {
			err = lang.Diagnostic(r)
		} else if cause != nil {
			panic(cause)
		}
	}()
	work()
	return nil
}

func refuseAt(at lang.Span, format string, args ...any) {
	panic(refusal{Span: at, Message: "cannot solve: " + fmt.Sprintf(format, args...)})
}

func refuse(n *model.Node, format string, args ...any) {
	refuseAt(n.Statement.Word.Span, format, args...)
}

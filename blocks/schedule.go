// This file holds the schedule declaration: a variable that changes by itself.

package blocks

import (
	"slices"
	"sync"

	"pacss/internal/compile"
	"pacss/internal/engine"
	"pacss/internal/expr"
	"pacss/internal/model"
	"pacss/internal/owned"
	"pacss/internal/readable"
	"pacss/internal/table"
	"pacss/internal/workload"
	"pacss/lang"
)

func init() {
	compile.Define(table.Entry{
		Word: "schedule", Group: "schedules", Example: "schedule load, at=[0, 8h, 18h], values=[20, 90, 40], period=24h",
		Traits: table.Variable | table.Scheduled | table.Valued | table.Passive, Template: "schedule <new>, at=[0, 10], values=[1, 2]",
		Help: "A variable that changes by itself, at given times or as a file says.",
		Args: []model.Arg{
			table.NewName("its name"),
			table.Option("at", model.List, "", "the times of its points, in order"),
			table.Option("values", model.List, "", "its value at each of those"),
			table.Option("period", model.Time, "", "after which the points repeat"),
			table.Option("linear", model.Test, "false", "moves in straight lines between the points, instead of in steps"),
			table.Option("file", model.Text, "", "a trace with a row for each point, or the JSON of a Prometheus range query"),
			table.Option("time", model.Text, "", "with a trace: the column of the times"),
			table.Option("value", model.Text, "", "with a trace of more than two columns: that of the values"),
			table.Option("unit", model.Time, "1s", "with a trace: the unit of times that are numbers"),
			{Name: "dates", Type: model.Choice, Choices: []string{"dmy", "mdy", "ymd"}, Help: "with a trace: the order within dates, where the file leaves it open"},
			table.Option("decimal", model.Text, "", `with a trace: "." or ",", where the file leaves it open`),
			table.Option("series", model.Text, "", `with Prometheus: labels that choose one series, as in "job=api, code=200"`),
			{Name: "gaps", Type: model.Choice, Choices: []string{"hold", "zero"}, Help: "with Prometheus: passes over missing samples and NaN, or takes them as 0"},
		},
	}, compile.Meaning{Create: createSchedule, Compile: compileSchedule, Value: readSchedule}, engine.Kind{
		Metrics:  func(e *engine.Entity) { e.AddRamp(&engine.ScheduleOf(e).Ramp) },
		Describe: func(e *engine.Entity, state *model.ThingState) { state.Value = engine.ScheduleOf(e).Value() },
		Retire:   func(e *engine.Entity) { engine.ScheduleOf(e).Start(engine.Steady(engine.ScheduleOf(e).Value())) },
	})
}

// courses holds those of a build's schedules, since an expression may read one before it is compiled.
type courses struct {
	of map[*compile.Symbol]*engine.Course
}

func peekCourse(s *compile.Statement, sym *compile.Symbol) *engine.Course {
	known := owned.Get[courses](s.Owned)
	if known.of == nil {
		known.of = map[*compile.Symbol]*engine.Course{}
	}
	if known.of[sym] == nil {
		known.of[sym] = engine.Steady(0) // for one that reads itself, which is an error
		s.Quietly(func() { known.of[sym] = courseOf(s.Peek(sym)) })
	}
	return known.of[sym]
}

func createSchedule(s *compile.Statement, e *engine.Entity) {
	e.State = engine.NewSchedule(e, peekCourse(s, s.Symbol))
}

func compileSchedule(s *compile.Statement) {
	course := courseOf(s)
	s.Configure(func() { engine.ScheduleOf(s.Entity).Start(course) })
}

func readSchedule(s *compile.Statement, ref compile.Reference) expr.Value {
	reads := s.StateOf(ref)
	reads.State, reads.Scheduled = ref.Reads.State, true // nothing that the run does changes it
	for _, sym := range ref.Candidates {
		if sym.Kind != ref.Kind() {
			s.Errorf(s.Syntax.Span, "%s is not a schedule, as %s is; make them alike", sym.Name, ref.First().Name)
			return expr.Failed()
		}
		course := peekCourse(s, sym)
		reads.Sloped = reads.Sloped || course.Linear
		if len(course.Times) > 1 {
			s.NoteClocked()
		}
	}
	which := ref.Selector()
	return compile.Reading(func() float64 { return engine.ScheduleOf(which.Get()).Value() }, reads)
}

func isSchedule(s *compile.Statement, e lang.Expr) bool {
	ref, ok := s.TryRefer(e)
	return ok && ref.First().Is(table.Scheduled)
}

// courseOf returns a sound course even after an error.
func courseOf(s *compile.Statement) *engine.Course {
	c := &engine.Course{Period: s.ConstantTime(s.Arg("period"), "the period"), Linear: s.Flag("linear")}
	if s.Has("file") {
		readPoints(s, c)
	} else {
		listPoints(s, c)
	}
	if len(c.Times) == 0 {
		return engine.Steady(0)
	}
	last := c.Times[len(c.Times)-1]
	if s.Has("period") && c.Period < max(1, last) && !s.IsUnknown(s.Arg("period")) {
		s.Complain("period", "the period must be above 0 and hold all the points, of which the last is at %s; lengthen it, or remove the later points",
			readable.Duration(s.Run.Seconds(last)))
		c.Period = 0
	}
	dropNeedlessPoints(c)
	return c
}

// dropNeedlessPoints removes those at the end that change nothing, and so should keep nobody waiting.
func dropNeedlessPoints(c *engine.Course) {
	if slices.Min(c.Values) == slices.Max(c.Values) {
		c.Period = 0
	}
	n := len(c.Values)
	for c.Period == 0 && n > 1 && c.Values[n-1] == c.Values[n-2] {
		n--
	}
	c.Times, c.Values = c.Times[:n], c.Values[:n]
}

func listPoints(s *compile.Statement, c *engine.Course) {
	for _, option := range []string{"time", "value", "unit", "dates", "decimal", "series", "gaps"} {
		if s.Has(option) {
			s.Complain(option, "%s belongs to a schedule with file=; add that, or give the points with at= and values=", option)
			return
		}
	}
	inTimes, times := s.List(s.Arg("at"))
	inValues, values := s.List(s.Arg("values"))
	s.Spend(s.Syntax.Span, len(times))
	switch {
	case s.IsUnknown(s.Arg("at")) || s.IsUnknown(s.Arg("values")):
		return
	case len(times) == 0 || len(values) == 0:
		s.Errorf(s.Syntax.Word.Span, "a schedule needs at= and values=, or file=, as in: %s", s.Entry.Example)
		return
	case len(times) != len(values):
		s.Complain("values", "there are %s and %s; give one value for each time", readable.Plural(len(times), "time"), readable.Plural(len(values), "value"))
		return
	}
	for i, written := range times {
		_, known := inTimes.ConstantOf(written, "a time in at")
		at := inTimes.ConstantTime(written, "a time in at")
		value, _ := inValues.ConstantOf(values[i], "a schedule's value")
		if !known {
			return
		}
		if i > 0 && at <= c.Times[i-1] {
			s.Errorf(written.Where(), "this time must come after the one before it; put the times in order, each once")
			return
		}
		c.Times, c.Values = append(c.Times, at), append(c.Values, value)
	}
}

func readPoints(s *compile.Statement, c *engine.Course) {
	if s.Has("at") || s.Has("values") {
		s.Complain("file", "a schedule takes its points from a file or from at= and values=, and this has both; remove one")
		return
	}
	curve := openCurve(s)
	if curve == nil {
		return
	}
	for _, warning := range curve.Warnings {
		s.Configure(func() { s.Run.Warn(warning) })
	}
	problem := s.Run.TimeProblem(curve.Times[len(curve.Times)-1])
	if problem != "" {
		s.Complain("file", "at the file's last point, %s", problem)
		return
	}
	for _, seconds := range curve.Times {
		c.Times = append(c.Times, s.Run.Ticks(seconds, s.Where("file")))
	}
	c.Values = curve.Values
}

// curveCache holds the files of a network's schedules, each read once for all its runs.
type curveCache struct {
	sync.Mutex
	read []readCurve
}

type readCurve struct {
	*workload.Curve
	path    string
	options workload.CurveOptions
	err     error
}

// openCurve returns nil after an error.
func openCurve(s *compile.Statement) *workload.Curve {
	problems, name := s.Problems(), s.Text("file")
	options := workload.CurveOptions{Options: traceOptions(s), Value: columnName(s, "value"), Series: s.Text("series"), Gaps: s.Choice("gaps")}
	unknown := slices.ContainsFunc([]string{"file", "time", "value", "unit", "series", "gaps"}, func(arg string) bool { return s.IsUnknown(s.Arg(arg)) })
	if s.Problems() > problems || unknown {
		return nil
	}
	var curve *workload.Curve
	path, err := locate(s, "file", name)
	if err == nil {
		curve, err = readOnce(s.Net, path, options)
	}
	if err != nil {
		s.Complain("file", "%v", err)
		return nil
	}
	return curve
}

func readOnce(n *compile.Network, path string, options workload.CurveOptions) (*workload.Curve, error) {
	c := owned.Get[curveCache](&n.Owned)
	c.Lock()
	defer c.Unlock()
	for _, known := range c.read {
		if known.path == path && known.options == options {
			return known.Curve, known.err
		}
	}
	curve, err := workload.ReadCurve(path, options)
	c.read = append(c.read, readCurve{curve, path, options, err})
	n.NoteInput(path)
	return curve, err
}

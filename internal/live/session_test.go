package live

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/internal/model"
)

// desk has arrivals at 1, 2, ... who leave at 2.5, 4, 5.5, ...
const desk = `param work = 1.5 # seconds
var served = 0
facility clerk
source guests, every=1 {
    use clerk, work
    leave: add served, 1
}
`

func value(t *testing.T, s *Session, expression string) any {
	v, err := s.Evaluate(expression)
	require.NoError(t, err)
	return v
}

func TestWhereBreakpointsStop(t *testing.T) {
	for where, want := range map[string][]float64{
		"5": {1, 2}, "m.pacss:6": {2.5, 4}, "leave": {2.5, 4}, "guests": {1, 2}, "4": {1, 2}, "clerk": {1, 2},
		"leave if served == 1": {4, 7}, "at 3": {3, 7}, "3500ms": {3.5, 7},
		"if clerk.length > 1": {2, 3}, "served >= 2": {4, 7},
	} {
		s := open(t, desk)
		_, err := s.Break(where)
		require.NoError(t, err, where)
		for _, seconds := range want {
			stop := runUntil(t, s, 7)
			assert.Equal(t, s.Ticks(seconds), s.Now(), where)
			assert.Equal(t, seconds < 7, stop.Reason == Hit, where)
		}
	}
}

func TestEveryKindOfNameCanBeStoppedAt(t *testing.T) {
	for name, line := range map[string]int{"ready": 11, "disk": 8, "cpu": 6, "done": 7, "read": 8, "staff": 11} {
		s := open(t, models["operating system"])
		_, err := s.Break(name)
		require.NoError(t, err, name)
		require.Equal(t, Hit, runUntil(t, s, 20).Reason, name)
		assert.Equal(t, line, s.Current().Node.Statement.Span.Line(), name)
	}
}

func TestBreakpointsThatCouldNeverStopAreRefused(t *testing.T) {
	for where, message := range map[string]string{
		"": "say where", "2": "no block", "99": "no block", "lib.pacss:5": "no file", "laeve": "laeve", "at 0": "not after",
		"at -1": "not a time", "at 1e30": "beyond", `"text"`: "not a condition", "5 if": "missing", "served if 1": "no line",
	} {
		_, err := open(t, desk).Break(where)
		assert.ErrorContains(t, err, message, where)
	}
}

func TestAWatchGivesBothValues(t *testing.T) {
	s := open(t, desk)
	_, err := s.Watch("served * 10")
	require.NoError(t, err)
	runUntil(t, s, 9)
	hit := runUntil(t, s, 9).Hits[0]
	assert.Equal(t, []any{10.0, 20.0, s.Ticks(4)}, []any{hit.Old, hit.New, s.Now()})
}

func TestAConditionIsSeenInTheInstantThatAStepLeftUnfinished(t *testing.T) {
	s := open(t, desk)
	step(t, s, 2) // the second guest is about to ask for the clerk
	_, err := s.Break("if clerk.queue > 0")
	require.NoError(t, err)
	assert.Equal(t, Hit, runUntil(t, s, 9).Reason)
	assert.Equal(t, s.Ticks(2), s.Now())
}

func TestABreakpointFollowsItsStatement(t *testing.T) {
	s := open(t, desk)
	runUntil(t, s, 1.5)
	_, err := s.Break("6")
	require.NoError(t, err)
	require.NoError(t, s.SetText("# a new line\n"+strings.Replace(desk, "    use", "    delay 0\n    use", 1)+"# another\n"))
	assert.Equal(t, 8, s.Breakpoints()[0].Span.Line())
	for _, line := range []int{6, 8} { // the first guest is still in the old body
		require.Equal(t, Hit, runUntil(t, s, 9).Reason)
		assert.Equal(t, line, s.Current().Node.Statement.Span.Line())
	}
	require.NoError(t, s.SetText(strings.Replace(desk, "leave: add served, 1", "", 1)))
	assert.Equal(t, "its statement is gone", s.Breakpoints()[0].Problem)
}

func TestTransactionsFinishTheOldBody(t *testing.T) {
	s := open(t, desk)
	runUntil(t, s, 2.2)
	require.NoError(t, s.SetText(strings.Replace(desk, "served, 1", "served, 100", 1)))
	runUntil(t, s, 5.5)
	assert.Equal(t, 102.0, value(t, s, "served"))
}

func TestARefusedChangeChangesNothing(t *testing.T) {
	s := open(t, desk)
	runUntil(t, s, 2.2)
	assert.Error(t, s.SetText(strings.Replace(desk, "use clerk", "use clark", 1)))
	assert.Error(t, s.SetText(desk+`model "m", resolution=1ps`))
	for _, bad := range []string{"served = 7, nobody = 1", "served = 7, work = 1", "work = -1", "served", "served = 1; drop", ""} {
		assert.Error(t, s.Set(bad), bad)
	}
	assert.Error(t, s.Inject("clerk"))
	assert.Equal(t, desk, s.Text())
	runUntil(t, s, 5.5)
	assert.Equal(t, 3.0, value(t, s, "served"))
}

func TestAnAssignmentIsSeenByTheBlockAtWhichTheRunStands(t *testing.T) {
	s := open(t, desk)
	step(t, s, 3)
	require.Equal(t, 6, s.Current().Node.Statement.Span.Line())
	require.NoError(t, s.Set("served = 40"))
	assert.Equal(t, 40.0, value(t, s, "served"))
	step(t, s, 1)
	assert.Equal(t, 41.0, value(t, s, "served"))
}

func TestSettingAParamEditsTheTextOrOverridesAnImport(t *testing.T) {
	folder := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(folder, "lib.pacss"), []byte("param extra = 1"), 0o600))
	text := desk + `import "lib.pacss"`
	s, err := New(model.Input{Path: filepath.Join(folder, "m.pacss"), Text: &text, Params: map[string]string{"work": "9"}}, Options{})
	require.NoError(t, err)
	defer s.Close()
	require.NoError(t, s.SetText(text+"\n"))
	assert.Equal(t, 9.0, value(t, s, "work"), "an override outlasts other edits")
	require.NoError(t, s.Set("work = 250ms, extra = 2"))
	assert.Equal(t, 2.25, value(t, s, "work + extra"))
	assert.Contains(t, s.Text(), "param work = 250ms # seconds\n")
}

func TestAChangeInThePastDiscardsThoseAhead(t *testing.T) {
	s := open(t, desk)
	runUntil(t, s, 3)
	require.NoError(t, s.Set("served = 100"))
	require.NoError(t, s.BackTo(t.Context(), s.Ticks(2)))
	require.Equal(t, 1, s.Ahead())
	require.NoError(t, s.Set("served = 10"))
	runUntil(t, s, 4)
	assert.Equal(t, 12.0, value(t, s, "served"))
}

func TestAssignmentsThatFailHalfWayAreReplayed(t *testing.T) {
	s := open(t, desk)
	require.ErrorContains(t, s.Set("served = 7, served = 1 / (served - 7)"), "were made")
	runUntil(t, s, 2)
	require.NoError(t, s.Back(t.Context(), 1))
	assert.Equal(t, 7.0, value(t, s, "served"))
}

func TestTooManyChangesEndReplayButNotTheRun(t *testing.T) {
	s := open(t, desk)
	for range MaxChanges + 1 {
		require.NoError(t, s.Set("served = served + 1"))
	}
	runUntil(t, s, 2.5)
	assert.Equal(t, MaxChanges+2.0, value(t, s, "served"))
	assert.ErrorContains(t, s.Back(t.Context(), 1), "reset")
}

func TestTheWarmupEndsWithOrWithoutReports(t *testing.T) {
	text := desk + "experiment warmup=3"
	for _, noReport := range []bool{false, true} {
		s, err := New(model.Input{Text: &text}, Options{NoReport: noReport})
		require.NoError(t, err)
		runUntil(t, s, 5.5)
		assert.Equal(t, 2.0, value(t, s, "guests.completed"))
		s.Close()
	}
}

func TestNoCoroutineOutlivesItsRun(t *testing.T) {
	s := open(t, desk)
	before := runtime.NumGoroutine()
	for range 10 {
		step(t, s, 3)
		require.NoError(t, s.Back(t.Context(), 1))
		require.NoError(t, s.Reset())
	}
	assert.LessOrEqual(t, runtime.NumGoroutine(), before)
}

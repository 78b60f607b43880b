package fit

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/internal/random"
	"pacss/internal/workload"
)

func logOf(t testing.TB, content string) Log {
	t.Helper()
	path := filepath.Join(t.TempDir(), "log.csv")
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	return Log{Path: path, Gap: 1800}
}

func withColumns(l Log, duration string) Log {
	l.User, l.Command, l.Duration, l.Options = "user", "command", duration, workload.Options{Time: "time"}
	return l
}

// figure returns the number that follows the pattern in a model.
func figure(t *testing.T, m *Model, pattern string) float64 {
	t.Helper()
	match := regexp.MustCompile(pattern + `([0-9.]+)`).FindStringSubmatch(m.Text)
	require.NotNil(t, match, "%s in\n%s", pattern, m.Text)
	x, err := strconv.ParseFloat(match[1], 64)
	require.NoError(t, err)
	return x
}

// simulateUsers logs ten users, one after the other, so the rows are far out of order.
func simulateUsers(next func(last string, u float64) string) string {
	stream := random.New(1, 0, "users")
	think, duration := map[string]float64{"edit": 5, "compile": 40}, map[string]float64{"edit": 0.2, "compile": 3}
	var log strings.Builder
	log.WriteString("user,time,command,took\n")
	for user := range 10 {
		for now := 0.0; now < 2.5e6; {
			now += 7200 + 7200*stream.Float64()
			for command, isFirst := next("", stream.Float64()), true; command != "end"; command, isFirst = next(command, stream.Float64()), false {
				if !isFirst {
					now += think[command] * stream.Exp()
				}
				took := duration[command] * stream.Exp()
				fmt.Fprintf(&log, "u%d,%.3f,%s,%.3f\n", user, 1.7e9+now, command, took)
				now += took
			}
		}
	}
	return log.String()
}

func pick(u, edit, compile float64) string {
	switch {
	case u < edit:
		return "edit"
	case u < edit+compile:
		return "compile"
	}
	return "end"
}

func TestAKnownGenerationIsRecovered(t *testing.T) {
	m, err := Generation(withColumns(logOf(t, simulateUsers(func(last string, u float64) string {
		row := map[string][2]float64{"": {1, 0}, "edit": {0.3, 0.6}, "compile": {0.7, 0}}[last]
		return pick(u, row[0], row[1])
	})), "took"))
	require.NoError(t, err)
	assert.Empty(t, m.Warnings)
	assert.Contains(t, m.Text, "start edit=1\n")
	// The tolerances are four standard errors.
	for pattern, want := range map[string]float64{
		`after edit, edit=`: 0.3, `after edit, .*compile=`: 0.6, `after edit, .*end=`: 0.1, `after compile, edit=`: 0.7, `after compile, [^c]*end=`: 0.3,
	} {
		assert.InDelta(t, want, figure(t, m, pattern), 0.025, pattern)
	}
	for pattern, want := range map[string]float64{
		`param users = `: 10, `pause=uniform\(`: 2, `pause=uniform\(.*h, `: 4, `before edit = exponential\(`: 5, `before compile = exponential\(`: 40,
		`command edit \{\s*delay exponential\(`: 200, `command compile \{\s*delay exponential\(`: 3,
	} {
		assert.InEpsilon(t, want, figure(t, m, pattern), 0.06, pattern)
	}
	assert.InEpsilon(t, 1/0.28*1.6*(10.0/10800), run(t, m, 200_000)["terminals.throughput"], 0.05, "1.6/0.28 commands a conversation")
}

func TestIndependentCommandsGiveAMix(t *testing.T) {
	m, err := Generation(withColumns(logOf(t, simulateUsers(func(last string, u float64) string {
		if last == "" {
			u *= 0.8
		}
		return pick(u, 0.6, 0.2)
	})), ""))
	require.NoError(t, err)
	for pattern, want := range map[string]float64{`mix edit=`: 0.6, `mix .*compile=`: 0.2, `mix .*end=`: 0.2} {
		assert.InDelta(t, want, figure(t, m, pattern), 0.02, pattern)
	}
}

func TestAPatternOfThreeIsWarnedOf(t *testing.T) {
	position := 0
	m, err := Generation(withColumns(logOf(t, simulateUsers(func(string, float64) string {
		position++
		return []string{"end", "edit", "edit", "compile"}[position%4]
	})), ""))
	require.NoError(t, err)
	require.Len(t, m.Warnings, 1)
	assert.Contains(t, m.Warnings[0], "even a first-order chain fits badly")
}

func TestAwkwardLogsGiveModelsThatRun(t *testing.T) {
	for _, rows := range []string{
		"a,0,x,1\nb,5,x,1\n",
		"a,0,x,0\na,1,x,0\na,2,x,0\n",
		"a,0,x,5\na,1,y,5\na,9000,z,0\n",
		"a,0,x,0\na,0,y,0\nb,3,x,0\nb,3,y,0\n",
		"a,0,end,1\na,2,End,1\na,4,GET /a?b=1,1\na,6,404,1\na,8,exponential,1\na,10,\"}\n#\",1\na,12,users,1\na,14,größe,1\na,16,delay,1\na,18,mix,1\n",
	} {
		log := withColumns(logOf(t, "user,time,command,took\n"+rows), "took")
		for _, fit := range []func(Log) (*Model, error){Generation, Process, Arrivals, func(l Log) (*Model, error) { return Clusters(l, nil, 0) }} {
			if m, err := fit(log); err != nil {
				assert.ErrorContains(t, err, "no time passes", rows)
			} else {
				assert.Positive(t, run(t, m, 1000)["run.events"], m.Text)
			}
		}
	}
}

func TestNearlyEqualCommandsAreWarnedOf(t *testing.T) {
	m, err := Generation(withColumns(logOf(t, "user,time,command\na,1,edit\na,2,Edit.\na,3,edit\n"), ""))
	require.NoError(t, err)
	require.Len(t, m.Warnings, 1)
	assert.Contains(t, m.Warnings[0], `"edit" and "Edit." count as different`)
}

func TestBadLogs(t *testing.T) {
	var many strings.Builder
	for i := range MaxSteps + 1 {
		fmt.Fprintf(&many, "a,%d,c%d,0\n", i, i)
	}
	for rows, want := range map[string]string{
		"a,1,x,1\n,2,x,1\n":   `row 3, column "user": the cell is empty`,
		"a,1,x,1\na,2,x,-1\n": `row 3, column "took": -1 is negative`,
		"a,1,x,fast\n":        `row 2, column "took": "fast" is not a number`,
		"a,1,x,1700000000\n":  "lasts more than a year",
		"a,1,x,0\nb,1,y,0\n":  "no time passes",
		many.String():         `row 258, column "command": there are more than the limit of 256 different commands`,
	} {
		_, err := Generation(withColumns(logOf(t, "user,time,command,took\n"+rows), "took"))
		assert.ErrorContains(t, err, want)
	}
}

func TestStrace(t *testing.T) {
	const toFile = `10 1700000000.000000 vfork( <unfinished ...>
11 1700000000.001000 write(2, "a = <b>", 7) = 7 <0.002000>
10 1700000000.003500 <... vfork resumed>) = 11 <0.004000>
11 1700000000.005000 exit_group(0) = ?
11 1700000000.005100 +++ exited with 0 +++
10 1700000000.005200 --- SIGCHLD {si_signo=SIGCHLD, si_code=f(1)} ---
10 1700000000.010000 exit_group(0) = ?
`
	const toTerminal = `1700000000.000000 vfork(strace: Process 11 attached
 <unfinished ...>
[pid    11] 1700000000.001000 write(2, "a = <b>", 7a = <b>
) = 7 <0.002000>
[pid    10] 1700000000.003500 <... vfork resumed>) = 11 <0.004000>
[pid    11] 1700000000.005000 exit_group(0) = ?
[pid    11] 1700000000.005100 +++ exited with 0 +++
1700000000.010000 exit_group(0) = ?
`
	for _, text := range []string{toFile, toTerminal} {
		m, err := Process(logOf(t, text))
		require.NoError(t, err)
		assert.Contains(t, m.Text, "4 system calls by 2 processes in 10ms")
		assert.Regexp(t, `svc vfork \{\s*delay 4ms`, m.Text)
		assert.Regexp(t, `svc write \{\s*delay 2ms`, m.Text)
		assert.Contains(t, m.Text, "interval=empirical([2ms, 2ms, 6ms, 6ms]")
	}
	_, err := Process(logOf(t, "10:00:00.000001 read(3) = 0 <0.000001>\n"))
	assert.ErrorContains(t, err, "strace -f -ttt -T")
}

func TestAKnownProcessIsRecovered(t *testing.T) {
	stream := random.New(1, 0, "process")
	log := "user,time,command,took_us\n"
	for pid := range 1000 {
		now := float64(pid)
		for _, call := range []string{"open", "read", "close"} {
			now += 0.004 * stream.Exp()
			log += fmt.Sprintf("%d,%.6f,%s,500\n", pid, now, call)
			now += 0.0005
		}
	}
	m, err := Process(withColumns(logOf(t, log), "took_us"))
	require.NoError(t, err)
	assert.Regexp(t, `start open=1\s*after close, end=1\s*after open, read=1\s*after read, close=1`, m.Text)
	assert.InEpsilon(t, 4, figure(t, m, `before read = exponential\(`), 0.13)
	metrics := run(t, m, 200_000)
	assert.InDelta(t, 3, metrics["program.svcs.mean"], 1e-9)
	assert.InDelta(t, 500e-6, metrics["read.response.mean"], 1e-12)
}

func TestKnownClassesAreFound(t *testing.T) {
	stream := random.New(1, 0, "classes")
	var log strings.Builder
	log.WriteString("id,time,cpu,memory,owner\n")
	now := 0.0
	for id := range 1500 {
		class := [][2]float64{{1, 1000}, {1, 1000}, {1, 1000}, {1, 1000}, {1, 9000}, {1, 9000}, {5, 5000}}[id%7]
		now += stream.Exp() / 20
		fmt.Fprintf(&log, "%d,%.6f,%.4f,%.1f,x\n", id, now, class[0]*(1+0.05*stream.Normal()), class[1]*(1+0.05*stream.Normal()))
	}
	l := logOf(t, log.String())
	l.Time = "time"
	m, err := Clusters(l, nil, 0)
	require.NoError(t, err)
	assert.Empty(t, m.Warnings)
	assert.Contains(t, m.Text, "3 classes")
	assert.InEpsilon(t, 20, figure(t, m, `param load = `), 0.1)
	for class, want := range [][3]float64{{4, 1, 1000}, {2, 1, 9000}, {1, 5, 5000}} {
		start := fmt.Sprintf(`source class%d, rate=load \* `, class+1)
		assert.InDelta(t, want[0]/7, figure(t, m, start), 0.002)
		assert.InEpsilon(t, want[1], figure(t, m, start+`.*\n.*mean `), 0.02)
		assert.InEpsilon(t, want[2], figure(t, m, start+`.*\n.*\n.*\n.*mean `), 0.02)
	}
	assert.InEpsilon(t, 27000.0/7, run(t, m, 200_000)["memory.mean"], 0.03)

	m, err = Clusters(l, []string{"CPU"}, 2)
	require.NoError(t, err)
	assert.InDelta(t, 1.0/7, figure(t, m, `source class2, rate=load \* `), 0.002)
}

func TestBurstsAreWarnedOf(t *testing.T) {
	for speedup, warnings := range map[float64]int{1: 0, 10: 1} {
		stream, now, log := random.New(1, 0, "bursts"), 0.0, "time\n"
		for i := range 2000 {
			now += stream.Exp() / []float64{1, speedup}[i/200%2]
			log += fmt.Sprintf("%.6f\n", now)
		}
		m, err := Arrivals(withColumns(logOf(t, log), ""))
		require.NoError(t, err)
		assert.Len(t, m.Warnings, warnings)
	}
}

// FuzzFit checks that any log gives an error, or a model that passes the checks.
func FuzzFit(f *testing.F) {
	f.Add("user,time,command,took\na,0,x,1\na,2.5,y,1e-3\nb,9000,x,0\n")
	f.Add("1 1700000000.000001 read(3 <unfinished ...>\n1 1700000000.100000 <... read resumed>) = 0 <0.1>\n1700000001.0 exit() = ?\n")
	f.Add("took\n1\n2\n3\n5\n8\n13\n21\n34\n55\n89\n0\n")
	log := logOf(f, "")
	f.Fuzz(func(t *testing.T, content string) {
		require.NoError(t, os.WriteFile(log.Path, []byte(content), 0o600))
		check := func(m *Model, err error) {
			if err != nil {
				require.Contains(t, err.Error(), log.Path)
			} else {
				compile(t, m)
			}
		}
		table := withColumns(log, "took")
		check(Generation(table))
		check(Process(table))
		check(Arrivals(table))
		check(Process(log))
		check(Column(log, "took"))
		check(Clusters(log, nil, 0))
	})
}

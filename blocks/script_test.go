package blocks

import (
	"context"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"pacss/internal/compile"
	"pacss/internal/experiment"
	"pacss/internal/model"
	"pacss/kernel"
)

func TestScriptScenarios(t *testing.T) {
	archive, err := txtar.ParseFile("testdata/script/scenarios.txtar")
	require.NoError(t, err)
	folder := t.TempDir()
	require.NoError(t, txtar.Write(archive, folder))
	for _, file := range archive.Files {
		if filepath.Ext(file.Name) == ".pacss" {
			t.Run(file.Name, func(t *testing.T) { checkCase(t, filepath.Join(folder, file.Name), string(file.Data)) })
		}
	}
}

// scripted returns a model that loads a script, both in the working directory.
func scripted(t testing.TB, text, starlark string) model.Input {
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("s.star", []byte(starlark), 0o600))
	text = "load \"s.star\"\n" + text
	return model.Input{Path: "m.pacss", Text: &text}
}

func runScripted(t testing.TB, in model.Input, options model.RunOptions) (model.Run, error) {
	net, err := compile.Compile(in)
	if err != nil {
		return nil, err
	}
	r, err := net.NewRun(options)
	require.NoError(t, err)
	t.Cleanup(r.Close)
	_, err = r.Advance(10e9, 1<<30)
	return r, err
}

func TestScriptErrorsShowTheBacktraceAndTheModelsLine(t *testing.T) {
	for call, message := range map[string]string{
		"ctx.delay(1 // x)": "floored division by zero (at time 1 s)\n  s.star:2:17: in step",
		"ctx.delay(x - 1)":  "with max(0, ...) or a distribution such as lognormal (at time 1 s)\n  s.star:2:14: in step",
		"ctx.release('db')": "(at time 1 s)\n  s.star:2:16: in step",
	} {
		starlark := "def step(ctx, x):\n    " + call + "\ndef block(ctx, x):\n    ctx.delay(1)\n    step(ctx, x)\n"
		_, err := runScripted(t, scripted(t, "facility db\nsource s { block 0 }", starlark), model.RunOptions{})
		require.Error(t, err)
		assert.True(t, strings.HasPrefix(err.Error(), "m.pacss:3:12: "), err)
		assert.ErrorContains(t, err, message+"\n      "+call+`
  s.star:5:9: in block
      step(ctx, x)
  called from the model:
    source s { block 0 }
               ^^^^^^^`)
	}
}

func TestMistakesInABlock(t *testing.T) {
	for body, want := range map[string]string{
		"ctx.use('dbb', 1)":             `ctx.use: no facility is named "dbb"; did you mean "db"?`,
		"ctx.use('db')":                 "use needs its work",
		"ctx.use(1, 1)":                 "facility must be a name in quotes, but is 1",
		"ctx.use('db', 1, patiense=1)":  `did you mean "patience"?`,
		"ctx.use('db, 2', 1)":           "each text must be one name or expression",
		"ctx.delay('1; drop')":          "each text must be one name or expression",
		"ctx.delay(None)":               "time must be a finite number, but is None",
		"ctx.delay([1])":                "time can't be a list",
		"ctx.delay(float('nan'))":       "finite number",
		"ctx.dealy(1)":                  `s.star:2:7: ctx has no "dealy"; did you mean "delay"?`,
		"ctx.await(ctx.vars.x > 0)":     "write it in quotes",
		"ctx.serve()":                   "belongs in the body of an activator",
		"ctx.set('x')":                  "write a target in quotes and a value",
		"ctx.state('db.lenght')":        `in "db.lenght": a facility has no state named "lenght"`,
		"ctx.state('1 / x')":            "m.pacss:5:12: division by zero",
		"ctx.state('1 +')":              `in "1 +"`,
		"ctx.state(1)":                  "one expression in quotes",
		"ctx.vars.y = 1":                `no var is named "y"`,
		"ctx.vars.x = 'a'":              "x holds a number",
		"ctx.vars.a = 1":                "a is an array",
		"ctx.vars.a[2] = 1":             "out of range",
		"ctx.params.x":                  "ctx.params has no .x",
		"ctx.params.p = 2":              "ctx.params.p cannot be set",
		"ctx.job.nope":                  "job has no .nope",
		"ctx.job.born = 1":              "job.born can't be set",
		"ctx.job.items = []":            "job.items can't be a list",
		"ctx.job.class = 1":             "job.class holds text",
		"ctx.seize('db')":               "ends while it holds db",
		"ctx.state('1' + ' ' * 10000)":  "up to 10000 characters",
		"while True: ctx.signal('x')":   "is a var",
		"while True: ctx.join(count=0)": "the clock has stood still",
	} {
		const text = "facility db\nvar x, a[2]\nparam p = 1\nsource s { block }"
		_, err := runScripted(t, scripted(t, text, "def block(ctx):\n  "+body), model.RunOptions{})
		assert.ErrorContains(t, err, want, body)
	}
}

func TestMistakesInUsingAScript(t *testing.T) {
	const starlark = "def block(ctx, n): pass\ndef half(x): return 1 / x\ndef nothing(x): pass\ndef two(a, b): return 1\n" +
		"def spoil(job): job.priority = 1\ndef mixed(x): return 'a' if x > 1 else 0"
	for text, want := range map[string]string{
		"source s { block }":                                  "m.pacss:2:12: n is missing; block takes (n)",
		"source s { blokc 1 }":                                `did you mean "block"?`,
		"source s { half 1 }":                                 "is not a block",
		"source s { delay block(1) }":                         "is a block",
		"source s { delay half(1, 2) }":                       "too many arguments",
		"source s { delay half(0) }":                          "division by zero\n  s.star:2:23: in half",
		"source s { delay half(now) }":                        "division by zero\n  s.star:2:23: in half",
		"source s { delay nothing(now) }":                     "nothing returned None where a number is needed",
		"source s { set job.class = mixed(now) }":             "mixed gives text elsewhere, but returned 0",
		"facility f, discipline=two":                          "a discipline is called with the job alone",
		"facility f, discipline=spoil\nsource s { use f, 1 }": "job.priority cannot be set",
		"var half":         `"half" is already the name of a function at s.star:2:5`,
		`load "gone.star"`: "m.pacss:2:6: cannot read gone.star",
		`load "m.pacss"`:   `write: import "m.pacss"`,
		`import "s.star"`:  `write: load "s.star"`,
		"source s { block 1 }\nrequire s.response.mean < t.mean": `no metric is named "t.mean"`,
	} {
		_, err := runScripted(t, scripted(t, text, starlark), model.RunOptions{})
		assert.ErrorContains(t, err, want, text)
	}
}

func TestScriptsStayInsideTheRoot(t *testing.T) {
	in := scripted(t, "", "load('../outside.star', 'x')")
	require.NoError(t, os.Mkdir("root", 0o700))
	require.NoError(t, os.Rename("s.star", "root/s.star"))
	require.NoError(t, os.WriteFile("outside.star", []byte("x = 1"), 0o600))
	in.Path = "root/m.pacss"
	net, err := compile.Compile(in)
	require.NoError(t, err)
	assert.Equal(t, []string{"root/m.pacss", filepath.FromSlash("root/s.star"), "outside.star"}, net.Inputs())
	in.Root = "root"
	_, err = compile.Compile(in)
	assert.ErrorContains(t, err, "outside the model's folder")
}

func TestAScriptFromAWordProcessorPrints(t *testing.T) {
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().
		String("print(“loaded”)\r\ndef hello(ctx):\r\n\u00a0\u00a0print(‘größe’, ctx.now)\r\n")
	require.NoError(t, err)
	var lines []string
	_, err = runScripted(t, scripted(t, "load \"./s.star\"\nsource s, at=[0.5] { hello }", wide),
		model.RunOptions{Print: func(line string) { lines = append(lines, line) }})
	require.NoError(t, err)
	assert.Equal(t, []string{"loaded", "größe 0.5"}, lines)
}

func TestScriptsLeakNoGoroutines(t *testing.T) {
	before := runtime.NumGoroutine()
	for _, ending := range []string{"", "source spoiler, at=[5] { nap -1 }"} {
		r, err := runScripted(t, scripted(t, "source s, every=0.01 { within uniform(0, 4) { nap 2 } }\n"+ending,
			"def nap(ctx, time): ctx.delay(time)"), model.RunOptions{})
		assert.Equal(t, ending != "", err != nil)
		assert.InDelta(t, before+200, runtime.NumGoroutine(), 100, "the blocks that wait, and some spare")
		r.Close()
		assert.LessOrEqual(t, runtime.NumGoroutine(), before)
	}
}

func TestScriptedReplicationsDoNotDependOnTheCores(t *testing.T) {
	net, err := compile.Compile(scripted(t, "experiment duration=200, replications=6\nfacility f\nsource s, rate=1 { visit }", `
MEANS = [0.1, 0.9]
def visit(ctx):
    ctx.store["n"] = ctx.store.get("n", 0) + 1
    ctx.tally("drift", ctx.store["n"] - ctx.job.number)
    ctx.use("f", ctx.exponential(MEANS[ctx.job.number % 2]))
`))
	require.NoError(t, err)
	one, err := experiment.Execute(context.Background(), net, experiment.Options{Brief: true, Workers: 1})
	require.NoError(t, err)
	many, err := experiment.Execute(context.Background(), net, experiment.Options{Brief: true, Workers: 6})
	require.NoError(t, err)
	assert.Equal(t, one.Metrics["s.response.mean"], many.Metrics["s.response.mean"])
	assert.Zero(t, many.Metrics["drift.max"].Value, "each has a store of its own")
}

func TestAnEditKeepsTheStoreAndWaitingBlocks(t *testing.T) {
	const starlark = "def count(ctx, by):\n  ctx.delay(15)\n  ctx.store[0] = ctx.store.get(0, 0) + by\n  ctx.tally('total', ctx.store[0])"
	r, err := runScripted(t, scripted(t, "source s, at=[0] { count 1 }", starlark), model.RunOptions{})
	require.NoError(t, err)
	edited, err := compile.Compile(scripted(t, "source s, at=[0] { count 10 }", starlark))
	require.NoError(t, err)
	require.NoError(t, r.Adopt(edited))
	require.NoError(t, r.Do("count 100"))
	_, err = r.Advance(kernel.Never-1, 1000)
	require.NoError(t, err)
	total, _ := r.Stats().Value("total.max")
	assert.InDelta(t, 101, total, 0)
}

// BenchmarkScript times one pass of a loop. The case "model" is the same loop without a script.
func BenchmarkScript(b *testing.B) {
	const starlark = `
def count(ctx, step):
    if ctx.state("db.queue") < 10:
        ctx.job.passes += step
def visit(ctx, work):
    if ctx.state("db.queue") < 10:
        ctx.use("db", work)
def twice(x):
    return 2 * x
`
	for _, c := range [][2]string{
		{"model", "use db, 1ms"}, {"function", "use db, twice(job.number) * 0.5ms"},
		{"block", "count 1; use db, 1ms"}, {"suspending", "visit 1ms"},
	} {
		b.Run(c[0], func(b *testing.B) {
			r, err := runScripted(b, scripted(b, "facility db\nsource s { loop { "+c[1]+" } }", starlark), model.RunOptions{})
			require.NoError(b, err)
			b.ReportAllocs()
			b.ResetTimer()
			_, err = r.Advance(r.Now()+kernel.Time(b.N)*1e6, math.MaxInt)
			require.NoError(b, err)
		})
	}
}

// With its draws passed as arguments, a block that only calls ctx must give what the model's own statement gives.
func TestAScriptedBlockEqualsTheModelsOwn(t *testing.T) {
	const text = `
facility f, servers=2, preempt=resume, limit=3
storage memory, capacity=6
queue q
var refusals = 0
activator cpu { dequeue q; SERVE uniform(0.1, 0.3); if outcome == "done" { resume } else { enqueue q } }
interrupt tick, on=cpu, reschedule=true { DELAY exponential(0.05) }
source ticks, rate=1 { RAISE tick }
source jobs, rate=3 {
    set job.priority = randint(0, 2)
    within exponential(3) {
        ALLOCATE memory, randint(1, 3)
        fork count=2 { USE f, exponential(0.4), patience=uniform(0, 1) else { ADD refusals, 1 }; ENQUEUE q, exponential(0.1) }
        JOIN count=1, cancel=true
        DEALLOCATE memory
    }
}`
	var starlark string
	for _, word := range []string{"serve", "delay", "raise", "allocate", "use", "add", "enqueue", "join", "deallocate"} {
		starlark += fmt.Sprintf("def %s(ctx, *args, **named): return ctx.%s(*args, **named)\n", strings.ToUpper(word), word)
	}
	results := func(text, starlark string, observe bool) map[string]float64 {
		net, err := compile.Compile(scripted(t, text, starlark))
		require.NoError(t, err)
		r, err := net.NewRun(model.RunOptions{Seed: 1})
		require.NoError(t, err)
		defer r.Close()
		if observe {
			r.Observe(func(*model.Step) {})
		}
		_, err = r.Advance(1000e9, math.MaxInt)
		require.NoError(t, err)
		values := map[string]float64{}
		for _, name := range r.Stats().Names() {
			values[name], _ = r.Stats().Value(name)
		}
		maps.DeleteFunc(values, func(_ string, x float64) bool { return math.IsNaN(x) })
		return values
	}
	own := results(text, "", false)
	for _, happens := range []string{"f.preempted", "f.reneged", "refusals.final", "memory.reneged", "tick.count"} {
		assert.Positive(t, own[happens], happens)
	}
	// The functions hide the blocks of their names. A var would be passed as its value.
	for _, observe := range []bool{false, true} {
		assert.Equal(t, own, results(strings.Replace(text, "ADD refusals", `ADD "refusals"`, 1), starlark, observe))
	}
}

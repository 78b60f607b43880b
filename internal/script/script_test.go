package script

import (
	"errors"
	"fmt"
	"math"
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.starlark.net/starlark"

	"pacss/internal/random"
	"pacss/lang"
)

func libraryOf(files map[string]string) *Library {
	return NewLibrary(func(_, name string) (*lang.Source, error) {
		text, ok := files[name]
		if !ok {
			return nil, errors.New("cannot read " + name)
		}
		return &lang.Source{Name: name, Text: text}, nil
	})
}

// rig is a Machine for one script, whose ctx has pause(), note(x) and crash().
type rig struct {
	*Machine
	t         testing.TB
	functions map[string]*Function
	log       []string
}

func newRig(t testing.TB, text string) *rig {
	library := libraryOf(map[string]string{"a.star": text})
	functions, err := library.Load("", "a.star")
	require.NoError(t, err)
	return rigOn(t, library, functions)
}

func rigOn(t testing.TB, library *Library, functions []*Function) *rig {
	r := &rig{t: t, functions: map[string]*Function{}}
	for _, f := range functions {
		r.functions[f.Name] = f
	}
	r.Machine = library.NewMachine(Host{
		Print:  func(line string) { r.log = append(r.log, line) },
		Stream: func(place string) *random.Stream { return random.New(1, 0, place) },
		Attributes: []Attribute{
			{Name: "owner", Get: func(t *Task) starlark.Value { return starlark.String(t.Owner.(string)) }},
			{Name: "pause", Suspends: true, Call: func(t *Task, _ starlark.Tuple, _ []starlark.Tuple) (starlark.Value, error) {
				return starlark.None, t.Suspend()
			}},
			{Name: "crash", Suspends: true, Call: func(*Task, starlark.Tuple, []starlark.Tuple) (starlark.Value, error) { panic("crash") }},
		},
	})
	t.Cleanup(r.Close)
	return r
}

func (r *rig) site(name string) *Site {
	site, err := r.Site(r.functions[name], "here")
	require.NoError(r.t, err)
	return site
}

// run runs a block to its end.
func (r *rig) run(name string) (starlark.Value, error) {
	task, result, err := r.site(name).Start("job", nil, nil)
	for task != nil && result == nil && err == nil {
		result, err = task.Resume()
	}
	return result, err
}

func TestBlocksTakeTurns(t *testing.T) {
	r := newRig(t, `
def count(ctx, n, step = 1):
    for i in range(0, n, step):
        ctx.store["turns"] = ctx.store.get("turns", 0) + 1
        print(ctx.owner, i)
        ctx.pause()
    return ctx.store["turns"]
`)
	site := r.site("count")
	a, _, err := site.Start("a", starlark.Tuple{Number(2)}, nil)
	require.NoError(t, err)
	b, _, _ := site.Start("b", starlark.Tuple{Number(9)}, []starlark.Tuple{{starlark.String("step"), Number(4)}})
	for _, task := range []*Task{b, a} {
		result, err := task.Resume()
		require.NoError(t, err)
		require.Nil(t, result)
	}
	b.Cancel()
	result, err := a.Resume()
	require.NoError(t, err)
	assert.Equal(t, "4", result.String())
	assert.Equal(t, []string{"a 0", "b 0", "b 4", "a 1"}, r.log)
}

func TestOnlyBlocksThatMaySuspendTakeACoroutine(t *testing.T) {
	r := newRig(t, `
def helper(c): c.pause()
def quick(ctx): return ctx.owner + str(ctx.uniform(0, 1))
def direct(ctx): ctx.pause()
def indirect(ctx): helper(ctx)
def aliased(ctx):
    wait = ctx.pause
    wait()
anonymous = lambda ctx: ctx.pause()
def keep(ctx): ctx.store["wait"] = ctx.pause
def borrow(ctx): ctx.store["wait"]()
`)
	_, err := r.run("quick")
	require.NoError(t, err)
	assert.Zero(t, r.coroutines)
	for _, name := range []string{"direct", "indirect", "aliased", "anonymous", "keep"} {
		_, err := r.run(name)
		require.NoError(t, err, name)
	}
	assert.Equal(t, 1, r.coroutines, "one is reused")
	_, err = r.run("borrow")
	assert.ErrorContains(t, err, "use its own ctx")
}

func TestNoGoroutineLeaks(t *testing.T) {
	before := runtime.NumGoroutine()
	r := newRig(t, `
def forever(ctx):
    while True: ctx.pause()
def failing(ctx):
    ctx.pause()
    fail("no")
def crashing(ctx): ctx.crash()
`)
	site := r.site("forever")
	for i := range 200 {
		if task, _, _ := site.Start("job", nil, nil); i%2 == 0 {
			task.Cancel()
		}
	}
	assert.Equal(t, 100, r.coroutines, "the cancelled are reused")
	assert.Greater(t, runtime.NumGoroutine(), before+90)
	_, err := r.run("failing")
	require.Error(t, err)
	assert.PanicsWithValue(t, "crash", func() { _, _ = r.run("crashing") })
	assert.Nil(t, r.current)
	r.Close()
	assert.LessOrEqual(t, runtime.NumGoroutine(), before)
}

func TestBacktrace(t *testing.T) {
	_, err := newRig(t, "def share(n):\n    return 1 // n\n\ndef block(ctx):\n    ctx.pause()\n    share(0)\n").run("block")
	assert.EqualError(t, err, `floored division by zero
  a.star:2:14: in share
      return 1 // n
  a.star:6:10: in block
      share(0)`)
}

func TestGlobalsAreFrozenAndShared(t *testing.T) {
	library := libraryOf(map[string]string{
		"a.star": "load('b.star', 'table')\ndef spoil(ctx): table.append(1)\n" +
			"def total(ctx):\n  n = 0\n  for x in table:\n    ctx.pause()\n    n += x * ctx.randint(2, 2)\n  return n",
		"b.star": "print('loaded')\ntable = [math.floor(math.sqrt(i)) for i in range(5)]",
	})
	functions, err := library.Load("", "a.star")
	require.NoError(t, err)
	_, err = library.Load("", "b.star")
	require.NoError(t, err)
	assert.Equal(t, []string{"loaded"}, library.Printed)
	var group sync.WaitGroup
	for range 4 {
		r := rigOn(t, library, functions)
		group.Go(func() {
			_, err := r.run("spoil")
			assert.ErrorContains(t, err, "keep state in ctx.store")
			result, _ := r.run("total")
			assert.Equal(t, "10", fmt.Sprint(result))
		})
	}
	group.Wait()
}

func TestErrorsInLoading(t *testing.T) {
	for text, want := range map[string]string{
		"x = 1\ndef f(:\n":                             "a.star:2:",
		"größe = 1\ny = größe + nope":                  "a.star:2:13: undefined: nope",
		"import random":                                "ctx has the distributions",
		"def f():\n  global x":                         "keep state in ctx.store",
		"x = 2 ** 3":                                   "math.pow",
		"def f(): return [][0]\nx = f()":               "a.star:1:19: index 0 out of range",
		"load('a.star', 'x')":                          "a.star:1:1: cannot load a.star: scripts load each other in a circle",
		"load('gone.star', 'x')":                       "cannot read gone.star",
		"load('bad.star', 'x')":                        "bad.star:1:5: undefined: y",
		"x = 'open\n":                                  "a.star:1:",
		"x = " + strings.Repeat("(", 100_000):          "a.star:1:",
		"x = 1" + strings.Repeat("+1", 2*maxTreeDepth): "nested more than",
		"x = open('secret')":                           "undefined: open",
		"x = time.now()":                               "undefined: time",
	} {
		_, err := libraryOf(map[string]string{"a.star": text, "bad.star": "x = y"}).Load("", "a.star")
		require.IsType(t, lang.Diagnostics{}, err, want)
		assert.ErrorContains(t, err, want)
	}
}

func TestScriptsAsWordProcessorsSaveThem(t *testing.T) {
	for text, want := range map[string]string{
		"def f():\r\n\u00a0\u00a0return\u00a0“a”\u200b + ‘b’ # it’s\r\n\x1a": "ab",
		"def f():\r  return str(3 − 1 – 1)\r":                                "1",
		"def f():\n  “““It’s a\n  ‘doc’.”””\n  return \"a” + „b“":            "ab",
		"def f(): return \"say “hi”\u00a0– it’s\" + '\\'’#'":                 "say “hi”\u00a0– it’s'’#",
		"def f(): return '''a\n“b\n''' + ''":                                 "a\n“b\n",
		"def f():\n  gro\u0308n = 'x'\n  return grön":                        "x",
	} {
		r := newRig(t, text)
		result, err := r.Call(r.functions["f"], nil)
		require.NoError(t, err)
		assert.Equal(t, starlark.String(want), result)
	}
}

func TestWhatIsKnownBeforeTheRun(t *testing.T) {
	r := newRig(t, `
def block(ctx, tries, base = 0.5, *, cap = 9):
    ctx.job.tries, ctx.job.kind = 1, "a%d" % tries
    ctx.tally("waits", ctx.state("web[2].queue"))
    ctx.puase()
def name(x): return "big" if x else "small"
def _private(): pass
`)
	block := r.functions["block"]
	assert.Len(t, r.functions, 2)
	assert.Equal(t, []bool{true, false, false, true}, []bool{block.Block, block.Text, r.functions["name"].Block, r.functions["name"].Text})
	assert.Equal(t, map[string]bool{"tries": false, "kind": true}, r.library.Assigned)
	assert.Equal(t, map[string]bool{"job": true, "tries": true, "kind": true, "queue": true}, r.library.Read)
	assert.Equal(t, []string{"waits"}, block.Names["tally"])
	assert.True(t, r.library.Words["web"])

	assert.NoError(t, block.Accepts(1, []string{"cap"}))
	assert.EqualError(t, block.Accepts(3, nil), "too many arguments; block takes (tries, base=0.5, cap=9)")
	assert.ErrorContains(t, block.Accepts(0, []string{"base"}), "tries is missing")
	assert.ErrorContains(t, block.Accepts(1, []string{"tries"}), "tries is given twice")
	assert.ErrorContains(t, block.Accepts(1, []string{"bass"}), `did you mean "base"?`)
	_, err := r.Site(block, "")
	assert.ErrorContains(t, err, `a.star:5:9: ctx has no "puase"; did you mean "pause"?`)
}

func TestDraws(t *testing.T) {
	const block = `
def block(ctx):
    return [ctx.exponential(1), ctx.exponential(mean = 1), ctx.discrete([None, "b"], weights = (0, 1)), ctx.empirical([3], probabilities = [1])]
`
	first, err := newRig(t, block).run("block")
	require.NoError(t, err)
	list := first.(*starlark.List)
	assert.NotEqual(t, list.Index(0), list.Index(1), "each place has its stream")
	assert.Equal(t, `["b", 3]`, list.Slice(2, 4, 1).String())
	edited, _ := newRig(t, "def other(ctx): ctx.normal(0, 1)\n"+block).run("block")
	assert.Equal(t, first.String(), edited.String(), "another function changes nothing")

	for call, want := range map[string]string{
		"uniform(1)": "write ctx.uniform(low, high)", "uniform(1, top = 2)": "high is missing", "poisson('a')": `got "a"`,
		"exponential(-1)": "must not be negative", "discrete(1, 2)": "needs two lists", "discrete([1], [])": "equally long",
	} {
		_, err := newRig(t, "def block(ctx): ctx."+call).run("block")
		assert.ErrorContains(t, err, want)
	}
}

func TestNumbers(t *testing.T) {
	for x, want := range map[float64]string{3: "int", -1e15: "int", 0.5: "float", 1e19: "float"} {
		assert.Equal(t, want, Number(x).Type())
		back, ok := Float(Number(x))
		assert.Equal(t, []any{x, true}, []any{back, ok})
	}
	for _, v := range []starlark.Value{starlark.None, starlark.String("1"), starlark.Float(math.NaN()), starlark.MakeInt(1).Lsh(2000)} {
		_, ok := Float(v)
		assert.False(t, ok, v.Type())
	}
}

func FuzzLoad(f *testing.F) {
	f.Add("def f(ctx, a = [1] * 3):\n  return “x”.join([str(i) for i in range(3)])\nx = f(0) * 2")
	f.Add("load('a.star', 'b')\nx = '''a\\\r\n’'''")
	f.Fuzz(func(t *testing.T, text string) {
		library := libraryOf(map[string]string{"a.star": text})
		library.machine.watch.maxSteps = 10_000
		if _, err := library.Load("", "a.star"); err != nil {
			require.IsType(t, lang.Diagnostics{}, err)
			require.NotEmpty(t, err.Error())
		}
	})
}
